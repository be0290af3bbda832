"""Writing time profiles as CSV and NetCDF.

As in CAMS-TEMPO, weights have a mean of 1. They add up to 12 (months), 7 (weekdays), 365 or 366 (days) or 24 (hours).
"""

from __future__ import annotations

import csv
from collections.abc import Iterable, Mapping
from pathlib import Path

import netCDF4
import numpy as np

from emisbase.exports.atomic import finished
from emisbase.exports.netcdf.cf_grid import LATITUDE, LONGITUDE
from emisbase.exports.netcdf.file import Header
from emisbase.exports.spreadsheets import as_text
from emisbase.models.spatial.grid import Grid
from emisbase.models.support.arrays import Floats
from emisbase.models.temporal.time_profiles import DAY_TYPES, EVERY_DAY, STEPS, WEEKDAYS, TimeProfile, Variant

# How CAMS-TEMPO's variable names start, by role.
_PREFIXES = {"month": "FM", "week": "FW", "day": "FD", "hour": "FH"}
# What the column `days` of an hour profile says for a set of weekdays.
_DAY_NAMES: dict[tuple[int, ...], str] = {
    EVERY_DAY: "",
    **{(day,): WEEKDAYS[day] for day in EVERY_DAY},
    **{days: name for name, days in DAY_TYPES.items()},
}


def write_profile_tables(folder: Path, profiles: Mapping[tuple[str, str], TimeProfile]) -> list[Path]:
    """Write profiles, given by role and ID, to a CSV file for each role, and return the paths.

    Each file can be loaded again as an input of that kind.
    """
    paths = []
    for role in STEPS:
        rows = []
        for (profile_role, name), profile in profiles.items():
            if profile_role == role:
                rows += [_table_row(role, name, variant) for variant in profile.variants]
        if rows:
            path = folder / f"{role}_profiles.csv"
            _write_table(path, role, rows)
            paths.append(path)
    return paths


def _table_row(role: str, name: str, variant: Variant) -> list[str]:
    keys = [as_text(name), variant.area or ""]
    if role == "hour":
        keys.append(_DAY_NAMES[tuple(variant.weekdays)])
    weights = np.divide(variant.weights, np.mean(variant.weights))
    return keys + [f"{weight:.7g}" for weight in weights]


def _write_table(path: Path, role: str, rows: list[list[str]]) -> None:
    keys = ["id", "area", "days"] if role == "hour" else ["id", "area"]
    # Day profiles have a 366th column only in a leap year.
    headings = [*keys, *STEPS[role]][: max(map(len, rows))]
    with finished(path) as unfinished, unfinished.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([headings, *rows])


def write_gridded_profiles(
    path: Path, grid: Grid, year: int, weights: Iterable[tuple[str, str, Floats]], provenance: Mapping[str, str]
) -> None:
    """Write weights that differ from cell to cell as NetCDF.

    Each item of `weights` is a role, a name, and values as (step, cell) with NaN in empty cells. The role 'month' and
    the name 'C_nox' make the variable FM_C_nox.
    """
    with finished(path) as unfinished, netCDF4.Dataset(unfinished, "w") as dataset:
        header = Header(dataset)
        header.attributes({"title": f"Temporal weights for {year}, in local time and with a mean of 1", **provenance})
        surface = _define_surface(header, grid)
        header.store()
        for role, name, values in weights:
            if role not in dataset.dimensions:
                dataset.createDimension(role, len(values))
            variable = dataset.createVariable(
                f"{_PREFIXES[role]}_{name}", "f4", (role, *surface), zlib=True, complevel=1, fill_value=np.nan
            )
            variable.units = "1"
            variable[:] = values.reshape(-1, grid.ny, grid.nx)


def _define_surface(header: Header, grid: Grid) -> tuple[str, str]:
    """Define the cells' longitudes and latitudes, and return the names of the dimensions of rows and columns."""
    if grid.projection.name == "latlon":
        header.dimensions(latitude=grid.ny, longitude=grid.nx)
        header.variable("longitude", "f8", ["longitude"], grid.x, **LONGITUDE)
        header.variable("latitude", "f8", ["latitude"], grid.y, **LATITUDE)
        return "latitude", "longitude"
    lon, lat = grid.centres
    header.dimensions(y=grid.ny, x=grid.nx)
    header.variable("longitude", "f8", ["y", "x"], lon, **LONGITUDE)
    header.variable("latitude", "f8", ["y", "x"], lat, **LATITUDE)
    return "y", "x"
