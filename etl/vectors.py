"""Geometries of a table, in longitude and latitude: from a vector file, or from lon and lat or WKT columns."""

from __future__ import annotations

import json
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyproj
import shapely

from emisbase.etl.decoding import decode
from emisbase.etl.input_settings import InputFile, InputSettings
from emisbase.models.errors import BadValue, did_you_mean
from emisbase.models.shapes import polygons_of, unwrap_longitudes, wrap_longitudes

if TYPE_CHECKING:
    from emisbase.etl.table import Table

POSITION_COLUMNS = ("lon", "lat", "wkt")
POSITION_ALIASES = {
    "lon": ("longitude", "long", "lng", "longitude (deg)", "x"),
    "lat": ("latitude", "latitude (deg)", "y"),
    "wkt": ("geometry", "geom"),
}
LONLAT = pyproj.CRS("OGC:CRS84")
# An edge that is straight on a projected map curves in longitude and latitude.
_LONGEST_PROJECTED_EDGE_M = 2000


def read_features(file: InputFile, settings: InputSettings) -> tuple[pd.DataFrame, pd.Series | None, object]:
    """Attributes, geometries and coordinate system, indexed by feature number from 1."""
    import pyogrio

    source: Any = file.path
    written = None
    if file.path.suffix.lower() in (".geojson", ".json"):
        text = decode(file.path.read_bytes(), settings.encoding)[0]
        source, written = text.encode(), _geojson_features(text)
    try:
        layers = [name for name, shape in pyogrio.list_layers(source) if shape or settings.layer == name]
        if settings.layer not in layers and (settings.layer or len(layers) > 1):
            fault = f"there is no layer '{settings.layer}'" if settings.layer else "the file has several layers"
            raise BadValue(fault, 'Choose one with layer = "NAME". ' + did_you_mean(settings.layer or "", layers))
        with warnings.catch_warnings(action="ignore"):
            layer = settings.layer or (None if source is not file.path else next(iter(layers), None))
            frame = pyogrio.read_dataframe(
                source, layer=layer, encoding=None if written else settings.encoding, force_2d=True, on_invalid="fix"
            )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeDecodeError) as error:
        reason = str(error).partition(";")[0].rstrip(".")
        raise BadValue(f"cannot read it ({reason})", "Give CSV, xlsx, or a format that GDAL reads.") from None
    if written and len(frame) < written:
        # GDAL passes over such features without a word.
        raise BadValue(f"only {len(frame)} of {written} features can be read", 'Give each one "type": "Feature".')
    if not len(frame):
        raise BadValue("the file has no features", "Add some, or remove this input.")
    frame.index += 1
    shapes = pd.Series(np.asarray(frame.geometry), frame.index) if "geometry" in frame else None
    cells = pd.DataFrame(frame).drop(columns="geometry", errors="ignore")
    return cells.astype(object).map(_cell).astype(object), shapes, getattr(frame, "crs", None)


def _geojson_features(text: str) -> int | None:
    try:
        content = json.loads(text, object_hook=lambda item: {"features": item["features"]} if "features" in item else 0)
    except json.JSONDecodeError as error:
        raise BadValue(f"not valid JSON ({error})", "Correct it.") from None
    return len(content["features"]) if isinstance(content, dict) and isinstance(content["features"], list) else None


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, list | dict | np.ndarray):
        return str(value)
    return "" if pd.isna(value) else value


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
    shapes, crs = _shapes_as_written(table)
    blank = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    if table.shapes is not None:
        table.refuse(blank, lambda _: "the feature has no geometry", "Remove it, or set skip_empty_shapes = true.")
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
    if "wkt" in table:
        return table.convert("wkt", from_wkt).to_numpy(), crs
    table.require("lon", "lat")
    table.expect_numbers("lon", "lat")
    x, y = (table.numbers(name, minimum=-np.inf).to_numpy() for name in ("lon", "lat"))
    return np.where(np.isnan(x + y), None, shapely.points(x, y)), crs


def from_wkt(text: str) -> Any:
    try:
        return shapely.force_2d(shapely.from_wkt(text))
    except shapely.errors.GEOSException:
        raise BadValue(f"'{text[:40]}' is not well-known text", "Write it as in LINESTRING (1 2, 3 4).") from None


def _repair(shapes: Any, table: Table) -> None:
    invalid = np.flatnonzero((shapely.get_dimensions(shapes) == 2) & ~shapely.is_valid(shapes))
    for index in invalid:
        shapes[index] = polygons_of(shapely.make_valid(shapes[index], method="structure"))
    if len(invalid):
        table.file.journal.note(f"Repaired {len(invalid)} invalid polygon{'s' if len(invalid) > 1 else ''}.")
