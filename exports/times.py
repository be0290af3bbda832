"""Hours as the writers need them."""

from __future__ import annotations

from datetime import datetime

import numpy as np

from emisbase.models.support.arrays import Hours
from emisbase.models.temporal.clock import hours_in_year

SECONDS_PER_HOUR = 3600


def as_datetime(stamp: np.datetime64) -> datetime:
    """Return a UTC stamp as a datetime with no zone, for formatting."""
    return stamp.astype("datetime64[s]").astype(datetime)


def hours_of_year(year: int) -> Hours:
    """Return every UTC hour of a calendar year."""
    return np.datetime64(f"{year}-01-01T00", "h") + np.arange(hours_in_year(year))


def with_next_hour(hours: Hours) -> Hours:
    """Return the hours, followed by the stamp at which the last one ends."""
    return np.append(hours, hours[-1] + 1)
