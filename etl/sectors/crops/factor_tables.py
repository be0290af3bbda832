"""The sector's factor tables. Their built-in rows are in factors/."""

from __future__ import annotations

from pathlib import Path

from emisbase.etl.activity.factor_tables import activity_factors
from emisbase.etl.reference.factor_tables import FactorTable, Number, Text, share, signed

_FOLDER = Path(__file__).parent / "factors"
_STAGES = {1: "planting", 2: "growth", 3: "the time after harvest"}

CROP_TYPES = FactorTable(
    "crop_types",
    "Land class, fertilised share and calendar, by crop",
    _FOLDER,
    [Text("crop", "The crop", convert=str.lower)],
    [
        Number("land_class", "The CORINE grid code of the land that it grows on"),
        Text("dust_class", "Its crop in crop_operations_factors, or none", convert=str.lower),
        Text("bouwman_class", "Its crop in the option `bouwman`", convert=str.lower),
        share("fertilised_share", "The share of its area that is fertilised"),
        *(
            share(f"share_{n}", f"The share of the fertiliser that is applied at {stage}")
            for n, stage in _STAGES.items()
        ),
        *(Number(f"day_{n}", f"The day of the year of {stage}", required=n != 2) for n, stage in _STAGES.items()),
        *(
            Number(f"sigma_{n}", f"The standard deviation of the day of {stage}, in days")
            for n, stage in _STAGES.items()
        ),
        Number("gdd_base_c", "The base temperature of growing degree days, in degrees Celsius", required=False),
        Number("gdd_threshold", "The growing degree days at which growth begins", required=False),
    ],
)
FERTILISER_FACTORS = activity_factors(
    "fertiliser_factors", "Emission factors per mass of nitrogen applied, by fertiliser and soil pH", _FOLDER
)
BOUWMAN_SOIL_TERMS = FactorTable(
    "bouwman_soil_terms",
    "The soil's terms in the exponent of Bouwman et al. (2002)",
    _FOLDER,
    [
        Text("property", "The property of the soil", choices=("ph", "cec")),
        Number(
            "up_to", "The class's upper limit, which it includes; null for the last. CEC is in cmol/kg", required=False
        ),
    ],
    [signed("term", "The class's term")],
)
CROP_OPERATIONS_FACTORS = activity_factors(
    "crop_operations_factors", "Dust factors by crop, operation and climate", _FOLDER
)
MACHINE_TYPES = FactorTable(
    "machine_types",
    "Load and deterioration of farm machines, by kind and emission stage",
    _FOLDER,
    [Text("machine", "The kind of machine and its emission stage", convert=str.lower)],
    [
        share("load", "The mean load of the engine"),
        *(
            Number(f"deterioration_{name.lower()}", f"The share that age adds to the {name} factor")
            for name in ("NOx", "NMVOC", "CO", "PM")
        ),
    ],
)
MACHINERY_FACTORS = activity_factors(
    "machinery_factors", "Emission factors of new farm machines, by kind, emission stage and power", _FOLDER
)
