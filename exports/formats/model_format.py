"""What the formats for particular models share."""

from __future__ import annotations

from typing import Annotated, Literal, TypeVar

from pydantic import Field

from emisbase.etl.config.settings import Settings
from emisbase.exports.formats.base import Format
from emisbase.models.speciation.mechanism import Mechanism


class ModelOptions(Settings):
    """`zero_species` adds species that the model insists on and the mechanism lacks, each with 'mol' or 'g'."""

    compress: bool = False
    zero_species: dict[Annotated[str, Field(pattern=r"^[A-Za-z]\w*$")], Literal["mol", "g"]] = Field(default={})


Options = TypeVar("Options", bound=ModelOptions)


class ModelFormat(Format[Options]):
    def adapt(self, mechanism: Mechanism) -> Mechanism:
        added = {name: unit for name, unit in self.options.zero_species.items() if name not in mechanism.species}
        return Mechanism(mechanism.name, {**mechanism.species, **added}, mechanism.profiles)
