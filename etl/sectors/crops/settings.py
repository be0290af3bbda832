"""The options of the sector's inputs."""

from __future__ import annotations

from pydantic import Field

from emisbase.etl.activity.settings import WithParameters
from emisbase.etl.config.bottom_up import Share
from emisbase.etl.config.settings import OneOrMore, Settings
from emisbase.etl.config.side_files import SideRaster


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
