"""Kind `gridded_profiles`: CAMS-TEMPO's NetCDF weights. They stay in their file, and each cell takes the nearest."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from emisbase.etl.config.inputs import InputFile, InputSettings, Rows
from emisbase.etl.files.netcdf import decoded_times, nearest, open_netcdf, positions, spacing_km, unit_vectors
from emisbase.models.support.arrays import Floats
from emisbase.models.support.errors import BadValue
from emisbase.models.support.fills import is_fill
from emisbase.models.support.journal import Journal
from emisbase.models.temporal.allocation import GriddedProfile
from emisbase.models.temporal.time_profiles import DAY_TYPES
from emisbase.models.temporal.weather import Series

PREFIXES = {"month": "FM", "week": "FW", "day": "FD", "hour": "FH"}
_STEPS = {"month": (12,), "week": (7,), "day": (365, 366), "hour": (24,)}
_STEPS_AT_ONCE = 16


def read_gridded_profiles(file: InputFile, settings: InputSettings) -> Rows:
    with open_netcdf(file.path) as data:
        positions(data)
        names = [str(name) for name, item in data.data_vars.items() if item.ndim == 3]
    profiles = {}
    for role, prefix in PREFIXES.items():
        for name in (name for name in names if name.startswith(f"{prefix}_")):
            typed = re.fullmatch(rf"FH_({'|'.join(DAY_TYPES)})_(.+)", name)
            trio = [f"FH_{day_type}_{typed[2]}" for day_type in DAY_TYPES] if typed else []
            whole = typed and set(trio) <= set(names)
            profiles[role, f"FH_{typed[2]}" if typed and whole else name] = trio if whole else [name]
    if not profiles:
        raise BadValue("no variable's name starts with FM_, FW_, FD_ or FH_", "Give a file in CAMS-TEMPO's layout.")
    rows = [(role, name, variables) for (role, name), variables in profiles.items()]
    return {"gridded_profile": pd.DataFrame(rows, columns=["role", "name", "variables"])}


def sample_gridded_profile(
    profile: GriddedProfile, folder: Path, lon: Floats, lat: Floats, year: int, journal: Journal
) -> Series:
    """Weights with a mean of 1, as (step, site). Three day types give the 168 hours of a week."""
    with open_netcdf(folder / profile.file) as data:
        dimensions, file_lon, file_lat = positions(data)
        distance_km, point = nearest(KDTree(unit_vectors(file_lon, file_lat)), lon, lat)
        points, site = np.unique(
            np.where(distance_km <= spacing_km(file_lon, file_lat), point, -1), return_inverse=True
        )
        rows, cols = np.divmod(np.maximum(points, 0), file_lon.shape[1])
        each = []
        for name in profile.variables:
            field = data[name].transpose(..., *dimensions)
            if len(field) not in _STEPS[profile.role] and field.dims[0] in data.variables:
                field = field[decoded_times(data[field.dims[0]]).astype("M8[Y]") == np.datetime64(str(year))]
            if len(field) not in _STEPS[profile.role]:
                remedy = f"Give a file with {_STEPS[profile.role][0]} steps, or one that holds that year."
                raise BadValue(f"{name} in {profile.file} has {len(field)} steps for {year}", remedy)
            blocks = range(0, len(field), _STEPS_AT_ONCE)
            weights = np.concatenate(
                [field[n : n + _STEPS_AT_ONCE].to_numpy()[:, rows, cols] for n in blocks], dtype=float
            )
            empty = (points < 0) | ~(((weights >= 0) & ~is_fill(weights)).all(axis=0) & weights.any(axis=0))
            if empty.any():
                journal.warn(
                    f"{name} in {profile.file} has no weights for some cells with sources, so it is flat there."
                )
            weights[:, empty] = 1
            each.append(weights / weights.mean(axis=0))
    return Series(site, np.concatenate([each[0]] * 5 + each[1:]) if len(each) > 1 else each[0])
