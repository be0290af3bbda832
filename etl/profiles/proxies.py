"""Kind `proxy`: a raster, or points, lines or polygons."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.config.proxies import ProxySettings
from emisbase.etl.files.rasters import is_raster
from emisbase.etl.files.vectors import POSITION_ALIASES, POSITION_COLUMNS, lonlat_shapes, single_parts
from emisbase.etl.profiles.raster_proxy import in_mask, read_raster_proxy
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.table import Table
from emisbase.models.spatial.proxy_rule import AREA
from emisbase.models.spatial.shapes import true_area_m2
from emisbase.models.support.errors import BadValue, some

_SHAPES = ("points", "lines", "polygons")
_RASTER_OPTIONS = {"band", "nodata", "classes", "density_per_km2"}
_VECTOR_OPTIONS = {"weight", "geometry", "snap_km", "where", "columns", "values", "fill", "missing"}


def read_proxy(file: InputFile, settings: ProxySettings) -> Rows:
    if settings.name.lower() == AREA:
        raise BadValue("the proxy name 'area' is taken by the built-in one", "Choose another name.")
    raster = is_raster(file.path)
    if misplaced := settings.model_fields_set & (_VECTOR_OPTIONS if raster else _RASTER_OPTIONS):
        what = "a raster" if raster else "a file that is not a raster"
        raise BadValue(f"{some(sorted(misplaced))} cannot apply to {what}", "Remove that option.")
    description, rows = read_raster_proxy(file, settings) if raster else _read_features(file, settings)
    if all(frame.empty for frame in rows.values()):
        file.journal.warn(f"The proxy '{settings.name}' is zero everywhere.")
    described = {"name": settings.name.lower(), "per_area": False, "snap_km": settings.snap_km, **description}
    return {"proxy": pd.DataFrame([described]), **rows}


def _read_features(file: InputFile, settings: ProxySettings) -> tuple[dict[str, object], Rows]:
    if settings.weight:
        settings = settings.model_copy(update={"columns": {**settings.columns, "weight": settings.weight}})
    table = Table(file, settings, Layout(optional=["weight", *POSITION_COLUMNS], aliases=POSITION_ALIASES))
    weighted = "weight" in table
    table.expect_numbers("weight", "lon", "lat")
    features = table.finish(weight=table.numbers("weight") if weighted else 1.0, geom=lonlat_shapes(table))
    parts, feature = single_parts(features["geom"].to_numpy())
    features = features.iloc[feature].assign(geom=parts)
    shape = _one_shape(features, settings)
    features = features[shapely.get_dimensions(parts) == _SHAPES.index(shape)].reset_index(drop=True)
    if shape == "points":
        features["weight"] /= features.groupby("line")["line"].transform("size")
    elif shape == "polygons" and weighted:
        features["weight"] /= (
            pd.Series(true_area_m2(features["geom"].to_numpy())).groupby(features["line"]).transform("sum")
        )
    if settings.mask:
        lon, lat = shapely.get_coordinates(shapely.point_on_surface(features["geom"].to_numpy())).T
        features = features[in_mask(file, settings.mask, lon, lat)]
    return {"shape": shape}, {"proxy_feature": features[np.isfinite(features["weight"]) & (features["weight"] > 0)]}


def _one_shape(features: pd.DataFrame, settings: ProxySettings) -> str:
    found = [_SHAPES[dimension] for dimension in np.unique(shapely.get_dimensions(features["geom"].to_numpy()))]
    if (settings.geometry or found[0]) not in found or (len(found) > 1 and not settings.geometry):
        raise BadValue(f"the file holds {' and '.join(found)}", f'Choose one kind, as in geometry = "{found[-1]}".')
    return settings.geometry or found[0]
