"""The options of an [[input]] that all kinds share, and what a reader is given and gives back."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field

from emisbase.etl.config.settings import OneOrMore, Settings
from emisbase.models.spatial.grid import Grid
from emisbase.models.support.errors import Problems
from emisbase.models.support.journal import Journal

if TYPE_CHECKING:
    import pandas as pd

Value = str | int | float
_NAMED_DELIMITERS = {"\\t": "\t", "tab": "\t", "space": " "}
_Delimiter = Annotated[str, BeforeValidator(lambda value: _NAMED_DELIMITERS.get(str(value).lower(), value))]


class Range(Settings):
    """Includes `min` and not `max`, so that two ranges that meet share nothing."""

    min: float | None = None
    max: float | None = None

    def holds(self, values: Any) -> Any:
        low, high = -math.inf if self.min is None else self.min, math.inf if self.max is None else self.max
        return (values >= low) & (values < high)


class InputSettings(Settings):
    kind: str
    path: OneOrMore[str] = Field(min_length=1)
    columns: dict[str, str] = Field(default={})
    values: dict[str, dict[str, Value]] = Field(default={})
    fill: dict[str, Value] = Field(default={})
    where: dict[str, Range | OneOrMore[Value]] = Field(default={})
    missing: OneOrMore[Value] = Field(default=[])
    encoding: str | None = None
    delimiter: _Delimiter | None = Field(default=None, min_length=1, max_length=1)
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    header: list[str] | None = None
    skip_rows: OneOrMore[int] = Field(default=[])
    extra_cells: Literal["refuse", "skip"] = "refuse"
    skip_empty_shapes: bool = False
    sheet: str | None = None
    layer: str | None = None
    crs: str | int | None = None
    sha256: str | None = Field(default=None, pattern="^[0-9a-fA-F]{64}$")
    timeout_s: float = Field(default=60, gt=0)
    retries: int = Field(default=3, ge=0, le=20)

    def other_paths(self) -> list[str]:
        """Further files whose content the dataset depends on."""
        return []

    def in_project(self, path: Path, year: int, grids: Iterable[Grid]) -> Self:
        """The settings with what the reader must know of the project."""
        return self


class AmountSettings(InputSettings):
    pollutants: dict[str, str] = Field(default={})
    unknown_pollutants: Literal["refuse", "skip"] = "refuse"
    duplicates: Literal["refuse", "add"] = "refuse"


class TotalsSettings(AmountSettings):
    use: Literal["report", "fill", "replace", "trend"] = "report"


@dataclass(frozen=True)
class InputFile:
    """`name` is the path as messages show it, and `folder` the project's. Side tables share its `problems`."""

    path: Path
    name: str
    folder: Path
    extra_pollutants: tuple[str, ...]
    journal: Journal
    problems: Problems = field(default_factory=Problems)


Rows = dict[str, "pd.DataFrame"]
"""What a reader makes of a file: rows for tables of the schema `input`, by table name."""

Reader = Callable[[InputFile, Any], Rows]
