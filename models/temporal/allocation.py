"""From month, week, day and hour profiles to each UTC hour's share of the annual mass."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from emisbase.models.support.arrays import Floats, Hours, Ints
from emisbase.models.temporal.clock import QUARTERS_PER_HOUR, Clock, LocalYear, local_year
from emisbase.models.temporal.weather import Series, month_index
from emisbase.models.temporal.weather_profiles import WeatherProfile

HOURS_PER_WEEK = 168
_LEAP_DAY = 59

Weights = tuple[float, ...]


class GriddedProfile(NamedTuple):
    """Weights per cell, in a file. An hour profile may have a variable each for weekdays, Saturday and Sunday."""

    file: str
    role: str
    variables: tuple[str, ...]


class Adjustment(NamedTuple):
    """A factor on the local days from `first` to `last`, which changes the total."""

    first: str
    last: str
    factor: float


class Measured(NamedTuple):
    """Hours since 1970 UTC, and their shares of the annual mass. The other hours share the rest by their profiles."""

    hours: tuple[int, ...]
    shares: tuple[float, ...]


class WeatherDriver(Hashable, Protocol):
    """A sector's own equation for each hour's share of the annual mass, in place of all profiles."""

    def hour_shares(
        self, weather: Callable[[str, Hours], Series], hours: Hours, adjustments: tuple[Adjustment, ...]
    ) -> Series:
        """The shares of these hours. `weather` gives any variable at the sources' positions."""


Driver = Measured | WeatherDriver


@dataclass(frozen=True)
class TimePattern:
    """Weights on any scale: 12 months, 7 weekdays from Monday, and the 24 hours of every day or the 168 of a week.

    A `day` profile takes the place of month and week. Where `adjustments` overlap, the first holds.
    """

    month: Weights | GriddedProfile
    week: Weights | GriddedProfile
    hour: Weights | GriddedProfile
    clock: Clock
    standard_time: bool = False
    day: Weights | GriddedProfile | WeatherProfile | None = None
    adjustments: tuple[Adjustment, ...] = ()
    driver: Driver | None = None

    @property
    def is_fixed(self) -> bool:
        """Whether the pattern is the same everywhere: it needs no weather, no gridded profile and no driver."""
        roles = self.month, self.week, self.hour, self.day
        return not self.driver and not any(isinstance(weights, GriddedProfile | WeatherProfile) for weights in roles)


def day_of_year_weights(weights: Floats, days: int) -> Floats:
    """Fit 365 or 366 weights to a year: 29 February is dropped, or repeats the 28th."""
    if len(weights) == days:
        return weights
    return np.delete(weights, _LEAP_DAY, 0) if days == 365 else np.insert(weights, _LEAP_DAY, weights[_LEAP_DAY - 1], 0)


def on_local_days(local: LocalYear, day_weights: Floats) -> Floats:
    """Extend a year's day weights to its local days: the day before and the day after repeat its first and last."""
    return np.pad(day_of_year_weights(day_weights, len(local.dates) - 2), ((1, 1), (0, 0)), "edge")


def month_by_week(local: LocalYear, month: Floats, week: Floats) -> Floats:
    """Each local day's weight, as that of its month times that of its weekday."""
    return month[month_index(local.dates)] * week[local.weekdays]


def adjustment_factors(dates: Hours, adjustments: tuple[Adjustment, ...]) -> Floats:
    """Each date's factor: that of the first adjustment that covers it, or else 1."""
    factors = np.ones(len(dates))
    for first, last, factor in reversed(adjustments):
        factors[(dates >= np.datetime64(first)) & (dates <= np.datetime64(last))] = factor
    return factors


def with_measured(shares: YearShares, measured: Measured, year: int, hours_of_year: Ints, adjusted: bool) -> Floats:
    """The hours' shares of the annual mass. Measured hours keep theirs, and the others share the rest by `shares`."""
    years, known = year_and_hour(np.array(measured.hours, "M8[h]"))
    known, values = known[years == year], np.array(measured.shares)[years == year]
    unmeasured = 1 - shares.at(known, adjusted=False).sum(axis=0)
    result = shares.at(hours_of_year, adjusted) * max(1 - values.sum(), 0) / np.maximum(unmeasured, 1e-12)
    _, wanted, found = np.intersect1d(hours_of_year, known, return_indices=True)
    result[wanted] = values[found, None]
    return result


class YearShares:
    """Day weight x hour weight on the local clock, over their sum in the calendar year.

    `days` is (local day, weather point) and `hours` is (24 or 168, weather point). Either may have a single point that
    serves all. With `usual_days` the sum is taken over those instead, as for a forecast.
    """

    def __init__(
        self,
        local: LocalYear,
        days: Floats,
        hours: Floats,
        adjustments: tuple[Adjustment, ...] = (),
        usual_days: Floats | None = None,
    ) -> None:
        self.local, self.days = local, days
        self.hours = np.tile(hours, (HOURS_PER_WEEK // len(hours), 1))
        self._total = ((days if usual_days is None else usual_days) * (local.quarters @ self.hours)).sum(axis=0)
        self._factors = adjustment_factors(local.dates, adjustments)

    def at(self, hours_of_year: Ints, adjusted: bool = True) -> Floats:
        """The shares of the annual mass in these UTC hours, as (hour, weather point).

        An hour that spans two local ones takes their time-weighted mean.
        """
        total = np.zeros((len(hours_of_year), len(self._total)))
        for quarter in range(QUARTERS_PER_HOUR):
            index = hours_of_year * QUARTERS_PER_HOUR + quarter
            day = self.local.day[index]
            weights = self.days[day] * self.hours[self.local.slot[index]]
            total += weights * self._factors[day, None] if adjusted else weights
        return total / self._total


@lru_cache(maxsize=2048)
def fixed_year(pattern: TimePattern, year: int) -> YearShares:
    """The shares of a whole year, for a pattern that is the same everywhere."""
    local = local_year(pattern.clock, year, pattern.standard_time)
    month, week, hour = (np.array(weights, float)[:, None] for weights in (pattern.month, pattern.week, pattern.hour))
    days = (
        on_local_days(local, np.array(pattern.day, float)[:, None])
        if pattern.day
        else month_by_week(local, month, week)
    )
    return YearShares(local, days, hour, pattern.adjustments)


def year_and_hour(hours: Hours) -> tuple[Ints, Ints]:
    """The calendar year of each stamp, and its hour within that year."""
    years = hours.astype("datetime64[Y]")
    return years.astype(np.int64) + 1970, (hours - years).astype("timedelta64[h]").astype(np.int64)


def across_years(hours: Hours, shares: Callable[[int, Ints], Floats]) -> Floats:
    """Call `shares` with each calendar year of these ascending hours and its hours, and join the results."""
    years, hour_of_year = year_and_hour(hours)
    return np.concatenate([shares(int(year), hour_of_year[years == year]) for year in np.unique(years)])


def hour_shares(pattern: TimePattern, hours: Hours, adjusted: bool = True) -> Floats:
    """The share of the annual mass in each of these hours, for a pattern that is the same everywhere."""
    return across_years(hours, lambda year, these: fixed_year(pattern, year).at(these, adjusted)[:, 0])
