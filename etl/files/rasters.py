"""Reading rasters in any format that GDAL knows, a strip at a time."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import rasterio
from rasterio.windows import Window

from emisbase.etl.files.vectors import LONLAT, is_lonlat, stated_crs
from emisbase.models.spatial.shapes import to_equal_area
from emisbase.models.support.arrays import Floats, Ints
from emisbase.models.support.errors import BadValue

MOST_PIXELS = 20_000_000_000
_PIXELS_AT_ONCE = 4_000_000


def is_raster(path: Path) -> bool:
    if path.suffix.lower() in (".csv", ".tsv", ".psv", ".txt", ".xlsx", ".geojson", ".json", ".shp"):
        return False
    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(path):
            return True
    except rasterio.errors.RasterioIOError:
        return False


def _latitude_is_last(path: Path, variable: str | None) -> bool:
    import netCDF4

    with netCDF4.Dataset(path) as data:
        return variable in data.variables and data[variable].dimensions[-1].lower() in ("lat", "latitude", "y")


def _applied(affine: Any, x: Any, y: Any) -> tuple[Any, Any]:
    return affine.a * x + affine.b * y + affine.c, affine.d * x + affine.e * y + affine.f


class Raster:
    """One band. Values are floats, with NaN where there are no data."""

    def __init__(
        self, path: Path, crs: str | int | None, band: int = 1, nodata: float | None = None, layer: str | None = None
    ) -> None:
        try:
            with warnings.catch_warnings(action="ignore"):
                self._file = rasterio.open(path)
                if self._file.subdatasets and (layer or not self._file.count):
                    self._file = rasterio.open(self._subdataset(layer))
        except rasterio.errors.RasterioIOError as error:
            raise BadValue(f"cannot read {path.name} as a raster ({error})", "Give a format that GDAL reads.") from None
        self._band, self._nodata = band, nodata
        self.transform, self.width, self.height = self._file.transform, self._file.width, self._file.height
        self.bands = self._file.count
        if band > self._file.count:
            raise BadValue(f"the raster has {self._file.count} bands", "Correct `band`.")
        if self.transform.is_identity:
            raise BadValue("the raster does not say where its pixels lie", "Georeference it.")
        if self.width * self.height > MOST_PIXELS:
            raise BadValue(f"{self.width} x {self.height} pixels are too many", "Crop it to your regions.")
        if self._file.driver == "netCDF" and _latitude_is_last(path, self._file.tags(1).get("NETCDF_VARNAME")):
            remedy = "Store longitude as its last dimension, as with ncpdq -a lat,lon."
            raise BadValue("its dimensions are longitude and then latitude, and would be read swapped", remedy)
        self.crs = stated_crs(crs, self._file.crs and self._file.crs.to_wkt())
        self.is_lonlat = is_lonlat(self.crs)
        self._to_lonlat = pyproj.Transformer.from_crs(self.crs, LONLAT, always_xy=True)
        if self.crs.is_geographic and max(abs(self._file.bounds.top), abs(self._file.bounds.bottom)) > 95:
            raise BadValue(f"the raster's bounds {tuple(self._file.bounds)} are not degrees", "Correct `crs`.")

    @property
    def likely_fill(self) -> int | None:
        """The largest number that a band of integers can hold, if nothing else marks missing data."""
        kind = np.dtype(self._file.dtypes[self._band - 1])
        return np.iinfo(kind).max if kind.kind in "iu" and (self._nodata, self._file.nodata) == (None, None) else None

    def _subdataset(self, layer: str | None) -> str:
        names = {name.rpartition(":")[2]: name for name in self._file.subdatasets}
        if layer not in names:
            raise BadValue(f"the file holds the rasters {', '.join(names)}", 'Choose one with layer = "NAME".')
        return names[layer]

    def __enter__(self) -> Raster:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def _read(self, window: Window) -> Floats:
        try:
            stored = self._file.read(self._band, window=window, masked=True)
        except rasterio.errors.RasterioIOError as error:
            raise BadValue(f"the raster is damaged ({error.__cause__ or error})", "Fetch it again.") from None
        values = stored.astype(float).filled(np.nan)
        if self._nodata is not None:
            values[np.isclose(values, self._nodata, rtol=1e-6, atol=0)] = np.nan
        return values * self._file.scales[self._band - 1] + self._file.offsets[self._band - 1]

    def strips(self, multiple_of: int) -> Iterator[tuple[int, Floats]]:
        """The first row and the values of each strip."""
        height = max(1, _PIXELS_AT_ONCE // self.width // multiple_of) * multiple_of
        for top in range(0, self.height, height):
            yield top, self._read(Window(0, top, self.width, min(height, self.height - top)))

    def position(self, cols: Any, rows: Any) -> tuple[Any, Any]:
        """In the raster's own coordinates. Whole numbers are pixel corners."""
        return _applied(self.transform, cols, rows)

    def lonlat(self, cols: Any, rows: Any) -> tuple[Floats, Floats]:
        x, y = self.position(cols, rows)
        return (x, y) if self.is_lonlat else self._to_lonlat.transform(x, y)

    def pixel_area_km2(self, cols: Ints, rows: Ints) -> Floats:
        """True areas, from the corners on an equal-area map."""
        lon, lat = zip(*(self.lonlat(cols + i, rows + j) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))), strict=True)
        x, y = to_equal_area((np.array(lon) - lon[0] + 180) % 360 - 180, np.array(lat))
        return np.abs((x[2] - x[0]) * (y[3] - y[1]) - (x[3] - x[1]) * (y[2] - y[0])) / 2e6

    def sample(self, lon: Floats, lat: Floats) -> Floats:
        """The values at some positions; NaN beyond the raster."""
        x, y = self._to_lonlat.transform(lon, lat, direction="INVERSE")
        cols, rows = np.floor(_applied(~self.transform, np.asarray(x), np.asarray(y)))
        inside = (cols >= 0) & (cols < self.width) & (rows >= 0) & (rows < self.height)
        values = np.full(len(cols), np.nan)
        height = max(1, _PIXELS_AT_ONCE // self.width)
        for strip in np.unique(rows[inside] // height):
            here = inside & (rows // height == strip)
            col, row = cols[here].astype(int), rows[here].astype(int)
            window = Window(col.min(), row.min(), np.ptp(col) + 1, np.ptp(row) + 1)
            values[here] = self._read(window)[row - row.min(), col - col.min()]
        return values
