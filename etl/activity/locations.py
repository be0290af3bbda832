"""Sites: the docks, waters, runways and flight paths over which a located activity is spread."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from emisbase.etl.activity.rows import Activities
from emisbase.etl.config.inputs import InputFile
from emisbase.etl.config.side_files import SideRaster
from emisbase.etl.files.paths import find_file
from emisbase.etl.files.rasters import Raster
from emisbase.etl.files.vectors import lonlat_shapes
from emisbase.etl.tables.table import Table
from emisbase.models.spatial.shapes import to_equal_area, true_area_m2
from emisbase.models.support.errors import BadValue


class Shape(NamedTuple):
    geom: Any
    weight: float
    bottom_m: float | None = None
    top_m: float | None = None


def open_raster(file: InputFile, side: SideRaster) -> Raster:
    return Raster(find_file(file.folder, side.path), side.crs, side.band, side.nodata, side.layer)


def weighted_shapes(table: Table) -> list[Shape]:
    """Each row's shape. Without a `weight` column, polygons weigh their area, lines their length and points 1."""
    table.expect_numbers("weight", "lon", "lat")
    shapes, weights = lonlat_shapes(table).to_numpy(), table.numbers("weight", required="weight" in table)
    table.refuse(shapely.get_type_id(shapes) == 7, lambda _: "the shape mixes points, lines or polygons", "Split it.")
    table.check()
    if "weight" not in table:
        dimensions = np.unique(shapely.get_dimensions(shapes))
        if len(dimensions) > 1:
            raise BadValue(f"{table.file.name} mixes points, lines or polygons", "Give each row a `weight`.")
        on_map = shapely.transform(shapes, to_equal_area, interleaved=False)
        weights = (np.ones(len(shapes)), shapely.length(on_map), true_area_m2(shapes))[dimensions[0]]
    return list(map(Shape, shapes, weights))


def add_site(activities: Activities, site: str, shapes: Sequence[Shape]) -> bool:
    """False if the shapes weigh nothing."""
    rows, total = activities.more["shape"], sum(shape.weight for shape in shapes)
    for geom, weight, bottom_m, top_m in shapes:
        if weight:
            place = {"number": len(rows), "site": site, "share": float(weight / total), "geom": geom}
            rows.append(place | {"bottom_m": bottom_m, "top_m": top_m})
    return total > 0
