"""The sector's factor tables. Their built-in rows are in factors/."""

from __future__ import annotations

from pathlib import Path

from emisbase.etl.reference.factor_tables import FactorTable, Number, Text, share

_FOLDER = Path(__file__).parent / "factors"
PLANT_TYPES = range(1, 16)
LEAF_AGES = ("new", "growing", "mature", "old")
_CATEGORIES = ("isoprene", "monoterpenes", "sesquiterpenes", "methanol", "acetone", "other_voc")
_CLASS = Text("class", "MEGAN's class of compounds")

PLANT_FACTORS = FactorTable(
    "plant_factors",
    "Biogenic emission factors by class of compounds and plant type",
    _FOLDER,
    [_CLASS],
    [
        Number(f"type_{n}", f"The factor of plant type {n}, in micrograms per square metre and hour")
        for n in PLANT_TYPES
    ],
)
PLANT_COMPOUNDS = FactorTable(
    "plant_compounds",
    "How each class of biogenic compounds responds to temperature, light and leaf age",
    _FOLDER,
    [_CLASS],
    [
        Text("category", "What it is reported under", choices=_CATEGORIES),
        Number("beta", "The temperature coefficient of the light-independent part, per K"),
        share("light_share", "The light-dependent share"),
        Number("ct1", "MEGAN's coefficient CT1"),
        Number("ceo", "MEGAN's coefficient Ceo"),
        *(Number(age, f"The relative emission of {age} leaves") for age in LEAF_AGES),
    ],
)
SOIL_BIOMES = FactorTable(
    "soil_biomes",
    "Soil NO factors by biome",
    _FOLDER,
    [Text("biome", "The biome's code in the map", convert=str.lower)],
    [
        Text("description", "What the biome covers", required=False),
        Number("wet", "The factor of wet soil, in ng N per square metre and second"),
        Number("dry", "The factor of dry soil, in ng N per square metre and second"),
        Number("stomatal_area", "The stomatal area index"),
        Number("tropical_stomatal_area", "The stomatal area index within 30 degrees of the equator"),
        Number("rain_forest", "1 where the flux does not follow the temperature, else 0"),
        Number("always_wet", "1 where the soil counts as always wet, else 0"),
    ],
)
TERMITE_HABITATS = FactorTable(
    "termite_habitats",
    "Termite biomass and CH4 flux by habitat",
    _FOLDER,
    [Text("habitat", "The habitat; a name that ends in _arid is its dry variant", convert=str.lower)],
    [
        Number("biomass_g_m2", "Grams of termites per square metre"),
        Number("flux_a", "Micrograms of CH4 per gram of termites and hour, in the Americas and Australia"),
        Number("flux_b", "Micrograms of CH4 per gram of termites and hour elsewhere"),
    ],
)
