"""Growing crops: fertiliser, dust from field work, and farm machinery."""

from __future__ import annotations

from typing import TYPE_CHECKING

from emisbase.etl.activity.settings import WithParameters
from emisbase.etl.config.inputs import Kind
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
