"""The options that all bottom-up inputs share."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from emisbase.etl.config.inputs import InputSettings
from emisbase.etl.config.settings import OneOrMore

Share = Annotated[float, Field(ge=0, le=1)]


class BottomUpSettings(InputSettings):
    """`relation` says how the input relates to the reported totals; `area` names the regions where it replaces them."""

    relation: Literal["within", "replace", "scale", "add"] = "within"
    area: OneOrMore[str] | None = None

    @model_validator(mode="after")
    def _area_goes_with_replace(self) -> Self:
        if (self.relation == "replace") != bool(self.area):
            raise ValueError('relation = "replace" and `area`, the codes of the regions to replace, go together')
        return self
