"""The sector's factor tables. Their built-in rows are in factors/."""

from __future__ import annotations

from pathlib import Path

from emisbase.etl.activity.factor_tables import activity_factors
from emisbase.etl.reference.factor_tables import FactorTable, Number, Text, share

_FOLDER = Path(__file__).parent / "factors"

BOAT_TYPES = FactorTable(
    "boat_types",
    "Power, load and yearly hours, by type of recreational boat",
    _FOLDER,
    [Text("boat", "The type of boat, and its activity in boats_factors", convert=str.lower)],
    [
        Text("engine", "The kind of engine. The boat is reported under the category boat_ENGINE", convert=str.lower),
        Text("description", "What the type covers", required=False),
        Number("power_kw", "Engine power, in kW"),
        Number("hours", "Hours of use per year"),
        share("load", "The mean load of the engine, as a share of its power"),
    ],
)
BOATS_FACTORS = activity_factors("boats_factors", "Emission factors by type of recreational boat", _FOLDER)
