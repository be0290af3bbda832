"""Kinds `roads` (links with their traffic) and `registered_vehicles` (for evaporation)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely

from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.files.vectors import POSITION_ALIASES, lonlat_shapes, single_parts
from emisbase.etl.inventory.readers.amounts import own_profiles
from emisbase.etl.sectors.roads.factor_tables import EVAPORATION_BANDS, ROAD_EVAPORATION
from emisbase.etl.sectors.roads.settings import LinkDefaults, RoadSettings, WeatherDependent
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.table import Table, one_of
from emisbase.models.sectors.roads.vehicles import MODES
from emisbase.models.support.arrays import Floats, Ints
from emisbase.models.support.errors import some

_SHARES = ("heavy_share", "moped_share", "motorcycle_share")
_ROLES = ("month", "week", "day", "hour")
_LAYOUT = Layout(
    required=["aadt"],
    optional=["link", "road_class", "length_km", "slope", "load", "lanes", "wkt", *LinkDefaults.model_fields, *_ROLES],
    aliases={
        "link": ["link_id"],
        "road_class": ["highway", "class"],
        "speed_kmh": ["speed"],
        "wkt": POSITION_ALIASES["wkt"],
    },
)
# Our own choice, for links that do not state their mode.
_FASTEST_KMH = {"urban": 50, "rural": 90}


def read_roads(file: InputFile, settings: RoadSettings) -> Rows:
    table = Table(file, settings, _LAYOUT)
    table.expect_numbers("aadt", "length_km", "speed_kmh", "slope", "load", "lanes", *_SHARES)
    written, classes = lonlat_shapes(table).to_numpy(), table.convert("road_class", str.lower, required=False)
    parts, owner = _line_parts(written)
    length_km = _length_km(parts, owner, len(table))
    table.refuse(~shapely.is_missing(written) & (length_km == 0), lambda _: "the link is not a line", "Remove it.")
    whole = 100 if settings.shares_in == "percent" else 1
    given = {
        name: table.numbers(name, False, maximum=whole, hint='For per cent, add shares_in = "percent".') / whole
        for name in _SHARES
    }
    given |= {
        "speed_kmh": table.numbers("speed_kmh", False, 1, 200),
        "mode": table.convert("mode", one_of(MODES), False),
    }
    given |= {name: table.texts(name, required=False) for name in ("fleet", "speed_profile")}
    filled = {name: _with_defaults(table, settings, classes, name, values) for name, values in given.items()}
    shares = {name: filled[name].astype(float).fillna(0) for name in _SHARES}
    table.refuse(sum(shares.values()) > 1 + 1e-9, lambda _: "the vehicle shares add up to more than 1", "Correct them.")
    by_speed = np.take(MODES, np.searchsorted(list(_FASTEST_KMH.values()), filled["speed_kmh"].astype(float).fillna(0)))
    names = table.codes("link") if "link" in table else table.lines.to_series().astype(str)
    table.refuse_repeats(names.to_frame())
    links = table.finish(
        **filled | shares | {"mode": filled["mode"].where(filled["mode"].notna(), by_speed)},
        road_class=classes,
        aadt=table.numbers("aadt"),
        length_km=table.numbers("length_km", required=False).fillna(pd.Series(length_km, table.lines)),
        slope=table.numbers("slope", False, -0.3, 0.3, hint="Give rise over run.").fillna(0),
        load=table.numbers("load", False, maximum=1).fillna(0.5),
        lanes=table.numbers("lanes", required=False),
        profiles=own_profiles(table, _ROLES),
    )
    lines = shapely.multilinestrings(parts, indices=owner)
    links[["lon", "lat"]] = shapely.get_coordinates(shapely.line_interpolate_point(lines, 0.5, normalized=True))
    shapes = {"number": table.lines, "site": names.to_numpy(), "share": 1.0, "geom": lines}
    return {"road_link": links, "shape": pd.DataFrame(shapes)}


def _line_parts(shapes: Any) -> tuple[Any, Ints]:
    """Single lines, and the link of each. Clipping in a GIS leaves collections with stray points."""
    parts, owner = single_parts(np.where(shapely.get_dimensions(shapes) == 1, shapes, None))
    is_line = shapely.get_dimensions(parts) == 1
    return parts[is_line], owner[is_line]


def _length_km(parts: Any, owner: Ints, links: int) -> Floats:
    points, part = shapely.get_coordinates(parts, return_index=True)
    metres = pyproj.Geod(ellps="WGS84").inv(*points[:-1].T, *points[1:].T)[2] * (np.diff(part) == 0)
    return np.bincount(owner[part[:-1]], metres, links) / 1000


def _with_defaults(table: Table, settings: RoadSettings, classes: pd.Series, name: str, values: pd.Series) -> pd.Series:
    """Gaps take the default of their road class, then that of the class `other`."""
    stated = {key.lower(): getattr(defaults, name) for key, defaults in settings.defaults.items()}
    stated = {key: value for key, value in stated.items() if value is not None}
    gaps = values.isna()
    filled = values.astype(object).where(~gaps, [stated.get(road_class, stated.get("other")) for road_class in classes])
    if count := int((gaps & filled.notna()).sum()):
        table.file.journal.note(f"{count} of {len(values)} links have no {name} and take the default of their class.")
    lacking = filled.isna() & (table.cells[name] == "" if name in table else True)
    if name in ("speed_kmh", "heavy_share", "fleet") and lacking.any():
        message = f"{lacking.sum()} links have no {name} (classes: {some(classes[lacking].fillna('none').unique())})"
        remedy = f"State it by class or for all, as in defaults.other.{name} = ..."
        table.problems.add(table.file.name, message, remedy, int(table.lines[lacking][0]))
    return filled


def read_registered_vehicles(file: InputFile, settings: WeatherDependent) -> Rows:
    table = Table(
        file, settings, Layout(["region", "vehicle", "count", "canister"], ["engine_cm3"], {"count": ["number"]})
    )
    table.expect_numbers("count", "engine_cm3")
    factors = file.factors(ROAD_EVAPORATION)
    kinds = table.convert("vehicle", one_of(["van", *dict.fromkeys(row["vehicle"] for row in factors)]))
    canisters = table.convert("canister", one_of(["none", "small", "medium", "large"]))
    sizes = table.numbers("engine_cm3", required=False)
    table.refuse(kinds.isin(["car", "motorcycle"]) & sizes.isna(), lambda _: "'engine_cm3' is blank", "Fill it in.")
    regions, counts = table.codes("region"), table.numbers("count")
    table.check()

    def daily_g(kind: str, size: float, canister: str) -> list[float] | None:
        # Vans take the factors of the largest cars.
        kind, size = ("car", math.inf) if kind == "van" else (kind, size)
        fitting = [row for row in factors if row["vehicle"] == kind and not size > float(row["up_to_cm3"] or math.inf)]
        rows = [row for row in fitting if (row["up_to_cm3"], row["canister"]) == (fitting[0]["up_to_cm3"], canister)]
        return next(([row[band] for band in EVAPORATION_BANDS] for row in rows), None)

    found = pd.Series(map(daily_g, kinds, sizes, canisters), table.lines, dtype=object)
    table.refuse(
        found.isna(), lambda line: f"there is no factor for that {kinds[line]} with a canister", "Write 'none'."
    )
    category = kinds.str.removesuffix("_2s") + "_petrol"
    return {"vehicle_stock": table.finish(region=regions, category=category, vehicles=counts, daily_g=found)}
