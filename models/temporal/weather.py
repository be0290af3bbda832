"""Weather as the models take it: values at a few sites, each of which stands for many positions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from emisbase.models.support.arrays import Floats, Hours, Ints

UNITS = {
    "temperature": "degC",
    "wind_speed": "m/s",
    "rain": "mm/h",
    "sunlight": "W/m2",
    "sea_temperature": "degC",
    "sea_ice": "1",
    "boundary_layer_height": "m",
    "friction_velocity": "m/s",
    "inverse_obukhov_length": "1/m",
    "level_height": "m",
    "temperature_aloft": "degC",
    "wind_aloft": "m/s",
}
"""Every weather variable and its unit. The last three have a value per model level."""

ZERO_C_IN_K = 273.15


class Series(NamedTuple):
    """`values` is (time, ..., site), and `point` gives each position's place along the last axis."""

    point: Ints
    values: Floats

    def at_positions(self) -> Floats:
        return self.values[..., self.point]


def aligned(series: Sequence[Series]) -> tuple[Ints, list[Floats]]:
    """Bring series for the same positions onto one set of sites."""
    point = np.zeros(len(series[0].point), np.int64)
    for each in series:
        _, first, point = np.unique(point * each.values.shape[-1] + each.point, return_index=True, return_inverse=True)
    return point, [each.values[..., each.point[first]] for each in series]


def days_of(year: int) -> Hours:
    return np.arange(f"{year:04d}-01-01", f"{year + 1:04d}-01-01", dtype="datetime64[D]")


def months_of(year: int) -> Hours:
    return np.arange(f"{year:04d}-01", f"{year + 1:04d}-01", dtype="datetime64[M]")


def month_index(times: Hours) -> Ints:
    """0 for January."""
    return times.astype("datetime64[M]").astype(np.int64) % 12


def moved_by_years(times: Hours, years: int) -> Hours:
    """The same dates in other years; 29 February becomes the 28th where there is none."""
    months = times.astype("datetime64[M]")
    moved = months + 12 * years
    result = moved.astype(times.dtype) + (times - months.astype(times.dtype))
    spilt = result.astype("datetime64[M]") != moved
    return np.where(spilt, result - np.timedelta64(1, "D"), result).astype(times.dtype) if spilt.any() else result


def spans_in_words(times: Hours, most: int = 3) -> str:
    runs = np.split(times, np.flatnonzero(np.diff(times).astype(np.int64) != 1) + 1)
    words = [str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs]
    return ", ".join(words[:most]) + (f" and {len(words) - most} more spans" if len(words) > most else "")
