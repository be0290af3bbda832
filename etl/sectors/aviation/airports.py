"""Where the phases of a landing and take-off cycle happen: airport areas, runways and flight paths."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pyproj
import shapely
from shapely.ops import substring

from emisbase.etl.activity.locations import Shape, weighted_shapes
from emisbase.etl.config.inputs import InputFile
from emisbase.etl.config.side_files import SideTable
from emisbase.etl.files.vectors import POSITION_ALIASES, POSITION_COLUMNS
from emisbase.etl.sectors.aviation.settings import AviationSettings
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.table import Table, one_of, side_table
from emisbase.models.support.errors import BadValue, some

Places = dict[tuple[str, str], list[Shape]]
"""By airport and place: apron, take_off, landing, climb_out or approach."""

_HEIGHTS_M = np.linspace(0, 1000, 21)
_EARTH = pyproj.Geod(ellps="WGS84")
_ENDS = {
    f"{axis}_{n}": [f"{end}_{name}_deg"]
    for n, end in ((1, "le"), (2, "he"))
    for axis, name in (("lon", "longitude"), ("lat", "latitude"))
}
_USES = [f"{movement}_{end}" for movement in ("departures", "arrivals") for end in (1, 2)]
_ALIASES = {"airport": ["airport_ident", "ident", "icao"], **_ENDS}


def read_places(file: InputFile, settings: AviationSettings, airports: Collection[str]) -> Places:
    places: Places = defaultdict(list)
    runways = []
    with file.problems.collecting(file.name):
        runways = _runways(file, settings.runways, airports)
    if settings.paths:
        with file.problems.collecting(file.name):
            _given_paths(file, settings.paths, {row.airport: (row.lon_1, row.lat_1) for row in runways}, places)
    given = {key for key, shapes in places.items() if shapes}
    for row in runways:
        ends = (row.lon_1, row.lat_1), (row.lon_2, row.lat_2)
        for number, (start, stop) in enumerate((ends, ends[::-1]), 1):
            line, leaving, arriving = (
                shapely.LineString([start, stop]),
                *(getattr(row, use) for use in _USES[number - 1 :: 2]),
            )
            places[row.airport, "take_off"].append(Shape(line, leaving))
            places[row.airport, "landing"].append(Shape(line, arriving))
            if leaving and (row.airport, "climb_out") not in given:
                places[row.airport, "climb_out"] += _rising(
                    _beyond(start, stop, settings.climb_deg, "climb_deg"), leaving
                )
            if arriving and (row.airport, "approach") not in given:
                path = _beyond(stop, start, settings.approach_deg, "approach_deg")
                places[row.airport, "approach"] += _rising(path, arriving)
    if settings.areas:
        table = _shapes_table(file, settings.areas)
        for airport, shape in zip(table.convert("airport", str.upper), weighted_shapes(table), strict=True):
            places[airport, "apron"].append(shape)
    if bare := [name for name in airports if not places[name, "apron"]]:
        file.journal.note(f"With no area of their own, aircraft taxi on the runways of {some(sorted(bare))}.")
        places |= {(name, "apron"): places[name, "take_off"] + places[name, "landing"] for name in bare}
    return places


def _runways(file: InputFile, side: SideTable, airports: Collection[str]) -> list[Any]:
    table = side_table(file, side, Layout(["airport", *_ENDS], ["weight", "closed", *_USES], _ALIASES))
    table.expect_numbers(*_ENDS, *_USES, "weight")
    wanted, closed = table.convert("airport", str.upper).isin(airports), table.numbers("closed", False) == 1
    if count := (wanted & closed).sum():
        file.journal.note(f"{count} closed runways are left out.")
    table.keep(wanted & ~closed)
    table.others = []
    weight = table.numbers("weight") if "weight" in table else 1.0
    stated = any(use in table for use in _USES)
    rows = table.frame(
        airport=table.convert("airport", str.upper),
        **{name: table.numbers(name, True, *((-180, 180) if "lon" in name else (-90, 90))) for name in _ENDS},
        **{use: (table.numbers(use, False).fillna(0) if stated else 1) * weight for use in _USES},
    )
    same = (rows["lon_1"] == rows["lon_2"]) & (rows["lat_1"] == rows["lat_2"])
    table.refuse(same, lambda _: "the runway's ends are one point", "Correct them.")
    table.check()
    return list(rows.itertuples())


def _beyond(start: tuple[float, float], stop: tuple[float, float], angle_deg: float | None, option: str) -> Any:
    """The runway's line carried on past `stop`, until a path at this angle has reached 1000 m."""
    if angle_deg is None:
        raise BadValue(
            "a flight path must be derived from its runway", f"State its angle in `{option}`, or give `paths`."
        )
    azimuth = _EARTH.inv(*stop, *start)[0] + 180
    return shapely.LineString([stop, _EARTH.fwd(*stop, azimuth, _HEIGHTS_M[-1] / np.tan(np.radians(angle_deg)))[:2]])


def _rising(line: Any, weight: float) -> Iterator[Shape]:
    """Equal lengths of a line, which take equal times and rise by equal steps."""
    scale = np.array([np.cos(np.radians(line.coords[0][1])), 1])
    even = shapely.transform(line, lambda points: points * scale)
    for bottom, top in zip(_HEIGHTS_M[:-1].tolist(), _HEIGHTS_M[1:].tolist(), strict=True):
        piece = substring(even, bottom / _HEIGHTS_M[-1], top / _HEIGHTS_M[-1], normalized=True)
        yield Shape(shapely.transform(piece, lambda points: points / scale), weight, bottom, top)


def _shapes_table(file: InputFile, side: SideTable, *required: str) -> Table:
    return side_table(
        file, side, Layout(["airport", *required], ["weight", *POSITION_COLUMNS], _ALIASES | POSITION_ALIASES)
    )


def _given_paths(file: InputFile, side: SideTable, airports: dict[str, tuple[float, float]], places: Places) -> None:
    table = _shapes_table(file, side, "phase")
    names, phases = table.convert("airport", str.upper), table.convert("phase", one_of(["approach", "climb_out"]))
    for number, name, phase, shape in zip(table.lines, names, phases, weighted_shapes(table), strict=True):
        line = shapely.line_merge(shape.geom)
        if line.geom_type != "LineString":
            table.problems.add(
                table.file.name, "the path is not one line", "Draw it from the runway to 1000 m.", number
            )
        elif name in airports:
            first, last = (_EARTH.inv(*airports[name], *line.coords[end])[2] for end in (0, -1))
            places[name, phase] += _rising(
                line if first <= last else line.reverse(), shape.weight if "weight" in table else 1
            )
    table.check()
