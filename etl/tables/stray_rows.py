"""Telling the rows of units, totals and footnotes at the ends of a table from its data."""

from __future__ import annotations

import math
import re
from typing import Any

import pandas as pd

from emisbase.etl.tables.cells import cell_text

# Not the digits in a unit such as m2 or h-1.
_FIGURE = re.compile(r"(?<![\w/-])-?\d")
_TOTAL = re.compile(r"(grand |sub)?(totals?|totale|sum|summe|suma|gesamt)\b", re.IGNORECASE)
_LAST_ROWS = 5


def looks_stray(cells: pd.DataFrame, line: Any, filled: list[str]) -> bool:
    """Of a row that is faulty anyway. The columns `filled` by an option say nothing about it."""

    def texts(line: Any) -> set[str]:
        return {cell_text(cell) for cell in cells.loc[line].drop(filled)} - {""}

    lines = cells.index
    if line == lines[0]:
        below = texts(lines[1]) if len(lines) > 1 else ()
        return any(map(_FIGURE.search, below)) and not any(map(_FIGURE.search, texts(line)))
    if line < lines[-_LAST_ROWS:][0]:
        return False
    return (len(texts(line)) < 2 and len(cells.columns) > 2) or any(map(_TOTAL.match, texts(line)))


def ends_with_sum(cells: pd.DataFrame, values: pd.Series) -> bool:
    """Whether the last row is named a total, and adds up these values. A sector or a profile may rightly do so."""
    if len(values) < 2 or "id" in cells or not math.isclose(values.iloc[-1], values.iloc[:-1].sum(), rel_tol=1e-3):
        return False
    last = cells.iloc[-1].map(cell_text)
    return bool(values.iloc[-1]) and any(map(_TOTAL.fullmatch, last)) and not _TOTAL.match(last.get("sector", ""))
