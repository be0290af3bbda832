"""The [scenario.NAME] and [update] tables of a project file."""

from __future__ import annotations

import zoneinfo
from typing import Annotated, Self

from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from emisbase.etl.settings import OneOrMore, Settings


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


class Rule(Settings):
    scale: NonNegativeFloat | None = None
    close: OneOrMore[str] | None = None
    fleet: dict[str, str] | None = None
    speed_factor: PositiveFloat | None = None
    speed_limit_kmh: float | None = Field(default=None, ge=1)
    sectors: OneOrMore[str] | None = None
    categories: OneOrMore[str] | None = None
    methods: OneOrMore[str] | None = None
    pollutants: OneOrMore[str] | None = None
    road_classes: OneOrMore[str] | None = None
    regions: OneOrMore[str] | None = None
    polygon: str | None = None

    @model_validator(mode="after")
    def _one_action(self) -> Self:
        actions = self.model_fields_set & {"scale", "close", "fleet", "speed_factor", "speed_limit_kmh"}
        if len(actions) != 1:
            raise ValueError("A rule has one of scale, close, fleet, speed_factor and speed_limit_kmh")
        foreign = (
            {"road_classes"} if actions <= {"scale", "close"} else {"sectors", "categories", "methods", "pollutants"}
        )
        if misplaced := self.model_fields_set & foreign:
            raise ValueError(f"{misplaced.pop()} does not apply to a rule with {actions.pop()}")
        return self


class Scenario(Settings):
    rules: list[Rule] = Field(min_length=1)


class UpdateSettings(Settings):
    schedule: Schedule | None = None
    timezone: Annotated[str, AfterValidator(_zone)] = "UTC"
    jobs: OneOrMore[str] | None = None
    most_change: PositiveFloat = 0.5
    dask_scheduler: str | None = None
