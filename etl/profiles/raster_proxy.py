"""A raster proxy: the pixels that weigh anything, in small tiles."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import shapely

from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.config.proxies import Mask, ProxySettings
from emisbase.etl.files.paths import find_file
from emisbase.etl.files.rasters import Raster
from emisbase.models.support.arrays import Bools, Floats, Ints
from emisbase.models.support.errors import BadValue
from emisbase.models.support.fills import LARGEST_AMOUNT

TILE = 16
TILE_COLUMNS = ["affine", "cols", "rows", "weights", "geom"]


def read_raster_proxy(file: InputFile, settings: ProxySettings) -> tuple[dict[str, object], Rows]:
    with Raster(file.path, settings.crs, settings.band, settings.nodata, settings.layer) as raster:
        tiles: list[tuple[Any, ...]] = []
        for top, values in raster.strips(TILE):
            weights = _weights(values, settings, top)
            if settings.classes is None and (fill := raster.likely_fill) and (values == fill).any():
                file.journal.warn(f"Some pixels hold {fill}. If that marks missing data, add nodata = {fill}.")
            rows, cols = np.nonzero(weights > 0)
            weights, rows = weights[rows, cols], rows + top
            keep = np.ones(len(rows), bool)
            if settings.density_per_km2:
                keep &= settings.density_per_km2.holds(weights / raster.pixel_area_km2(cols, rows))
            if settings.mask:
                keep &= in_mask(file, settings.mask, *raster.lonlat(cols + 0.5, rows + 0.5))
            tiles += tiles_of(raster, cols[keep], rows[keep], weights[keep])
        crs = None if raster.is_lonlat else raster.crs.to_wkt()
    frame = pd.DataFrame(tiles, columns=TILE_COLUMNS)
    return {"shape": "pixels", "crs": crs, "per_area": settings.classes is not None}, {"proxy_tile": frame}


def in_mask(file: InputFile, mask: Mask, lon: Floats, lat: Floats) -> Bools:
    with Raster(find_file(file.folder, mask.path), mask.crs) as raster:
        return np.isin(raster.sample(lon, lat), mask.classes)


def _weights(values: Floats, settings: ProxySettings, top: int) -> Floats:
    if settings.classes is not None:
        classes = settings.classes if isinstance(settings.classes, dict) else dict.fromkeys(settings.classes, 1.0)
        weights = np.zeros(values.shape)
        for code, weight in classes.items():
            weights[values == code] = weight
        return weights
    for row, col in np.argwhere((values < 0) | (values > LARGEST_AMOUNT))[:1]:
        raise BadValue(
            f"the pixel in row {top + row + 1}, column {col + 1} holds {values[row, col]:g}, which is no amount",
            f"If that marks missing data, add nodata = {values[row, col]:.8g} to this input.",
        )
    return values


def tiles_of(raster: Raster, cols: Ints, rows: Ints, weights: Floats) -> Iterator[tuple[Any, ...]]:
    tile = rows // TILE * (raster.width // TILE + 1) + cols // TILE
    order = np.argsort(tile, kind="stable")
    for pixels in np.split(order, np.flatnonzero(np.diff(tile[order])) + 1) if len(order) else ():
        col, row = cols[pixels], rows[pixels]
        left, top = int(col.min()), int(row.min())
        lon, lat = raster.lonlat(*_outline(left, int(col.max()) + 1, top, int(row.max()) + 1, raster.is_lonlat))
        if not np.isfinite(lon + lat).all():
            raise BadValue(f"the pixel in row {top + 1}, column {left + 1} is not on the earth", "Correct `crs`.")
        # Curved edges may bulge between the points of the outline.
        margin = 0 if raster.is_lonlat else 0.01 * np.ptp(lat)
        box = lon.min() - margin, lat.min() - margin, lon.max() + margin, lat.max() + margin
        (a, b, _, d, e, _), (c, f) = raster.transform[:6], raster.position(left, top)
        pixel_lists = (col - left).tolist(), (row - top).tolist(), weights[pixels].tolist()
        if not raster.is_lonlat and np.ptp(lon) > 180:
            yield [a, b, c, d, e, f], *pixel_lists, shapely.box(-181, box[1], 181, box[3])
            continue
        # Longitudes may run from 0 to 360. A tile across the date line is stored on both sides of it.
        for turn in (-360, 0, 360) if raster.is_lonlat else (0,):
            if box[0] + turn < 180 and box[2] + turn > -180:
                yield [a, b, c + turn, d, e, f], *pixel_lists, shapely.box(box[0] + turn, box[1], box[2] + turn, box[3])


def _outline(left: int, right: int, top: int, bottom: int, corners_only: bool) -> tuple[Floats, Floats]:
    steps = np.linspace(0, 1, 2 if corners_only else 5)
    return np.tile(left + steps * (right - left), len(steps)), np.repeat(top + steps * (bottom - top), len(steps))
