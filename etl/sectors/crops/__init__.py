"""Growing crops: fertiliser, dust from field work, and farm machinery."""

from __future__ import annotations

from typing import TYPE_CHECKING

from emisbase.etl.activity.factor_tables import activity_factors as activity_factors
from emisbase.etl.activity.factor_tables import activity_key as activity_key
from emisbase.etl.activity.factor_tables import pollutant_columns as pollutant_columns
from emisbase.etl.activity.settings import ActivitySettings as ActivitySettings
from emisbase.etl.activity.settings import WithParameters
from emisbase.etl.config.bottom_up import BottomUpSettings as BottomUpSettings
from emisbase.etl.config.bottom_up import Share as Share
from emisbase.etl.config.inputs import AmountSettings as AmountSettings
from emisbase.etl.config.inputs import InputSettings as InputSettings
from emisbase.etl.config.inputs import Kind
from emisbase.etl.config.settings import OneOrMore as OneOrMore
from emisbase.etl.config.settings import Settings as Settings
from emisbase.etl.config.side_files import SideRaster as SideRaster
from emisbase.etl.config.side_files import SideTable as SideTable
from emisbase.etl.config.side_files import WithSides as WithSides
from emisbase.etl.profiles.measurements.settings import SeriesSettings as SeriesSettings
from emisbase.etl.reference.factor_tables import FactorTable as FactorTable
from emisbase.etl.reference.factor_tables import Number as Number
from emisbase.etl.reference.factor_tables import Text as Text
from emisbase.etl.reference.factor_tables import share as share
from emisbase.etl.reference.factor_tables import signed as signed
from emisbase.etl.reference.tables import sector_tree as sector_tree
from emisbase.etl.sectors.crops.factor_tables import (
    BOUWMAN_SOIL_TERMS,
    CROP_OPERATIONS_FACTORS,
    CROP_TYPES,
    FERTILISER_FACTORS,
    MACHINE_TYPES,
    MACHINERY_FACTORS,
)
from emisbase.etl.sectors.crops.settings import CropSettings, FertiliserSettings
from emisbase.etl.sectors.interface import Sector

if TYPE_CHECKING:
    from emisbase.etl.inventory.build import Build


class Crops(Sector):
    def gather(self, build: Build) -> None:
        from emisbase.etl.sectors.crops.soil_shares import store_soil_shares

        store_soil_shares(build)


SECTOR = Crops(
    kinds={
        "fertiliser": Kind(
            FertiliserSettings,
            f"{__name__}.fertiliser:read_fertiliser",
            read_with=[CROP_TYPES, FERTILISER_FACTORS, BOUWMAN_SOIL_TERMS],
            referred_to=False,
        ),
        "crop_operations": Kind(
            CropSettings,
            f"{__name__}.operations:read_crop_operations",
            read_with=[CROP_TYPES, CROP_OPERATIONS_FACTORS],
            referred_to=False,
        ),
        "machinery": Kind(
            WithParameters,
            f"{__name__}.machinery:read_machinery",
            read_with=[CROP_TYPES, MACHINE_TYPES, MACHINERY_FACTORS],
            referred_to=False,
        ),
    },
    factor_tables=[
        CROP_TYPES,
        FERTILISER_FACTORS,
        BOUWMAN_SOIL_TERMS,
        CROP_OPERATIONS_FACTORS,
        MACHINE_TYPES,
        MACHINERY_FACTORS,
    ],
    activity_methods=["fertiliser", "crop_operations", "machinery"],
)
