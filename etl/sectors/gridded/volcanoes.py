"""Volcano tables: a position, an altitude, and SO2 per month or per year."""

from __future__ import annotations

import pandas as pd

from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.files.vectors import POSITION_ALIASES, POSITION_COLUMNS, lonlat_shapes
from emisbase.etl.inventory.readers.amounts import read_years
from emisbase.etl.profiles.made_profiles import one_month_row
from emisbase.etl.sectors.gridded.settings import GriddedSettings
from emisbase.etl.tables.dates import month_number
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.table import Table
from emisbase.models.support.errors import BadValue
from emisbase.models.support.pollutants import kg_per_unit

LAYOUT = Layout(
    optional=["volcano", "altitude_m", "amount", "unit", "year", "month", "ground_m", *POSITION_COLUMNS],
    aliases=POSITION_ALIASES | {"volcano": ["name"], "altitude_m": ["altitude", "elevation"], "amount": ["so2"]},
)


def read_volcanoes(file: InputFile, settings: GriddedSettings) -> Rows:
    table = Table(file, settings, LAYOUT)
    if "altitude_m" not in table:
        remedy = "Give NetCDF, the text of CAMS-REG or EMEP with its header, or volcanoes with a column altitude_m."
        raise BadValue("its layout is not recognised", remedy)
    table.require("volcano", "amount", "unit")
    table.expect_numbers("altitude_m", "ground_m", "amount", "lon", "lat")
    heights = table.numbers("altitude_m", maximum=50_000) - table.numbers("ground_m", False, -500, 9000).fillna(0)
    if "ground_m" not in table:
        file.journal.warn("With no ground_m, the model's terrain height, altitudes count as heights above the ground.")
    profiles = {month: one_month_row(month) for month in range(1, 13)}
    months = table.convert("month", month_number, required="month" in table)
    rows = table.frame(
        facility=table.codes("volcano"),
        year=read_years(table),
        sector="11A",
        pollutant="SOx",
        mass_kg=table.numbers("amount") * table.convert("unit", lambda unit: kg_per_unit(unit, "SOx")).astype(float),
        stack_height_m=heights.clip(lower=0),
        profiles=[{"month": profiles[month]["name"]} if month else {} for month in months],
        snap_km=0.0,
        geom=lonlat_shapes(table),
    )
    table.refuse_repeats(rows[["facility", "year"]].assign(month=months))
    table.check()
    if settings.year:
        rows = rows[rows["year"].isna() | (rows["year"] == settings.year)].assign(year=None)
    return {"facility": rows, "time_profile": pd.DataFrame(profiles.values())}
