"""The landing and take-off cycles of aircraft."""

from __future__ import annotations

from emisbase.etl.config.inputs import Kind
from emisbase.etl.sectors.aviation.factor_tables import AIRCRAFT_TYPES, AVIATION_FACTORS, TAXI_TIMES
from emisbase.etl.sectors.aviation.settings import AviationSettings
from emisbase.etl.sectors.interface import Sector

SECTOR = Sector(
    kinds={
        "aviation": Kind(
            AviationSettings,
            f"{__name__}.reader:read_aviation",
            read_with=[AIRCRAFT_TYPES, TAXI_TIMES, AVIATION_FACTORS],
            referred_to=False,
        )
    },
    factor_tables=[AIRCRAFT_TYPES, TAXI_TIMES, AVIATION_FACTORS],
    activity_methods=["aviation"],
)
