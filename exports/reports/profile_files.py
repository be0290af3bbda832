"""Profiles as CSV and NetCDF, with CAMS-TEMPO's sums: 12, 7, 365 or 366, and 24."""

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
from emisbase.models.temporal.time_profiles import DAY_TYPES, EVERY_DAY, STEPS, WEEKDAYS, TimeProfile

_PREFIXES = {"month": "FM", "week": "FW", "day": "FD", "hour": "FH"}
_DAY_NAMES = (
    {EVERY_DAY: ""} | {(day,): WEEKDAYS[day] for day in EVERY_DAY} | {days: name for name, days in DAY_TYPES.items()}
)


def write_profile_tables(folder: Path, profiles: Mapping[tuple[str, str], TimeProfile]) -> list[Path]:
    """One file per role, each of which can be loaded again as an input of that kind."""
    paths = []
    for role, steps in STEPS.items():
        rows = [
            [name, item.area or "", *([_DAY_NAMES[tuple(item.weekdays)]] if role == "hour" else [])]
            + [f"{weight:.7g}" for weight in np.divide(item.weights, np.mean(item.weights))]
            for (own_role, name), profile in profiles.items()
            if own_role == role
            for item in profile.variants
        ]
        if rows:
            paths.append(folder / f"{role}_profiles.csv")
            headings = ["id", "area", *(["days"] if role == "hour" else []), *steps][: max(map(len, rows))]
            with finished(paths[-1]) as unfinished, unfinished.open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows([headings, *([as_text(row[0]), *row[1:]] for row in rows)])
    return paths


def write_gridded_profiles(
    path: Path, grid: Grid, year: int, weights: Iterable[tuple[str, str, Floats]], provenance: Mapping[str, str]
) -> None:
    """`weights` gives each variable's role, the rest of its name, and its values as (step, cell), NaN where empty."""
    with finished(path) as unfinished, netCDF4.Dataset(unfinished, "w") as dataset:
        header = Header(dataset)
        header.attributes({"title": f"Temporal weights for {year}, in local time and with a mean of 1", **provenance})
        regular = grid.projection.name == "latlon"
        surface = ("latitude", "longitude") if regular else ("y", "x")
        header.dimensions(**dict(zip(surface, (grid.ny, grid.nx), strict=True)))
        header.variable(
            "longitude", "f8", surface[1:] if regular else surface, grid.x if regular else grid.centres[0], **LONGITUDE
        )
        header.variable(
            "latitude", "f8", surface[:1] if regular else surface, grid.y if regular else grid.centres[1], **LATITUDE
        )
        header.store()
        for role, name, values in weights:
            if role not in dataset.dimensions:
                dataset.createDimension(role, len(values))
            variable = dataset.createVariable(
                f"{_PREFIXES[role]}_{name}", "f4", (role, *surface), zlib=True, complevel=1, fill_value=np.nan
            )
            variable.units = "1"
            variable[:] = values.reshape(-1, grid.ny, grid.nx)
