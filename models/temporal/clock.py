"""A source's local clock: which local day and hour each UTC quarter-hour of a year falls in."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache, cached_property, lru_cache
from zoneinfo import ZoneInfo

import holidays
import numpy as np
from scipy import sparse

from emisbase.models.support.arrays import Hours, Ints

QUARTERS_PER_HOUR = 4
SUNDAY = 6
_QUARTERS_PER_DAY = 24 * QUARTERS_PER_HOUR


@dataclass(frozen=True)
class Clock:
    """`calendar` names the public holidays that count as Sundays: a country ('ES') or a subdivision ('ES-MD')."""

    timezone: str
    calendar: str | None = None


@dataclass(frozen=True)
class LocalYear:
    """The local `dates` that a UTC year touches, from the 31 December before it, and their weekdays from Monday.

    For each UTC quarter-hour, `day` is its place among them and `slot` its hour of the week.
    """

    dates: Hours
    weekdays: Ints
    day: Ints
    slot: Ints

    @cached_property
    def quarters(self) -> sparse.csr_array:
        """How many quarter-hours fall on each (day, hour of the week)."""
        return sparse.csr_array((np.ones(len(self.day)), (self.day, self.slot)), (len(self.dates), 7 * 24))


def hours_in_year(year: int) -> int:
    return (datetime(year + 1, 1, 1) - datetime(year, 1, 1)).days * 24


@cache
def has_holidays(calendar: str) -> bool:
    country, _, subdivision = calendar.partition("-")
    try:
        # Asking for the list of countries would import them all.
        known = holidays.country_holidays(country).subdivisions
    except NotImplementedError:
        return False
    return not subdivision or subdivision in known


@lru_cache(maxsize=128)
def local_year(clock: Clock, year: int, standard_time: bool = False) -> LocalYear:
    offsets = _offsets_minutes(clock.timezone, year, standard_time)
    minutes = 15 * np.arange(len(offsets)) + offsets
    dates = np.arange(f"{year - 1:04d}-12-31", f"{year + 1:04d}-01-02", dtype="datetime64[D]")
    day, weekdays = minutes // 1440 + 1, weekdays_of(dates, clock.calendar)
    return LocalYear(dates, weekdays, day, 24 * weekdays[day] + minutes % 1440 // 60)


def weekdays_of(dates: Hours, calendar: str | None) -> Ints:
    """0 for Monday, with the calendar's public holidays as Sundays."""
    weekdays = (dates.astype(np.int64) + 3) % 7
    if calendar and has_holidays(calendar):
        country, _, subdivision = calendar.partition("-")
        years = (np.unique(dates.astype("datetime64[Y]")).astype(int) + 1970).tolist()
        days_off = holidays.country_holidays(country, subdiv=subdivision or None, years=years)
        weekdays[np.isin(dates, np.array(list(days_off), "datetime64[D]"))] = SUNDAY
    return weekdays


def _offsets_minutes(timezone: str, year: int, standard_time: bool) -> Ints:
    """Local time less UTC for each quarter-hour. Only days on which the offset changes are read in full."""
    zone, start = ZoneInfo(timezone), datetime(year, 1, 1, tzinfo=UTC)

    def offset_and_saving(quarter: int) -> tuple[int, int]:
        local = (start + timedelta(minutes=15 * quarter)).astimezone(zone)
        minute = timedelta(minutes=1)
        return (local.utcoffset() or timedelta()) // minute, (local.dst() or timedelta()) // minute

    days = hours_in_year(year) // 24
    midnights = np.array([offset_and_saving(day * _QUARTERS_PER_DAY) for day in range(days + 1)])
    readings = np.repeat(midnights[:-1], _QUARTERS_PER_DAY, axis=0)
    for day in np.flatnonzero(np.diff(midnights, axis=0).any(axis=1)):
        for quarter in range(day * _QUARTERS_PER_DAY, (day + 1) * _QUARTERS_PER_DAY):
            readings[quarter] = offset_and_saving(quarter)
    offset, saving = readings.T
    # Ireland's winter is recorded as a negative saving; standard time is the winter clock there too.
    return offset - (saving - min(saving.min(), 0)) if standard_time else offset
