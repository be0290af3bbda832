"""Kind `solvents`: NMVOC per head or per product, by the guidebook's factors."""

from __future__ import annotations

from emisbase.etl.activity.factor_tables import activity_key
from emisbase.etl.activity.rows import Activities
from emisbase.etl.activity.settings import ActivitySettings
from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.sectors.solvents.factor_tables import SOLVENTS_FACTORS
from emisbase.etl.tables.layout import Layout
from emisbase.models.support.activity_units import activity_measure

_DOMESTIC = "2D3a"
# Other solvent use: the sector of a product whose only factors are in an input of kind emission_factors.
_OTHER_USE = "2D3i"


def read_solvents(file: InputFile, settings: ActivitySettings) -> Rows:
    """Turn amounts of products, or numbers of people, into activities. The unit decides which factor applies."""
    activities = Activities(file, settings, Layout(["region", "product", "amount", "unit"]))
    table = activities.table
    factor_rows = activities.take_factors(SOLVENTS_FACTORS)
    rows = activities.rows(
        ["region", "product"],
        product=table.convert("product", activity_key),
        amount=table.numbers("amount"),
        measure=table.convert("unit", activity_measure),
    )
    for row in rows:
        activity = f"{row.product} per person" if row.measure.unit == "person" else row.product
        sector = factor_rows[activity]["sector"] if activity in factor_rows else _OTHER_USE
        defaults = {"proxy": ["population" if sector == _DOMESTIC else "industry > population"]}
        amount = row.amount * row.measure.size, row.measure.unit
        activities.add(row, activity, amount, (sector, row.product.replace(" ", "_")), defaults)
    return activities.finish()
