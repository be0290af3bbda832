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


def _date_or_text(value: object) -> object:
    if isinstance(value, str) and (rolling := re.fullmatch(r"today(?:\s*([+-]\s*\d{1,3}))?", value)):
        return datetime.now(UTC).date() + timedelta(days=int((rolling[1] or "0").replace(" ", "")))
    if not isinstance(value, str | date):
        raise ValueError("Write a time such as 2019-07-15T00:00:00Z")
    return value


def _whole_utc_hour(moment: datetime) -> datetime:
    utc = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    if (utc.minute, utc.second, utc.microsecond) != (0, 0, 0) or not 1800 <= utc.year <= 2200:
        raise ValueError("Give a whole UTC hour between the years 1800 and 2200")
    return utc


UtcHour = Annotated[datetime, BeforeValidator(_date_or_text), AfterValidator(_whole_utc_hour)]


class SelectionSettings(Settings):
    """What a job, or a scenario's rule, is limited to."""

    sectors: OneOrMore[str] | None = None
    categories: OneOrMore[str] | None = None
    methods: OneOrMore[str] | None = None
    pollutants: OneOrMore[str] | None = None
    regions: OneOrMore[str] | None = None
    polygon: str | None = None


class JobSettings(SelectionSettings):
    grid: str
    start: UtcHour | None = None
    hours: int | None = Field(default=None, gt=0, le=MOST_HOURS)
    format: str
    output: str | None = None
    mechanism: str | None = None
    release: int | None = Field(default=None, ge=1, lt=2**31)
    scenario: str | None = None
    schedule: Schedule | None = None
    weather: WeatherChoice | None = None
    plume_rise: bool | None = None
    plume_penetration: bool = False
    file_per_sector: bool = False
