"""Opening gridded NetCDF files, also inside a zip, and finding their coordinates, times and nearest points."""

from __future__ import annotations

import atexit
import shutil
import tempfile
import warnings
import zipfile
from collections.abc import Hashable
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.spatial import KDTree

from emisbase.db.server.scratch import scratch_folder
from emisbase.etl.files.archives import check_expansion
from emisbase.models.spatial.projections import EARTH_RADIUS_M
from emisbase.models.support.arrays import Floats, Ints
from emisbase.models.support.errors import BadValue

_COORDINATE_NAMES = {"longitude": ("longitude", "lon", "XLONG"), "latitude": ("latitude", "lat", "XLAT")}
# Keeps a count of months that is stored as 0.9999999 from being rounded down to 0.
_MONTH_ROUNDING = 1e-6


def members(path: Path) -> list[Path]:
    """Return the file itself or, if it is a zip (whatever its name says), unpacked copies of its NetCDF files."""
    with path.open("rb") as file:
        is_zip = file.read(2) == b"PK"
    return _unpacked(path, path.stat().st_mtime_ns) if is_zip else [path]


@cache
def _unpacked(path: Path, _modified_ns: int) -> list[Path]:
    """Unpack a zip's NetCDF files into a folder that lasts until the program ends, once for each version of the zip."""
    check_expansion(path)
    until_exit = ExitStack()
    atexit.register(until_exit.close)
    folder = until_exit.enter_context(scratch_folder(Path(tempfile.gettempdir())))
    copies = []
    with zipfile.ZipFile(path) as archive:
        names = sorted(name for name in archive.namelist() if name.endswith(".nc") and not name.startswith("__MACOSX"))
        for number, name in enumerate(names):
            copy = folder / f"{number}.nc"
            with archive.open(name) as packed, copy.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
            copies.append(copy)
    if not copies:
        raise BadValue("the zip holds no NetCDF file", "Give NetCDF, not GRIB.")
    return copies


def open_netcdf(path: Path) -> xr.Dataset:
    """Open a file without reading its values. Times stay as the stored numbers, for `decoded_times` to read."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return xr.open_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False, cache=False)
    except (OSError, ValueError) as error:
        raise BadValue(f"cannot read it as NetCDF ({error})", "Give a NetCDF file.") from None


def coordinate(dataset: xr.Dataset, axis: str) -> xr.DataArray:
    """Return the variable for the `axis` "longitude" or "latitude", found by a usual name or by its standard name."""
    candidates: list[Hashable] = [name for name in _COORDINATE_NAMES[axis] if name in dataset.variables]
    candidates += [name for name, variable in dataset.variables.items() if variable.attrs.get("standard_name") == axis]
    if not candidates:
        raise BadValue(f"the file has no {axis}s", f"Name that coordinate '{axis}'.")
    found = dataset[candidates[0]]
    if found.ndim == 3:
        # WRF repeats its coordinates for each time.
        return found.isel({found.dims[0]: 0})
    return found


def positions(dataset: xr.Dataset) -> tuple[tuple[str, str], Floats, Floats]:
    """Return the names of the y and x dimensions, then the longitudes and the latitudes in degrees, each as (y, x)."""
    lat, lon = xr.broadcast(coordinate(dataset, "latitude"), coordinate(dataset, "longitude"))
    if lat.ndim != 2:
        raise BadValue("the file is not on a grid", "Give a file with latitude and longitude dimensions.")
    y_name, x_name = map(str, lat.dims)
    return (y_name, x_name), lon.to_numpy().astype(float), lat.to_numpy().astype(float)


def decoded_times(variable: xr.DataArray) -> NDArray[np.datetime64]:
    """Return a time coordinate as UTC stamps, to the second.

    Besides CF's usual units it reads 'months since' and 'years since', and ERA5's dates written as 20200101.
    """
    import cftime

    units = str(variable.attrs.get("units", ""))
    values = np.atleast_1d(variable.to_numpy())
    try:
        if "since" not in units:
            dates = values.astype(int).astype(str)
            return np.array([f"{date[:4]}-{date[4:6]}-{date[6:8]}" for date in dates], "datetime64[s]")
        if units.startswith(("month", "year")):
            start = cftime.num2date(0, "days since" + units.partition("since")[2])
            first_month = np.datetime64(f"{start.year:04d}-{start.month:02d}")
            months_per_unit = 12 if units.startswith("year") else 1
            months = np.floor(values * months_per_unit + _MONTH_ROUNDING).astype(int)
            return (first_month + months).astype("datetime64[s]")
        moments = cftime.num2date(values, units, variable.attrs.get("calendar", "standard"))
        return np.array([moment.isoformat() for moment in moments], "datetime64[us]").astype("datetime64[s]")
    except ValueError as error:
        remedy = "Give them CF units, such as 'hours since 2019-01-01'."
        raise BadValue(f"cannot read its times ({error})", remedy) from None


def unit_vectors(lon: Floats, lat: Floats) -> Floats:
    """Return positions in degrees as points on a sphere of radius 1, as (position, 3), for searches by distance."""
    lon = np.radians(lon).ravel()
    lat = np.radians(lat).ravel()
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def spacing_km(lon: Floats, lat: Floats) -> float:
    """Return the longest step between neighbouring points of a (y, x) grid, along its middle row and column."""
    row = lon.shape[0] // 2
    col = lon.shape[1] // 2
    steps = np.concatenate([_chords(lon[row, :], lat[row, :]), _chords(lon[:, col], lat[:, col])])
    return float(steps.max(initial=0) * EARTH_RADIUS_M / 1000)


def _chords(lon: Floats, lat: Floats) -> Floats:
    """Return the straight distance from each position to the next, in earth radii."""
    return np.linalg.norm(np.diff(unit_vectors(lon, lat), axis=0), axis=1)


def nearest(tree: KDTree, lon: Floats, lat: Floats) -> tuple[Floats, Ints]:
    """Return, for each position, the kilometres to the nearest point of a tree of `unit_vectors`, and its index."""
    chord, index = tree.query(unit_vectors(lon, lat))
    return chord * EARTH_RADIUS_M / 1000, index
