"""Reading rasters in any format that GDAL knows, a strip at a time."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyproj
import rasterio
from numpy.typing import ArrayLike
from rasterio.windows import Window

from emisbase.etl.files.vectors import LONLAT, is_lonlat, stated_crs
from emisbase.models.spatial.shapes import to_equal_area
from emisbase.models.support.arrays import Floats, Ints
from emisbase.models.support.errors import BadValue

MOST_PIXELS = 20_000_000_000
_PIXELS_AT_ONCE = 4_000_000
_TABLE_SUFFIXES = (".csv", ".tsv", ".psv", ".txt", ".xlsx", ".geojson", ".json", ".shp")
# Pixels that are centred on a pole reach a little beyond 90 degrees.
_FARTHEST_LATITUDE = 95
# A `nodata` that is typed in decimals does not quite equal the stored single-precision value.
_NODATA_TOLERANCE = 1e-6
# The steps in (column, row) from a pixel's first corner to each corner, going round it.
_CORNERS = ((0, 0), (1, 0), (1, 1), (0, 1))
_M2_PER_KM2 = 1e6


def is_raster(path: Path) -> bool:
    """Return whether GDAL opens the file as a raster. A table never counts, though GDAL takes some for grids."""
    if path.suffix.lower() in _TABLE_SUFFIXES:
        return False
    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(path):
            return True
    except rasterio.errors.RasterioIOError:
        return False


class Raster:
    """One band of a raster file, for use in a `with` block. Values are floats, with NaN where there are no data.

    `crs` takes the place of the file's coordinate system, and `nodata` is a further value that marks missing data.
    `layer` chooses among several rasters in one file, such as the variables of a NetCDF file.
    """

    def __init__(
        self, path: Path, crs: str | int | None, band: int = 1, nodata: float | None = None, layer: str | None = None
    ) -> None:
        self._file = _open(path, layer)
        self._band = band
        self._nodata = nodata
        self.transform = self._file.transform  # from (column, row) to the raster's own coordinates
        self.width = self._file.width
        self.height = self._file.height
        self.bands = self._file.count
        self._check_structure(path)
        file_crs = self._file.crs.to_wkt() if self._file.crs else None
        self.crs = stated_crs(crs, file_crs)
        self.is_lonlat = is_lonlat(self.crs)
        self._to_lonlat = pyproj.Transformer.from_crs(self.crs, LONLAT, always_xy=True)
        bounds = self._file.bounds
        if self.crs.is_geographic and max(abs(bounds.top), abs(bounds.bottom)) > _FARTHEST_LATITUDE:
            raise BadValue(f"the raster's bounds {tuple(bounds)} are not degrees", "Correct `crs`.")

    def _check_structure(self, path: Path) -> None:
        if self._band > self.bands:
            raise BadValue(f"the raster has {self.bands} bands", "Correct `band`.")
        if self.transform.is_identity:
            raise BadValue("the raster does not say where its pixels lie", "Georeference it.")
        if self.width * self.height > MOST_PIXELS:
            raise BadValue(f"{self.width} x {self.height} pixels are too many", "Crop it to your regions.")
        if self._file.driver == "netCDF" and _latitude_is_last(path, self._file.tags(1).get("NETCDF_VARNAME")):
            remedy = "Store longitude as its last dimension, as with ncpdq -a lat,lon."
            raise BadValue("its dimensions are longitude and then latitude, and would be read swapped", remedy)

    def __enter__(self) -> Raster:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    @property
    def likely_fill(self) -> int | None:
        """The value that is likely to mean "no data" in a band of integers that marks none: its type's largest."""
        dtype = np.dtype(self._file.dtypes[self._band - 1])
        marks_missing_data = self._nodata is not None or self._file.nodata is not None
        if marks_missing_data or dtype.kind not in "iu":
            return None
        return np.iinfo(dtype).max

    def strips(self, multiple_of: int) -> Iterator[tuple[int, Floats]]:
        """Yield the raster in strips of whole rows: the index of a strip's first row, and its values as (row, column).

        The height of each strip but the last is a multiple of `multiple_of`.
        """
        strip_height = max(1, _PIXELS_AT_ONCE // self.width // multiple_of) * multiple_of
        for top in range(0, self.height, strip_height):
            yield top, self._read(Window(0, top, self.width, min(strip_height, self.height - top)))

    def sample(self, lon: Floats, lat: Floats) -> Floats:
        """Return the value of the pixel at each position; NaN beyond the raster."""
        x, y = self._to_lonlat.transform(lon, lat, direction="INVERSE")
        cols, rows = np.floor(_apply_affine(~self.transform, np.asarray(x), np.asarray(y)))
        inside = (cols >= 0) & (cols < self.width) & (rows >= 0) & (rows < self.height)
        values = np.full(len(cols), np.nan)
        strip_height = max(1, _PIXELS_AT_ONCE // self.width)
        for strip in np.unique(rows[inside] // strip_height):
            in_strip = inside & (rows // strip_height == strip)
            values[in_strip] = self._read_pixels(cols[in_strip].astype(int), rows[in_strip].astype(int))
        return values

    def _read_pixels(self, cols: Ints, rows: Ints) -> Floats:
        """Return the values of some pixels, from the smallest window that holds them all."""
        left = cols.min()
        top = rows.min()
        window = Window(left, top, np.ptp(cols) + 1, np.ptp(rows) + 1)
        return self._read(window)[rows - top, cols - left]

    def _read(self, window: Window) -> Floats:
        """Return a window's values as (row, column), with the band's scale and offset applied."""
        try:
            stored = self._file.read(self._band, window=window, masked=True)
        except rasterio.errors.RasterioIOError as error:
            raise BadValue(f"the raster is damaged ({error.__cause__ or error})", "Fetch it again.") from None
        values = stored.astype(float).filled(np.nan)
        if self._nodata is not None:
            values[np.isclose(values, self._nodata, rtol=_NODATA_TOLERANCE, atol=0)] = np.nan
        return values * self._file.scales[self._band - 1] + self._file.offsets[self._band - 1]

    def position(self, cols: ArrayLike, rows: ArrayLike) -> tuple[Floats, Floats]:
        """Return x and y in the raster's own coordinates. Whole columns and rows are corners; add 0.5 for centres."""
        return _apply_affine(self.transform, cols, rows)

    def lonlat(self, cols: ArrayLike, rows: ArrayLike) -> tuple[Floats, Floats]:
        """Return longitudes and latitudes. Whole columns and rows are pixel corners; add 0.5 for centres."""
        x, y = self.position(cols, rows)
        return (x, y) if self.is_lonlat else self._to_lonlat.transform(x, y)

    def pixel_area_km2(self, cols: Ints, rows: Ints) -> Floats:
        """Return the true area of each pixel, from its corners on an equal-area map."""
        corners = [self.lonlat(cols + col_step, rows + row_step) for col_step, row_step in _CORNERS]
        lon, lat = zip(*corners, strict=True)
        # Longitudes count from each pixel's first corner, so that a pixel across 180 degrees stays whole.
        x, y = to_equal_area((np.array(lon) - lon[0] + 180) % 360 - 180, np.array(lat))
        # A quadrilateral's area is half the cross product of its diagonals.
        cross_product_m2 = (x[2] - x[0]) * (y[3] - y[1]) - (x[3] - x[1]) * (y[2] - y[0])
        return np.abs(cross_product_m2) / (2 * _M2_PER_KM2)


def _open(path: Path, layer: str | None) -> rasterio.DatasetReader:
    """Open a raster file or, if it holds several rasters, the one that `layer` names."""
    try:
        with warnings.catch_warnings(action="ignore"):
            file = rasterio.open(path)
            if file.subdatasets and (layer or not file.count):
                return rasterio.open(_choose_subdataset(file.subdatasets, layer))
            return file
    except rasterio.errors.RasterioIOError as error:
        raise BadValue(f"cannot read {path.name} as a raster ({error})", "Give a format that GDAL reads.") from None


def _choose_subdataset(subdatasets: list[str], layer: str | None) -> str:
    """Return GDAL's address of a layer, such as 'netcdf:file.nc:population' for 'population'."""
    by_layer = {address.rpartition(":")[2]: address for address in subdatasets}
    if layer not in by_layer:
        raise BadValue(f"the file holds the rasters {', '.join(by_layer)}", 'Choose one with layer = "NAME".')
    return by_layer[layer]


def _latitude_is_last(path: Path, variable: str | None) -> bool:
    """Return whether a NetCDF variable has latitude as its last dimension, where GDAL expects longitude."""
    import netCDF4

    with netCDF4.Dataset(path) as data:
        return variable in data.variables and data[variable].dimensions[-1].lower() in ("lat", "latitude", "y")


def _apply_affine(affine: rasterio.Affine, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    return affine.a * x + affine.b * y + affine.c, affine.d * x + affine.e * y + affine.f
