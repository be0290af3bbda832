"""The factors by which measured power generation becomes a profile for each pollutant."""

from pathlib import Path

from emisbase.etl.reference.factor_tables import FactorTable, Number, Text
from emisbase.models.support.pollutants import pollutant_name

ELECTRICITY_FACTORS = FactorTable(
    "electricity_factors",
    "Emission factors that weigh each fuel's measured generation in a power profile",
    Path(__file__).parent,
    [Text("pollutant", "Standard pollutant name", convert=pollutant_name)],
    [
        Number(fuel, f"The factor for {fuel.replace('_', ' ')}, in kg/TJ")
        for fuel in ("hard_coal", "lignite", "gas", "oil", "biomass")
    ],
)
