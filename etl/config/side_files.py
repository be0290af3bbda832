"""Options that name a further table or raster, which is read along with an input's own file."""

from __future__ import annotations

from typing import Annotated

from pydantic import BeforeValidator, Field, PositiveFloat

from emisbase.etl.config.inputs import InputSettings
from emisbase.etl.config.settings import OneOrMore, Settings

_JustAPath = BeforeValidator(lambda value: {"path": value} if isinstance(value, str) else value)


class _SideTable(InputSettings):
    kind: str = "side table"
    path: OneOrMore[str] = Field(min_length=1, max_length=1)


class _SideRaster(Settings):
    path: str
    crs: str | int | None = None
    band: int = Field(default=1, ge=1)
    nodata: float | None = None
    layer: str | None = None
    scale: PositiveFloat = 1


# Each is written as a path, or as a table of a path and its reading options.
SideTable = Annotated[_SideTable, _JustAPath]
SideRaster = Annotated[_SideRaster, _JustAPath]


class WithSides(InputSettings):
    """The settings of a kind with side files."""

    def other_paths(self) -> list[str]:
        sides = [value for _, value in self if isinstance(value, _SideTable | _SideRaster)]
        return [side.path if isinstance(side.path, str) else side.path[0] for side in sides]
