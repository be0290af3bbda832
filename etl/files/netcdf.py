"""Opening gridded NetCDF files, also inside a zip, and finding their coordinates."""

from __future__ import annotations

import atexit
import shutil
import tempfile
import warnings
import zipfile
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from scipy.spatial import KDTree

from emisbase.db.server.scratch import scratch_folder
from emisbase.etl.files.archives import check_expansion
from emisbase.models.spatial.projections import EARTH_RADIUS_M
from emisbase.models.support.arrays import Floats
from emisbase.models.support.errors import BadValue

_NAMES = {"longitude": ("longitude", "lon", "XLONG"), "latitude": ("latitude", "lat", "XLAT")}


def members(path: Path) -> list[Path]:
    """The file itself, or the NetCDF files in it if it is a zip, whatever its name says."""
    with path.open("rb") as file:
        return _extracted(path, path.stat().st_mtime_ns) if file.read(2) == b"PK" else [path]


@cache
def _extracted(path: Path, _changed: int) -> list[Path]:
    check_expansion(path)
    until_exit = ExitStack()
    atexit.register(until_exit.close)
    folder = until_exit.enter_context(scratch_folder(Path(tempfile.gettempdir())))
    with zipfile.ZipFile(path) as archive:
        names = sorted(name for name in archive.namelist() if name.endswith(".nc") and not name.startswith("__MACOSX"))
        for number, name in enumerate(names):
            with archive.open(name) as packed, (folder / f"{number}.nc").open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
    if not names:
        raise BadValue("the zip holds no NetCDF file", "Give NetCDF, not GRIB.")
    return [folder / f"{number}.nc" for number in range(len(names))]


def open_netcdf(path: Path) -> xr.Dataset:
    try:
        with warnings.catch_warnings(action="ignore"):
            return xr.open_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False, cache=False)
    except (OSError, ValueError) as error:
        raise BadValue(f"cannot read it as NetCDF ({error})", "Give a NetCDF file.") from None


def coordinate(dataset: xr.Dataset, axis: str) -> xr.DataArray:
    """The longitudes or latitudes, by name or by standard name."""
    named = [name for name in _NAMES[axis] if name in dataset.variables]
    standard = [name for name, item in dataset.variables.items() if item.attrs.get("standard_name") == axis]
    if not named + standard:
        raise BadValue(f"the file has no {axis}s", f"Name that coordinate '{axis}'.")
    found = dataset[[*named, *standard][0]]
    return found.isel({found.dims[0]: 0}) if found.ndim == 3 else found


def positions(dataset: xr.Dataset) -> tuple[tuple[Any, Any], Floats, Floats]:
    """The names of the y and x dimensions, and the longitudes and latitudes as (y, x)."""
    lat, lon = xr.broadcast(coordinate(dataset, "latitude"), coordinate(dataset, "longitude"))
    if lat.ndim != 2:
        raise BadValue("the file is not on a grid", "Give a file with latitude and longitude dimensions.")
    return (lat.dims[0], lat.dims[1]), lon.to_numpy().astype(float), lat.to_numpy().astype(float)


def decoded_times(variable: xr.DataArray) -> Any:
    """UTC stamps to the second. Also reads 'months since', and ERA5's dates written as 20200101."""
    import cftime

    units, values = str(variable.attrs.get("units", "")), np.atleast_1d(variable.to_numpy())
    try:
        if "since" not in units:
            return np.array([f"{text[:4]}-{text[4:6]}-{text[6:8]}" for text in values.astype(int).astype(str)], "M8[s]")
        if units.startswith(("month", "year")):
            start = cftime.num2date(0, "days since" + units.partition("since")[2])
            months = np.floor(values * (12 if units.startswith("year") else 1) + 1e-6).astype(int)
            return (np.datetime64(f"{start.year:04d}-{start.month:02d}") + months).astype("M8[s]")
        moments = cftime.num2date(values, units, variable.attrs.get("calendar", "standard"))
        return np.array([moment.isoformat() for moment in moments], "M8[us]").astype("M8[s]")
    except ValueError as error:
        raise BadValue(
            f"cannot read its times ({error})", "Give them CF units, such as 'hours since 2019-01-01'."
        ) from None


def unit_vectors(lon: Floats, lat: Floats) -> Floats:
    lon, lat = np.radians(lon).ravel(), np.radians(lat).ravel()
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def spacing_km(lon: Floats, lat: Floats) -> float:
    """The longest step between neighbouring points, taken along the middle row and column."""
    lines: list[Any] = [np.s_[len(lon) // 2, :], np.s_[:, lon.shape[1] // 2]]
    steps = [np.linalg.norm(np.diff(unit_vectors(lon[line], lat[line]), axis=0), axis=1) for line in lines]
    return float(np.concatenate(steps).max(initial=0) * EARTH_RADIUS_M / 1000)


def nearest(tree: KDTree, lon: Floats, lat: Floats) -> tuple[Floats, Any]:
    """Kilometres to the nearest point of a tree of unit vectors, and its index."""
    chord, index = tree.query(unit_vectors(lon, lat))
    return chord * EARTH_RADIUS_M / 1000, index
