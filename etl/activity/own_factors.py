"""Kind `emission_factors`: single factors of the user's, which replace or add to those of the factor tables."""

from __future__ import annotations

import pandas as pd

from emisbase.etl.activity.factor_tables import activity_key
from emisbase.etl.config.inputs import InputFile, InputSettings, Rows
from emisbase.etl.sectors.registry import SECTORS
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.table import Table, one_of
from emisbase.models.support.activity_units import factor_measure
from emisbase.models.support.pollutants import pollutant_name


def read_emission_factors(file: InputFile, settings: InputSettings) -> Rows:
    """Read the factors, and convert each to kilograms per standard unit of its activity."""
    methods = [method for sector in SECTORS for method in sector.activity_methods]
    table = Table(file, settings, Layout(["method", "activity", "pollutant", "factor", "unit"]))
    rows = table.frame(
        method=table.convert("method", one_of(methods)),
        activity=table.convert("activity", activity_key),
        pollutant=table.convert("pollutant", lambda text: pollutant_name(text, file.extra_pollutants)),
        kg_per_unit=table.numbers("factor"),
        unit=table.texts("unit"),
    )
    table.refuse_repeats(rows[["method", "activity", "pollutant"]])
    measures = []
    for row in rows.dropna(subset=["unit", "pollutant"]).itertuples():
        with table.problems.collecting(file.name, row.row_number):
            measures.append(factor_measure(row.unit, row.pollutant))
    table.check()
    units = pd.DataFrame(measures, rows.index)
    kg_per_unit = rows["kg_per_unit"] * units["size"]
    return {"emission_factor": rows.assign(kg_per_unit=kg_per_unit, unit=units["unit"], defaults=[{}] * len(rows))}
