"""Locations: the docks, waters, runways and flight paths over which an activity without a region is spread."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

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
from emisbase.models.support.arrays import Floats
from emisbase.models.support.errors import BadValue


class Shape(NamedTuple):
    """One of the shapes of a location, which takes a share of its mass in proportion to `weight`."""

    # In longitude and latitude.
    geom: shapely.Geometry
    weight: float
    # Heights above the ground. Without them, the source's vertical profile applies.
    bottom_m: float | None = None
    top_m: float | None = None


def open_raster(file: InputFile, side: SideRaster) -> Raster:
    """Open a raster that one of the input's options names."""
    return Raster(find_file(file.folder, side.path), side.crs, side.band, side.nodata, side.layer)


def weighted_shapes(table: Table) -> list[Shape]:
    """Each row's shape. Without a `weight` column, polygons weigh their area, lines their length and points 1."""
    table.expect_numbers("weight", "lon", "lat")
    shapes = lonlat_shapes(table).to_numpy()
    stated_weights = table.numbers("weight", required="weight" in table)
    is_mixed = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    table.refuse(is_mixed, lambda _: "the shape mixes points, lines or polygons", "Split it.")
    table.check()
    weights = stated_weights if "weight" in table else _sizes(shapes, table.file.name)
    return list(map(Shape, shapes, weights))


def _sizes(shapes: np.ndarray, file_name: str) -> Floats:
    dimensions = np.unique(shapely.get_dimensions(shapes))
    if len(dimensions) > 1:
        raise BadValue(f"{file_name} mixes points, lines or polygons", "Give each row a `weight`.")
    if dimensions[0] == 0:
        return np.ones(len(shapes))
    if dimensions[0] == 1:
        return shapely.length(shapely.transform(shapes, to_equal_area, interleaved=False))
    return true_area_m2(shapes)


def add_location(activities: Activities, location: str, shapes: Sequence[Shape]) -> bool:
    """Store a location's shapes with their shares of its mass. Returns False if no shape has a weight."""
    rows = activities.more["shape"]
    total = sum(shape.weight for shape in shapes)
    for geom, weight, bottom_m, top_m in shapes:
        if weight:
            row = {"number": len(rows), "site": location, "share": float(weight / total), "geom": geom}
            rows.append(row | {"bottom_m": bottom_m, "top_m": top_m})
    return total > 0
