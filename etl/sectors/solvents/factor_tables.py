"""The sector's factor tables. Their built-in rows are in factors/."""

from __future__ import annotations

from pathlib import Path

from emisbase.etl.activity.factor_tables import activity_factors
from emisbase.etl.reference.factor_tables import Text
from emisbase.etl.reference.tables import sector_tree

_FOLDER = Path(__file__).parent / "factors"

SOLVENTS_FACTORS = activity_factors(
    "solvents_factors",
    "Emission factors by product, or per person",
    _FOLDER,
    Text(
        "sector",
        "The NFR code that it is reported under. 2D3a follows population, the others industry",
        convert=lambda text: sector_tree().code(text),
    ),
    Text("table", "The guidebook's table that the row comes from", required=False),
)
