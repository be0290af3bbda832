"""The options of an input of kind `weather`, and a job's choice of which weather to use."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import AfterValidator, Field, NonNegativeFloat

from emisbase.etl.config.inputs import InputSettings
from emisbase.etl.config.settings import OneOrMore
from emisbase.models.temporal.weather import UNITS


def _known(name: str) -> str:
    if name not in UNITS:
        raise ValueError(f"The weather variables are {', '.join(UNITS)}")
    return name


Variable = Annotated[str, AfterValidator(_known)]
WeatherChoice = Annotated[int, Field(ge=1800, le=2200)] | Literal["climatology", "forecast"]


class WeatherSettings(InputSettings):
    """The keys of `variables`, `units` and `constants` are our names, such as temperature."""

    variables: dict[Variable, OneOrMore[str]] = Field(default={})  # the file's names, where its layout is not known
    units: dict[Variable, str] = Field(default={})  # the true unit, where the file states none or a wrong one
    constants: dict[Variable, float] = Field(default={})  # a value to use where no file has the variable
    accumulation: Literal["step", "since_midnight", "running"] | None = None  # how amounts such as rain add up
    reach_km: NonNegativeFloat = 50  # how far a source may be from the nearest valid weather point
