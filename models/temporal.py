"""From month, week and hour profiles to each UTC hour's share of the annual mass."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from emisbase.models.arrays import Floats, Hours, Ints
from emisbase.models.clock import QUARTERS_PER_HOUR, Clock, local_year


@dataclass(frozen=True)
class TimePattern:
    """Weights on any scale: 12 months, 7 weekdays from Monday, and 24 hours from 00:00-01:00."""

    month: tuple[float, ...]
    week: tuple[float, ...]
    hour: tuple[float, ...]
    clock: Clock
    standard_time: bool = False


def year_shares(pattern: TimePattern, year: int) -> Floats:
    """Each UTC hour's share of a calendar year: month x weekday x hour on the local clock, over their sum."""
    local = local_year(pattern.clock, year, pattern.standard_time)
    weights = np.take(pattern.month, local.month) * np.take(pattern.week, local.weekday)
    hourly = (weights * np.take(pattern.hour, local.hour)).reshape(-1, QUARTERS_PER_HOUR).sum(axis=1)
    return hourly / hourly.sum()


def year_and_hour(hours: Hours) -> tuple[Ints, Ints]:
    """The calendar year of each stamp, and its hour within that year."""
    years = hours.astype("datetime64[Y]")
    return years.astype(np.int64) + 1970, (hours - years).astype("timedelta64[h]").astype(np.int64)


def hour_shares(pattern: TimePattern, hours: Hours) -> Floats:
    """The share of the annual mass in each of these hours, whichever years they fall in."""
    years, hour_of_year = year_and_hour(hours)
    shares = np.empty(len(hours))
    for year in np.unique(years):
        shares[years == year] = year_shares(pattern, int(year))[hour_of_year[years == year]]
    return shares
