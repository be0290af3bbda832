"""A release that is being built, as each step of the build is given it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from emisbase.db.connection import Database
from emisbase.db.queries.profiles import time_profiles
from emisbase.db.queries.releases import Release
from emisbase.etl.profiles.temporal_allocator import TemporalAllocator
from emisbase.etl.weather.archive import Weather
from emisbase.models.support.errors import Problems
from emisbase.models.support.journal import Journal
from emisbase.models.temporal.weather_profiles import WeatherProfile


@dataclass(frozen=True)
class Build:
    """The working tables of the stage `release` exist on `db` for as long as the build lasts."""

    db: Database
    release: Release
    allocator: TemporalAllocator
    # Faults in the user's input are added here, so that the user sees all of them at once.
    problems: Problems
    journal: Journal
    # Over how many years a trend is taken; None unless the inventory asks for extrapolation.
    trend_years: int | None
    # Whether weather-driven day profiles are the default where there is weather for them.
    weather_profiles: bool

    @property
    def weather(self) -> Weather:
        return self.allocator.weather

    @cached_property
    def unusable_day_profiles(self) -> list[str]:
        """The weather-driven profiles that cannot be defaults, as a whole year of their weather is lacking."""
        profiles = time_profiles(self.db, self.release).values()
        driven = [profile for profile in profiles if isinstance(profile, WeatherProfile)]
        needs = {(profile.variables, profile.monthly) for profile in driven} if self.weather_profiles else set()
        met = {
            (variables, monthly)
            for variables, monthly in needs
            if self.weather.whole_years(variables, "M" if monthly else "D")
        }
        return [profile.name for profile in driven if (profile.variables, profile.monthly) not in met]
