"""The options of the sector's inputs."""

from __future__ import annotations

from pydantic import Field

from emisbase.etl.activity.settings import WithParameters
from emisbase.etl.config.bottom_up import Share
from emisbase.etl.config.settings import OneOrMore, Settings
from emisbase.etl.config.side_files import SideRaster


class CropSettings(WithParameters):
    """`land_classes` gives each crop's codes in the raster `land_cover`, where they are not CORINE's."""

    land_cover: SideRaster | None = None
    land_classes: dict[str, OneOrMore[int]] = Field(default={})


class BouwmanTerms(Settings):
    """The terms in the exponent of Bouwman et al. (2002), other than those of the soil."""

    crop: dict[str, float]
    fertiliser: dict[str, float]
    application: float
    climate: float


class FertiliserSettings(CropSettings):
    """What decides the NH3 factor. Without any of these options, Tier 1 applies."""

    # The share of the nitrogen in each fertiliser, for rows that give none.
    mix: dict[str, Share] = Field(default={})
    # Maps of the soil's pH and cation exchange capacity, in place of the columns of these names.
    ph: SideRaster | None = None
    cec: SideRaster | None = None
    high_ph_above: float | None = Field(default=None, ge=3, le=11)
    bouwman: BouwmanTerms | None = None
