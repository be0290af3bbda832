"""The [update] table of a project file, and schedules."""

from __future__ import annotations

import zoneinfo
from typing import Annotated

from pydantic import AfterValidator, PositiveFloat

from emisbase.etl.config.settings import OneOrMore, Settings


def _cron(text: str) -> str:
    if len(text.split()) != 5:
        raise ValueError('Give the five fields of a cron line, as in "0 5 * * *"')
    return text


def _zone(name: str) -> str:
    if name not in zoneinfo.available_timezones():
        raise ValueError("Give an IANA time zone, such as Europe/Madrid")
    return name


Schedule = Annotated[str, AfterValidator(_cron)] | PositiveFloat
"""A cron line, or seconds between runs."""


class UpdateSettings(Settings):
    schedule: Schedule | None = None
    timezone: Annotated[str, AfterValidator(_zone)] = "UTC"
    jobs: OneOrMore[str] | None = None
    most_change: PositiveFloat = 0.5
    dask_scheduler: str | None = None
