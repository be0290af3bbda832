"""NMVOC from the use of solvents."""

from __future__ import annotations

from emisbase.etl.activity.settings import ActivitySettings
from emisbase.etl.config.inputs import Kind
from emisbase.etl.sectors.interface import Sector
from emisbase.etl.sectors.solvents.factor_tables import SOLVENTS_FACTORS

SECTOR = Sector(
    kinds={
        "solvents": Kind(
            ActivitySettings, f"{__name__}.reader:read_solvents", read_with=[SOLVENTS_FACTORS], referred_to=False
        )
    },
    factor_tables=[SOLVENTS_FACTORS],
    activity_methods=["solvents"],
)
