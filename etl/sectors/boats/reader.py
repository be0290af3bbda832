"""Kind `boats`: recreational boats, on a raster or around marinas (Guevara et al. 2020, Eq. 20)."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import pyproj
import shapely

from emisbase.etl.activity.factor_tables import activity_key
from emisbase.etl.activity.locations import Shape, add_site, open_raster
from emisbase.etl.activity.parameters import kind_in, read_parameters
from emisbase.etl.activity.rows import Activities
from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.config.side_files import SideRaster, SideTable
from emisbase.etl.files.vectors import POSITION_ALIASES, POSITION_COLUMNS, lonlat_shapes
from emisbase.etl.sectors.boats.factor_tables import BOAT_TYPES, BOATS_FACTORS
from emisbase.etl.sectors.boats.settings import BoatSettings
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.table import side_table
from emisbase.models.spatial.shapes import polygons_of, unwrap_longitudes, wrap_longitudes
from emisbase.models.support.activity_units import GJ_PER_KWH
from emisbase.models.support.errors import BadValue
from emisbase.models.support.fills import LARGEST_AMOUNT

_REACH_M = 12 * 1852
_MOST_PIXELS = 200_000
_DEFAULTS = {"month": ["boats"], "week": ["boats"], "hour": ["boats"]}


class _Waters(NamedTuple):
    """The waters of one site. `home` is the `region` whose boats use them, if any is named."""

    home: str | None
    weight: float
    shapes: list[Shape]


def read_boats(file: InputFile, settings: BoatSettings) -> Rows:
    activities = Activities(file, settings, Layout(["boat", "count"], ["region"]))
    table, boats = activities.table, read_parameters(file, BOAT_TYPES, settings.parameters)
    activities.take_factors(BOATS_FACTORS)
    with file.problems.collecting(file.name):
        waters = _waters(file, settings)
    rows = activities.rows(
        ["region", "boat"], boat=table.convert("boat", kind_in(boats, "boats")), number=table.numbers("count")
    )
    waters = {site: item for site, item in waters.items() if item.weight and add_site(activities, site, item.shapes)}
    for row in rows:
        used = {site: item.weight for site, item in waters.items() if not row.region or item.home == row.region.upper()}
        if not used:
            remedy = "Give the marinas a `region` and berths, or leave the region blank to use all waters."
            table.problems.add(file.name, f"the boats of {row.region or 'this row'} have no waters", remedy, row.line)
        boat, total = boats[row.boat], sum(used.values())
        gj = row.number * boat["hours"] * boat["power_kw"] * boat["load"] * GJ_PER_KWH
        for site, weight in used.items():
            amount = gj * weight / total, "GJ"
            activities.add(row, activity_key(row.boat), amount, ("1A5b", f"boat_{boat['engine']}"), _DEFAULTS, site)
    return activities.finish()


def _waters(file: InputFile, settings: BoatSettings) -> dict[str, _Waters]:
    if settings.marinas and not settings.waters:
        return _around_marinas(file, settings.marinas, settings.land)
    if settings.waters and not (settings.marinas or settings.land):
        return _on_raster(file, settings.waters)
    raise BadValue("it is not clear where the boats sail", "Give either `waters`, or `marinas` and `land`.")


def _around_marinas(file: InputFile, marinas: SideTable, land: SideTable | None) -> dict[str, _Waters]:
    table = side_table(file, marinas, Layout(["berths"], ["region", *POSITION_COLUMNS], POSITION_ALIASES))
    table.expect_numbers("berths", "lon", "lat")
    rows = table.frame(
        berths=table.numbers("berths"), home=table.convert("region", str.upper, False), geom=lonlat_shapes(table)
    )
    if land is None:
        file.journal.warn("Without `land`, boats are spread over the land near their marinas too.")
    shores = shapely.STRtree([] if land is None else _shapes(file, land))
    table.check()
    waters = {}
    for line, berths, home, geom in rows.itertuples(index=False):
        around = np.full(72, geom.centroid.x), np.full(72, geom.centroid.y), np.arange(0, 360, 5), np.full(72, _REACH_M)
        ring = shapely.Polygon(np.column_stack(pyproj.Geod(ellps="WGS84").fwd(*around)[:2]))
        disc = wrap_longitudes(unwrap_longitudes(ring))
        dry = shapely.union_all(shapely.intersection(shores.geometries[shores.query(disc)], disc))
        if (wet := polygons_of(disc.difference(dry))).is_empty:
            table.problems.add(table.file.name, "there is no water within 12 nautical miles", "Check `land`.", line)
        waters[f"marina in row {line}"] = _Waters(home, berths, [Shape(wet, 1)])
    table.check()
    return waters


def _shapes(file: InputFile, side: SideTable) -> Any:
    table = side_table(file, side, Layout(optional=["wkt"], aliases=POSITION_ALIASES))
    return table.finish(geom=lonlat_shapes(table))["geom"].to_numpy()


def _on_raster(file: InputFile, side: SideRaster) -> dict[str, _Waters]:
    """Pixels are gathered into sites of half a degree, so that each keeps the clock of its coast."""
    blocks, count = defaultdict(list), 0
    with open_raster(file, side) as raster:
        for top, values in raster.strips(1):
            for value in values[(values < 0) | (values > LARGEST_AMOUNT)][:1]:
                raise BadValue(
                    f"{side.path} holds {value:g}, which is no amount", "If it marks missing data, set `nodata`."
                )
            rows, cols = np.nonzero(values > 0)
            if (count := count + len(rows)) > _MOST_PIXELS:
                raise BadValue(f"{side.path} has over {_MOST_PIXELS:,} pixels with boats", "Make it coarser.")
            corners = [raster.lonlat(cols + i, rows + top + j) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))]
            for ring, weight in zip(np.transpose(corners, (2, 0, 1)), values[rows, cols], strict=True):
                lon, lat = np.floor(ring.mean(axis=0) * 2) / 2
                blocks[f"waters at {lon:g}, {lat:g}"].append(Shape(wrap_longitudes(shapely.Polygon(ring)), weight))
    return {site: _Waters(None, sum(shape.weight for shape in shapes), shapes) for site, shapes in blocks.items()}
