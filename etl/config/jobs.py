"""The [job.NAME] tables of a project file: the keys that all formats share."""

from __future__ import annotations

import re
from datetime import UTC, date, datetime, timedelta
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from emisbase.etl.config.settings import OneOrMore, Settings
from emisbase.etl.config.updates import Schedule
from emisbase.etl.weather.settings import WeatherChoice

MOST_HOURS = 100_000
_FIRST_YEAR = 1800
_LAST_YEAR = 2200
# The database stores a release's number in 32 bits.
_RELEASE_LIMIT = 2**31
# As in "today", "today+1" or "today - 7".
_RELATIVE_DAY = re.compile(r"today(?:\s*(?P<days>[+-]\s*\d{1,3}))?")


def _resolve_today(value: object) -> object:
    """Turn "today+1" and the like into a UTC date. Pass other text and dates on to pydantic, and refuse all else."""
    if isinstance(value, str) and (relative := _RELATIVE_DAY.fullmatch(value)):
        days = int((relative["days"] or "0").replace(" ", ""))
        return datetime.now(UTC).date() + timedelta(days=days)
    if not isinstance(value, str | date):
        raise ValueError("Write a time such as 2019-07-15T00:00:00Z")
    return value


def _whole_utc_hour(moment: datetime) -> datetime:
    utc = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    is_whole_hour = utc.minute == utc.second == utc.microsecond == 0
    if not (is_whole_hour and _FIRST_YEAR <= utc.year <= _LAST_YEAR):
        raise ValueError(f"Give a whole UTC hour between the years {_FIRST_YEAR} and {_LAST_YEAR}")
    return utc


UtcHour = Annotated[datetime, BeforeValidator(_resolve_today), AfterValidator(_whole_utc_hour)]
"""A whole hour in UTC. A time that states no offset is taken as UTC."""


class SelectionSettings(Settings):
    """The sources that a job, or a scenario's rule, is limited to. A key that is left out sets no limit."""

    sectors: OneOrMore[str] | None = None
    categories: OneOrMore[str] | None = None
    methods: OneOrMore[str] | None = None  # such as "reported" or "road_hot"
    pollutants: OneOrMore[str] | None = None
    regions: OneOrMore[str] | None = None
    polygon: str | None = None  # a vector file, or well-known text in longitude and latitude


class JobSettings(SelectionSettings):
    """One export: which hours are written, on which grid and in which format."""

    grid: str  # the NAME of a [grid.NAME] table
    start: UtcHour | None = None
    hours: int | None = Field(default=None, gt=0, le=MOST_HOURS)
    format: str
    output: str | None = None
    mechanism: str | None = None  # the chemical mechanism into whose species the pollutants are split
    release: int | None = Field(default=None, ge=1, lt=_RELEASE_LIMIT)  # to export in place of the current one
    scenario: str | None = None
    schedule: Schedule | None = None
    weather: WeatherChoice | None = None
    plume_rise: bool | None = None  # false emits at the stack's top; true refuses to run without the weather for it
    plume_penetration: bool = False  # whether the boundary layer holds plumes down and mixes them
    file_per_sector: bool = False  # one file for each GNFR sector, in a folder of that name
