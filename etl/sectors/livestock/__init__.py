"""Livestock: housing, manure storage and grazing."""

from __future__ import annotations

from emisbase.etl.config.inputs import Kind
from emisbase.etl.sectors.interface import Sector
from emisbase.etl.sectors.livestock.factor_tables import ANIMAL_TYPES
from emisbase.etl.sectors.livestock.settings import LivestockSettings

SECTOR = Sector(
    kinds={
        "livestock": Kind(
            LivestockSettings, f"{__name__}.reader:read_livestock", read_with=[ANIMAL_TYPES], referred_to=False
        )
    },
    factor_tables=[ANIMAL_TYPES],
    activity_methods=["livestock"],
)
