"""The text files of CAMS-REG, TNO-MACC and EMEP: a column per pollutant, or a row per pollutant with its unit."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from emisbase.etl.sectors.gridded.collection import Collection
from emisbase.etl.sectors.gridded.listed import CAMS_REG, EMEP, TNO_MACC, add_rows, annual_kg
from emisbase.etl.sectors.gridded.text_rows import LAYOUT
from emisbase.etl.sectors.gridded.units import Unit, read_unit
from emisbase.etl.tables.layout import squash
from emisbase.models.support.errors import BadValue


def add_text(collection: Collection, rows: pd.DataFrame) -> None:
    if "year" in rows:
        years = {int(year) for year in rows["year"].unique()}
        year = collection.choose_year(years)
        rows = rows[rows["year"] == year] if len(years) > 1 else rows
    totals = (
        rows["sector"].map(lambda code: bool(re.fullmatch(r"(n\d\d)?(nt|nationaltotal)", squash(code)))).to_numpy(bool)
    )
    if totals.any():
        collection.file.journal.note(
            f"{totals.sum():,} rows of national totals are left out, as they repeat the sectors."
        )
        rows = rows[~totals]
    if "type" not in rows:
        rows = rows.assign(type=pd.Categorical(["A"] * len(rows)))
    stated = read_unit(collection.settings.unit, "unit") if collection.settings.unit else None
    if "emission" not in rows:
        columns = [name for name in rows if name not in LAYOUT.names]
        masses = {name: annual_kg(collection, name, rows[name].to_numpy(), stated or Unit("kg")) for name in columns}
        return add_rows(collection, rows, masses, [CAMS_REG, TNO_MACC])
    if lacking := {"pollutant", "unit"} - set(rows):
        raise BadValue(f"the column '{lacking.pop()}' is missing", "Give the file in EMEP's layout.")
    masses = {}
    for (name, unit), members in rows.groupby(["pollutant", "unit"], observed=True).indices.items():
        if squash(name) == "pmcoarse":
            collection.file.journal.warn("PMcoarse is left out, as it is taken to be PM10 less PM2.5. Load those two.")
            continue
        kg = masses.setdefault(str(name), np.zeros(len(rows)))
        kg[members] = annual_kg(collection, str(name), rows["emission"].to_numpy()[members], stated or Unit(str(unit)))
    return add_rows(collection, rows, masses, [EMEP])
