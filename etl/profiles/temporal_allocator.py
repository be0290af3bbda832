"""Hourly shares at given places, for time patterns that depend on the weather or on a gridded profile."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from emisbase.db.connection import Database, content_key
from emisbase.db.queries.day_weights import cached_day_weights
from emisbase.etl.weather.archive import Weather
from emisbase.models.engine.varying import Shares
from emisbase.models.sectors.roads.equations import EVAPORATION_BANDS_C, evaporation_hour_shares
from emisbase.models.support.arrays import Floats, Hours, Ints
from emisbase.models.support.journal import Journal
from emisbase.models.temporal.allocation import (
    Evaporation,
    GriddedProfile,
    Measured,
    TimePattern,
    YearShares,
    adjustment_factors,
    month_by_week,
    on_local_days,
    with_measured,
    year_and_hour,
)
from emisbase.models.temporal.clock import local_year
from emisbase.models.temporal.weather import (
    Series,
    aligned,
    days_of,
    month_index,
    months_of,
    moved_by_years,
    spans_in_words,
)
from emisbase.models.temporal.weather_profiles import WeatherProfile


class TemporalAllocator:
    """`job_hours` are those that the weather must serve."""

    def __init__(self, db: Database, weather: Weather, folder: Path, job_hours: Hours, journal: Journal) -> None:
        self.weather, self.journal, self._announced = weather, journal, set[str]()
        self._db, self._folder, self._job_days = db, folder, np.unique(job_hours.astype("M8[D]"))

    def check(self, profiles: Iterable[WeatherProfile]) -> None:
        """Name the days and variables that these profiles lack, without reading any weather."""
        for year in np.unique(self._job_days.astype("M8[Y]")).astype(int) + 1970:
            for profile in profiles:
                for other in self.weather.usual_years(int(year), profile.variables, "M" if profile.monthly else "D"):
                    self.weather.require(profile.variables, months_of(other) if profile.monthly else days_of(other))

    def shares(self, pattern: TimePattern, lon: Floats, lat: Floats) -> Shares:
        if isinstance(pattern.driver, Evaporation):
            return partial(self._evaporation, pattern, lon, lat)

        @lru_cache(maxsize=2)
        def year_shares(year: int) -> tuple[Ints, YearShares]:
            return self.year(pattern, lon, lat, year)

        def in_year(year: int, these: Ints, adjusted: bool) -> Series:
            site, shares = year_shares(year)
            if isinstance(pattern.driver, Measured):
                return Series(site, with_measured(shares, pattern.driver, year, these, adjusted))
            return Series(site, shares.at(these, adjusted))

        def at(hours: Hours, adjusted: bool) -> Series:
            years, hour_of_year = year_and_hour(hours)
            site, values = aligned(
                [in_year(int(year), hour_of_year[years == year], adjusted) for year in np.unique(years)]
            )
            return Series(site, np.concatenate(values))

        return at

    def _evaporation(self, pattern: TimePattern, lon: Floats, lat: Floats, hours: Hours, adjusted: bool) -> Series:
        """Eq. 9 of Guevara et al. (2020), by UTC day."""
        days, day = np.unique(hours.astype("M8[D]"), return_inverse=True)
        whole = (days.astype("M8[h]")[:, None] + np.arange(24)).ravel()
        site, temperature = self.weather.hourly("temperature", lon, lat, whole, int(str(self._job_days[0])[:4]))
        temperature = temperature.reshape(len(days), 24, -1)
        daily: Floats = np.take(np.ravel(pattern.driver), np.digitize(temperature.mean(axis=1), EVAPORATION_BANDS_C))  # type: ignore[arg-type]
        daily *= adjustment_factors(days, pattern.adjustments if adjusted else ())[:, None]
        return Series(site, daily[day] * evaporation_hour_shares(temperature)[day, hours.astype(np.int64) % 24])

    def year(self, pattern: TimePattern, lon: Floats, lat: Floats, year: int) -> tuple[Ints, YearShares]:
        """Each position's site, and the year's shares at the sites."""
        local = local_year(pattern.clock, year, pattern.standard_time)
        month, week, hour = (
            self._sampled(item, lon, lat, year) for item in (pattern.month, pattern.week, pattern.hour)
        )
        if isinstance(pattern.day, WeatherProfile):
            driven = self._driven(pattern.day, month, lon, lat, year)
            site, (both, weeks, hours) = aligned([driven, week, hour])
            days, usual = (
                on_local_days(local, item) * (weeks[local.weekdays] if pattern.day.monthly else 1) for item in both
            )
        elif pattern.day is not None:
            site, (listed, hours) = aligned([self._sampled(pattern.day, lon, lat, year), hour])
            days = usual = on_local_days(local, listed)
        else:
            site, (months, weeks, hours) = aligned([month, week, hour])
            days = usual = month_by_week(local, months, weeks)
        hours = hours[:, :1] if not isinstance(pattern.hour, GriddedProfile) else hours
        return site, YearShares(local, days, hours, pattern.adjustments, usual)

    def _sampled(self, weights: Any, lon: Floats, lat: Floats, year: int) -> Series:
        if not isinstance(weights, GriddedProfile):
            return Series(np.zeros(len(lon), np.int64), np.array(weights, float)[:, None])
        from emisbase.etl.profiles.gridded_profiles import sample_gridded_profile

        wanted = self.weather.choice if isinstance(self.weather.choice, int) else year
        return sample_gridded_profile(weights, self._folder, lon, lat, wanted, self.journal)

    def _driven(self, profile: WeatherProfile, month: Series, lon: Floats, lat: Floats, year: int) -> Series:
        self._report(profile, year)
        places = hashlib.sha256(
            b"".join(np.ascontiguousarray(item).tobytes() for item in (lon, lat, *month))
        ).hexdigest()
        key = content_key(self.weather.key, profile.method, profile.parameters, year, places)
        return cached_day_weights(
            self._db, key, profile.name, year, lambda: self._derive(profile, month, lon, lat, year)
        )

    def _report(self, profile: WeatherProfile, year: int) -> None:
        if profile.name == "livestock" and {share for _, share in profile.parameters} == {1}:
            self.journal.note(
                "The profile livestock weighs barns and storage alike; set their shares in weather_profiles."
            )
        for name in set(profile.variables) & self.weather.constants.keys():
            self.journal.note(f"Where the weather has no {name}, it is taken as {self.weather.constants[name]:g}.")
        if self.weather.choice:
            years = self.weather.usual_years(year, profile.variables, "M" if profile.monthly else "D")
            verb = "are normalised against" if self.weather.choice == "forecast" else "follow"
            self.journal.note(f"Day profiles {verb} the weather of {', '.join(map(str, years))}.")
        if self.weather.choice == "forecast" and not profile.monthly:
            lacking = self._job_days[~self.weather.covers(profile.variables, self._job_days)]
            if len(lacking):
                self.journal.warn(
                    f"The weather lacks all or part of {spans_in_words(lacking)}; the climatology stands in."
                )

    def _derive(self, profile: WeatherProfile, month: Series, lon: Floats, lat: Floats, year: int) -> Series:
        if (step := f"Day profile {profile.name.partition('#')[0]} for {year}") not in self._announced:
            self._announced.add(step)
            self.journal.step(step)
        days = days_of(year)
        steps = days.astype("M8[M]") if profile.monthly else days
        years = self.weather.usual_years(year, profile.variables, "M" if profile.monthly else "D")
        usual = self._drivers(profile, lon, lat, moved_by_years(steps, years[0] - year))
        for other in years[1:]:
            site, both = aligned([usual, self._drivers(profile, lon, lat, moved_by_years(steps, other - year))])
            usual = Series(site, both[0] + both[1])
        known = self.weather.covers(profile.variables, days) & (
            self.weather.choice == "forecast" and not profile.monthly
        )
        # Unknown days repeat a known one here, and are replaced by the climatology below.
        own = self._drivers(profile, lon, lat, np.where(known, days, days[known][0])) if known.any() else usual
        site, (total, actual, months) = aligned([usual, own, month])
        mean = total / len(years)
        drivers = np.where(known[:, None], actual, mean)
        return Series(
            site, np.stack([profile.weights(item, mean, month_index(days), months) for item in (drivers, mean)])
        )

    def _drivers(self, profile: WeatherProfile, lon: Floats, lat: Floats, times: Hours) -> Series:
        variables: Sequence[str] = profile.variables
        site, values = aligned([self.weather.sample(variable, lon, lat, times) for variable in variables])
        return Series(site, profile.drivers(dict(zip(variables, values, strict=True))))
