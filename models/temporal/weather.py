"""Weather as the models take it: values at a few weather points, each of which stands for many positions."""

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
    """A time series at many positions, such as cells or links, held once for each weather point that they share."""

    point: Ints  # (position,), each position's index along the last axis of `values`
    values: Floats  # (time, ..., weather point)

    def at_positions(self) -> Floats:
        """Return the values as (time, ..., position)."""
        return self.values[..., self.point]


def aligned(series: Sequence[Series]) -> tuple[Ints, list[Floats]]:
    """Bring several series for the same positions onto one set of weather points, so that they can be combined.

    Positions share a new point if they share a point in every series. Return each position's new point, and each
    series' values at the new points.
    """
    point = np.zeros(len(series[0].point), np.int64)
    for each in series:
        pair = point * each.values.shape[-1] + each.point  # one number for the point so far and this series' point
        _, first_position, point = np.unique(pair, return_index=True, return_inverse=True)
    return point, [each.values[..., each.point[first_position]] for each in series]


def days_of(year: int) -> Hours:
    return np.arange(f"{year:04d}-01-01", f"{year + 1:04d}-01-01", dtype="datetime64[D]")


def months_of(year: int) -> Hours:
    return np.arange(f"{year:04d}-01", f"{year + 1:04d}-01", dtype="datetime64[M]")


def month_index(times: Hours) -> Ints:
    """Return each time's month, from 0 for January."""
    return times.astype("datetime64[M]").astype(np.int64) % 12


def moved_by_years(times: Hours, years: int) -> Hours:
    """Return the same dates and hours this many years later. 29 February becomes the 28th where there is none."""
    months = times.astype("datetime64[M]")
    moved_months = months + 12 * years
    moved = moved_months.astype(times.dtype) + (times - months.astype(times.dtype))
    in_next_month = moved.astype("datetime64[M]") != moved_months
    if not in_next_month.any():
        return moved
    return np.where(in_next_month, moved - np.timedelta64(1, "D"), moved).astype(times.dtype)


def spans_in_words(times: Hours, most: int = 3) -> str:
    """Describe sorted times by their first unbroken spans, as in '2019-01-01 to 2019-01-05, 2019-03-02'."""
    after_gaps = np.flatnonzero(np.diff(times).astype(np.int64) != 1) + 1
    spans = [str(span[0]) if len(span) == 1 else f"{span[0]} to {span[-1]}" for span in np.split(times, after_gaps)]
    more = f" and {len(spans) - most} more spans" if len(spans) > most else ""
    return ", ".join(spans[:most]) + more
