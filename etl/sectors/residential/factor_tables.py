"""The sector's factor tables. Their built-in rows are in factors/."""

from __future__ import annotations

from pathlib import Path

from emisbase.etl.activity.factor_tables import activity_factors
from emisbase.etl.reference.factor_tables import Text

_FOLDER = Path(__file__).parent / "factors"

RESIDENTIAL_FACTORS = activity_factors(
    "residential_factors",
    "Emission factors by use, fuel and appliance",
    _FOLDER,
    Text("table", "The guidebook's table that the row comes from", required=False),
)
