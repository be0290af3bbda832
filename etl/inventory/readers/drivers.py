"""Kind `drivers`: series, such as fuel use or production, whose trend extrapolates totals."""

from __future__ import annotations

from emisbase.etl.config.inputs import InputFile, InputSettings, Rows
from emisbase.etl.inventory.readers.amounts import read_sectors, read_years
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.table import Table
from emisbase.models.support.pollutants import pollutant_name


def read_drivers(file: InputFile, settings: InputSettings) -> Rows:
    """Rows of input.driver: an amount in any unit, by region, sector and year, and perhaps by pollutant."""
    table = Table(file, settings, Layout(["region", "sector", "year", "amount"], ["pollutant"], {"amount": ["value"]}))
    rows = table.frame(
        region=table.convert("region", str.upper),
        sector=read_sectors(table),
        year=read_years(table),
        pollutant=table.convert("pollutant", lambda text: pollutant_name(text, file.extra_pollutants), required=False),
        amount=table.numbers("amount"),
    )
    table.refuse_repeats(rows[["region", "sector", "year", "pollutant"]])
    return {"driver": rows}
