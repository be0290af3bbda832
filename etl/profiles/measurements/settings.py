"""The options of an input of kind `measurements`."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from emisbase.etl.config.grids.stated import Position
from emisbase.etl.config.inputs import InputSettings, Value
from emisbase.etl.config.settings import OneOrMore, Settings


class SiteTable(InputSettings):
    kind: str = "sites"


class Assign(Settings):
    sector: str
    region: str | None = None


class SeriesSettings(InputSettings):
    """How to read a time series. Times with no offset are on the clock `stamps_in`, by default the local one."""

    timezone: str
    stamps_in: str | None = None
    stamps: Literal["start", "end"] = "start"
    valid_flags: OneOrMore[Value] | None = None


class MeasurementSettings(SeriesSettings):
    id: str = Field(min_length=1)
    method: Literal["series", "electricity", "roadside_no2"] = "series"
    hours_by: Literal["all", "day_type", "weekday"] | None = None
    holidays: str | None = None
    exclude_years: OneOrMore[int] = Field(default=[])
    zero_days_missing: bool = False
    monthly_totals: bool = False
    sites: SiteTable | None = None
    centre: Position | None = None
    assign: Assign | None = None

    def other_paths(self) -> list[str]:
        return self.sites.path if self.sites else []
