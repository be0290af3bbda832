"""Kind `vertical_profiles`: one row per height band, or one column per band as in CoCO2 (r0_100, ..., r1500)."""

from __future__ import annotations

import re

import pandas as pd

from emisbase.etl.config.inputs import InputFile, InputSettings, Rows
from emisbase.etl.profiles.time_profiles import ID_ALIASES
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.table import Table

_COLUMNS = ("bottom_m", "top_m", "share")
_BAND = re.compile(r"r(\d+)(?:[_ ](\d+))?|(\d+)\s*[-_]\s*(\d+)\s*m?", re.IGNORECASE)
_ROUNDING = 0.01


def read_vertical_profiles(file: InputFile, settings: InputSettings) -> Rows:
    table = Table(file, settings, Layout(["id"], _COLUMNS, {"id": ID_ALIASES}))
    columns = {heading: match for heading in table.others if (match := _BAND.fullmatch(heading))}
    bands = _from_columns(table, columns) if columns and "share" not in table else _from_rows(table)
    totals = bands.groupby("name")["share"].transform("sum")
    for line, name in bands.loc[totals == 0, "name"].drop_duplicates().items():
        table.problems.add(file.name, f"all shares of '{name}' are zero", "Give it some.", int(line))
    table.check()
    if rescaled := bands.loc[(totals - 1).abs() > _ROUNDING, "name"].nunique():
        file.journal.note(f"The shares of {rescaled} profiles do not add up to 1 and were rescaled.")
    bands["share"] = bands["share"].to_numpy() / totals.to_numpy()
    return {"height_band": bands[bands["share"] > 0]}


def _from_rows(table: Table) -> pd.DataFrame:
    table.require(*_COLUMNS)
    table.expect_numbers(*_COLUMNS)
    names, (bottom, top, share) = table.codes("id"), (table.numbers(name) for name in _COLUMNS)
    table.refuse(
        top < bottom, lambda line: f"the top {top[line]:g} lies below the bottom {bottom[line]:g}", "Swap them."
    )
    table.refuse_repeats(pd.concat([names, bottom, top], axis=1))
    return table.finish(name=names, bottom_m=bottom, top_m=top, share=share)


def _from_columns(table: Table, columns: dict[str, re.Match[str]]) -> pd.DataFrame:
    """A band with no top is taken to lie at its bottom."""
    table.expect_numbers(*columns)
    names, shares = table.texts("id"), {heading: table.numbers(heading) for heading in columns}
    table.refuse_repeats(names.to_frame())
    table.others = []
    heights = {heading: sorted(float(n) for n in match.groups() if n) for heading, match in columns.items()}
    return pd.concat(
        table.finish(name=names, bottom_m=edges[0], top_m=edges[-1], share=shares[heading])
        for heading, edges in heights.items()
    )
