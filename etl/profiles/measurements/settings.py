"""The options of an input of kind `measurements`."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from emisbase.etl.config.grids.stated import Position
from emisbase.etl.config.inputs import InputSettings, Value
from emisbase.etl.config.settings import OneOrMore, Settings


class SiteTable(InputSettings):
    """A table of the monitoring sites to use, perhaps with each one's area, group and position."""

    kind: str = "sites"


class Assign(Settings):
    """The sources that the derived profiles are assigned to."""

    sector: str
    region: str | None = None


class SeriesSettings(InputSettings):
    """How to read a time series."""

    timezone: str  # the local clock
    stamps_in: str | None = None  # the clock of times that have no offset; by default the local one
    stamps: Literal["start", "end"] = "start"  # which end of its hour a time marks
    valid_flags: OneOrMore[Value] | None = None  # the flags of the values that count


class MeasurementSettings(SeriesSettings):
    """How to derive month, week and hour profiles from a time series."""

    id: str = Field(min_length=1)  # the profiles' ID, to which a group or a pollutant may be added
    method: Literal["series", "electricity", "roadside_no2"] = "series"
    hours_by: Literal["all", "day_type", "weekday"] | None = None  # which days get an hour profile of their own
    holidays: str | None = None  # whose public holidays count as Sundays, such as ES or ES-MD
    exclude_years: OneOrMore[int] = Field(default=[])
    zero_days_missing: bool = False  # a day of only zeros is a gap
    monthly_totals: bool = False  # monthly values are sums, and are divided by their days
    sites: SiteTable | None = None
    centre: Position | None = None  # a city's centre; only the sites in a box around it are kept
    assign: Assign | None = None

    def other_paths(self) -> list[str]:
        return self.sites.path if self.sites else []
