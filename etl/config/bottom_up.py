"""The options of facilities and of bottom-up inputs."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from emisbase.etl.config.inputs import AmountSettings, InputSettings
from emisbase.etl.config.settings import OneOrMore, Settings
from emisbase.etl.profiles.measurements.settings import SeriesSettings

Share = Annotated[float, Field(ge=0, le=1)]
Celsius = Annotated[float, Field(ge=-60, le=60)]


class BottomUpSettings(InputSettings):
    """`relation` says how the input relates to the reported totals; `area` names the regions where it replaces them."""

    relation: Literal["within", "replace", "scale", "add"] = "within"
    area: OneOrMore[str] | None = None

    @model_validator(mode="after")
    def _area_goes_with_replace(self) -> Self:
        if (self.relation == "replace") != bool(self.area):
            raise ValueError('relation = "replace" and `area`, the codes of the regions to replace, go together')
        return self


class MeasuredHours(SeriesSettings):
    kind: str = "measured"
    timezone: str = "UTC"


class FacilitySettings(AmountSettings, BottomUpSettings):
    snap_km: NonNegativeFloat = 20
    measured: MeasuredHours | None = None

    def other_paths(self) -> list[str]:
        return self.measured.path if self.measured else []


class LinkDefaults(Settings):
    speed_kmh: PositiveFloat | None = None
    heavy_share: Share | None = None
    moped_share: Share | None = None
    motorcycle_share: Share | None = None
    mode: Literal["urban", "rural", "highway"] | None = None
    fleet: str | None = None
    speed_profile: str | None = None


class WeatherDependent(BottomUpSettings):
    """`temperature_c` is the annual mean. It serves where there is no weather, or where `use_weather` is off."""

    temperature_c: Celsius | None = None
    use_weather: bool = True


class RoadSettings(WeatherDependent):
    processes: list[Literal["hot", "cold", "wear", "resuspension"]] = Field(
        default=["hot", "cold", "wear", "resuspension"], min_length=1
    )
    defaults: dict[str, LinkDefaults] = Field(default={})
    shares_in: Literal["fraction", "percent"] = "fraction"
    trip_km: float = Field(default=12, gt=0, le=25)
    mileage_correction: bool = True
    recovery_per_h: PositiveFloat = 0.0872
