"""Recreational boats."""

from __future__ import annotations

from emisbase.etl.config.inputs import Kind
from emisbase.etl.sectors.boats.factor_tables import BOAT_TYPES, BOATS_FACTORS
from emisbase.etl.sectors.boats.settings import BoatSettings
from emisbase.etl.sectors.interface import Sector

SECTOR = Sector(
    kinds={
        "boats": Kind(
            BoatSettings, f"{__name__}.reader:read_boats", read_with=[BOAT_TYPES, BOATS_FACTORS], referred_to=False
        )
    },
    factor_tables=[BOAT_TYPES, BOATS_FACTORS],
    activity_methods=["boats"],
)
