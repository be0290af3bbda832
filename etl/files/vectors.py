"""Geometries of a table, in longitude and latitude: from a vector file, or from lon and lat or WKT columns."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyproj
import shapely

from emisbase.models.spatial.shapes import polygons_of, unwrap_longitudes, wrap_longitudes
from emisbase.models.support.arrays import Ints
from emisbase.models.support.errors import BadValue, faults_of

if TYPE_CHECKING:
    from emisbase.etl.tables.table import Table

POSITION_COLUMNS = ("lon", "lat", "wkt")
POSITION_ALIASES = {
    "lon": ("longitude", "long", "lng", "longitude (deg)", "x"),
    "lat": ("latitude", "latitude (deg)", "y"),
    "wkt": ("geometry", "geom"),
}
LONLAT = pyproj.CRS("OGC:CRS84")
# An edge that is straight on a projected map curves in longitude and latitude.
_LONGEST_PROJECTED_EDGE_M = 2000


def stated_crs(stated: str | int | None, found: Any) -> pyproj.CRS:
    """The project file's coordinate system if it gives one, else the file's own."""
    if stated is None and not found:
        raise BadValue("the file states no coordinate system", 'Add it to this input, as in crs = "EPSG:4326".')
    try:
        crs = pyproj.CRS.from_user_input(found if stated is None else stated)
    except pyproj.exceptions.CRSError:
        raise BadValue(f"unknown coordinate system '{stated or found}'", 'Write it as in crs = "EPSG:4326".') from None
    if not (crs.is_geographic or crs.is_projected):
        raise BadValue(f"the coordinate system '{crs.name}' is not on the earth", 'State one, as in crs = "EPSG:4326".')
    return crs


def is_lonlat(crs: pyproj.CRS) -> bool:
    return crs.equals(LONLAT, ignore_axis_order=True)


def lonlat_shapes(table: Table) -> pd.Series:
    """Each row's valid geometry; None where a problem was recorded."""
    with faults_of(table.file.name):
        shapes, crs = _shapes_as_written(table)
    blank = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    empty = blank if table.shapes is not None else shapely.is_empty(shapes)
    table.refuse(empty, lambda _: "the feature has no geometry", "Remove it, or set skip_empty_shapes = true.")
    shapes = np.where(blank, None, shapes)
    if not is_lonlat(crs):
        if crs.is_projected:
            edge = _LONGEST_PROJECTED_EDGE_M / crs.axis_info[0].unit_conversion_factor
            shapes = shapely.segmentize(shapes, edge)
        to_lonlat = pyproj.Transformer.from_crs(crs, LONLAT, always_xy=True)
        shapes = shapely.transform(shapes, to_lonlat.transform, interleaved=False)
    west, south, east, north = shapely.bounds(shapes).T
    off = ~blank & ~((west >= -360) & (east <= 360.001) & (south >= -90.001) & (north <= 90.001))
    where = dict(zip(table.lines[off], zip(east[off], north[off], strict=True), strict=True))
    table.refuse(
        off,
        lambda line: "longitude {:g}, latitude {:g} is not on the earth".format(*where[line]),
        "Check that the two are not swapped, or state the coordinate system with `crs`.",
    )
    shapes[off] = None
    if crs.is_projected:
        for index in np.flatnonzero(~off & (east - west > 180)):
            shapes[index] = unwrap_longitudes(shapes[index])
    _repair(shapes, table)
    west, _, east, _ = shapely.bounds(shapes).T
    for index in np.flatnonzero((west < -180) | (east > 180)):
        shapes[index] = wrap_longitudes(shapes[index])
    return pd.Series(shapes, table.lines, dtype=object)


def _shapes_as_written(table: Table) -> tuple[Any, pyproj.CRS]:
    if table.shapes is not None:
        return table.shapes.to_numpy(), stated_crs(table.settings.crs, table.crs)
    crs = stated_crs(table.settings.crs, LONLAT)
    if not table.may_have("lon"):
        table.require("wkt")
    if "wkt" in table:
        return table.convert("wkt", from_wkt).to_numpy(), crs
    table.require("lon", "lat")
    table.expect_numbers("lon", "lat")
    x, y = (table.numbers(name, minimum=-np.inf).to_numpy() for name in ("lon", "lat"))
    return np.where(np.isnan(x + y), None, shapely.points(x, y)), crs


def from_wkt(text: str) -> Any:
    try:
        return shapely.force_2d(shapely.from_wkt(text.removeprefix("SRID=4326;")))
    except (shapely.errors.GEOSException, NotImplementedError):
        raise BadValue(f"'{text[:40]}' is not well-known text", "Write it as in LINESTRING (1 2, 3 4).") from None


def single_parts(shapes: Any) -> tuple[Any, Ints]:
    """The points, lines and polygons that make up the shapes, and the index of the shape of each."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, inner = shapely.get_parts(parts, return_index=True)
        owner = owner[inner]
    filled = ~shapely.is_empty(parts)
    return parts[filled], owner[filled]


def _repair(shapes: Any, table: Table) -> None:
    invalid = np.flatnonzero((shapely.get_dimensions(shapes) == 2) & ~shapely.is_valid(shapes))
    for index in invalid:
        shapes[index] = polygons_of(shapely.make_valid(shapes[index], method="structure"))
    if len(invalid):
        table.file.journal.note(f"Repaired {len(invalid)} invalid polygon{'s' if len(invalid) > 1 else ''}.")
