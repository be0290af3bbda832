"""The options of the inputs whose mass is activity times factor."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, NonNegativeFloat, PositiveFloat

from emisbase.etl.config.bottom_up import BottomUpSettings, Share
from emisbase.etl.config.inputs import InputSettings
from emisbase.etl.config.settings import OneOrMore, Settings

_JustAPath = BeforeValidator(lambda value: {"path": value} if isinstance(value, str) else value)
Angle = Annotated[float, Field(ge=1, le=60)]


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


SideTable = Annotated[_SideTable, _JustAPath]
SideRaster = Annotated[_SideRaster, _JustAPath]


class WithSides(InputSettings):
    def other_paths(self) -> list[str]:
        sides = [value for _, value in self if isinstance(value, _SideTable | _SideRaster)]
        return [side.path if isinstance(side.path, str) else side.path[0] for side in sides]


class ActivitySettings(WithSides, BottomUpSettings):
    duplicates: Literal["refuse", "add"] = "refuse"


class WithParameters(ActivitySettings):
    """`parameters` changes or extends the sector's built-in table."""

    parameters: SideTable | None = None


class ResidentialSettings(ActivitySettings):
    wood_appliances: dict[str, Share] = Field(default={})


class LivestockSettings(WithParameters):
    """`animals` names a column of heads for each animal, in place of the columns `animal` and `heads`."""

    animals: dict[str, str] = Field(default={})


class CropSettings(WithParameters):
    land_cover: SideRaster | None = None
    land_classes: dict[str, OneOrMore[int]] = Field(default={})


class BouwmanTerms(Settings):
    crop: dict[str, float]
    fertiliser: dict[str, float]
    application: float
    climate: float


class FertiliserSettings(CropSettings):
    mix: dict[str, Share] = Field(default={})
    ph: SideRaster | None = None
    cec: SideRaster | None = None
    high_ph_above: float | None = Field(default=None, ge=3, le=11)
    bouwman: BouwmanTerms | None = None


class PortSettings(WithParameters):
    areas: SideTable
    sulphur_percent: dict[Literal["bfo", "mdo"], Annotated[NonNegativeFloat, Field(le=5)]] = Field(default={})


class BoatSettings(WithParameters):
    waters: SideRaster | None = None
    marinas: SideTable | None = None
    land: SideTable | None = None


class AviationSettings(WithParameters):
    runways: SideTable
    areas: SideTable | None = None
    paths: SideTable | None = None
    approach_deg: Angle | None = None
    climb_deg: Angle | None = None


class GuidebookSettings(ActivitySettings):
    factors: SideTable
    pollutants: OneOrMore[str] = Field(default=["NOx", "CO", "NMVOC", "SOx", "NH3", "PM10", "PM2_5", "BC"])
