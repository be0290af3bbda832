"""The [scenario.NAME] tables of a project file."""

from __future__ import annotations

from typing import Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from emisbase.etl.config.jobs import SelectionSettings
from emisbase.etl.config.settings import OneOrMore, Settings


class Rule(SelectionSettings):
    scale: NonNegativeFloat | None = None
    close: OneOrMore[str] | None = None
    fleet: dict[str, str] | None = None
    speed_factor: PositiveFloat | None = None
    speed_limit_kmh: float | None = Field(default=None, ge=1)
    road_classes: OneOrMore[str] | None = None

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
