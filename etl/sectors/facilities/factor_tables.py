"""The sector's factor tables. Their built-in rows are in factors/."""

from __future__ import annotations

from pathlib import Path

from emisbase.etl.activity.factor_tables import pollutant_columns
from emisbase.etl.reference.factor_tables import FactorTable, Text

_FOLDER = Path(__file__).parent / "factors"

POWER_PLANT_FACTORS = FactorTable(
    "power_plant_factors",
    "Emission factors of facilities that give only their fuel and activity",
    _FOLDER,
    [Text("fuel", "The fuel", convert=str.lower)],
    pollutant_columns("g per GJ of fuel"),
)
