"""Fuel burnt in homes and commercial buildings."""

from __future__ import annotations

from emisbase.etl.config.inputs import Kind
from emisbase.etl.sectors.interface import Sector
from emisbase.etl.sectors.residential.factor_tables import RESIDENTIAL_FACTORS
from emisbase.etl.sectors.residential.settings import ResidentialSettings

SECTOR = Sector(
    kinds={
        "residential": Kind(
            ResidentialSettings,
            f"{__name__}.reader:read_residential",
            read_with=[RESIDENTIAL_FACTORS],
            referred_to=False,
        )
    },
    factor_tables=[RESIDENTIAL_FACTORS],
    activity_methods=["residential"],
)
