"""The [update] table of a project file, and schedules."""

from __future__ import annotations

import zoneinfo
from typing import Annotated

from pydantic import AfterValidator, PositiveFloat

from emisbase.etl.config.settings import OneOrMore, Settings

# Minute, hour, day of the month, month and day of the week.
_CRON_FIELDS = 5


def _check_cron_line(text: str) -> str:
    if len(text.split()) != _CRON_FIELDS:
        raise ValueError('Give the five fields of a cron line, as in "0 5 * * *"')
    return text


def _check_time_zone(name: str) -> str:
    if name not in zoneinfo.available_timezones():
        raise ValueError("Give an IANA time zone, such as Europe/Madrid")
    return name


Schedule = Annotated[str, AfterValidator(_check_cron_line)] | PositiveFloat
"""A cron line, or seconds between runs."""


class UpdateSettings(Settings):
    """When the inventory is loaded again, and what follows a load."""

    schedule: Schedule | None = None
    timezone: Annotated[str, AfterValidator(_check_time_zone)] = "UTC"  # the clock that cron lines are read on
    jobs: OneOrMore[str] | None = None  # what an update exports; by default, all jobs that pin no release
    # A release is held if a pollutant or a sizeable sector grows or shrinks by more than a factor of 1 plus this.
    most_change: PositiveFloat = 0.5
    dask_scheduler: str | None = None  # the address of a Dask cluster, for exports on many machines
