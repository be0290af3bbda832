"""Telling the rows of units, totals and footnotes at the ends of a table from its data."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

import pandas as pd

from emisbase.etl.tables.cells import cell_text

# The start of a number, but not the digits in a unit such as m2 or h-1.
_FIGURE = re.compile(r"(?<![\w/-])-?\d")
_TOTAL = re.compile(r"(grand |sub)?(totals?|totale|sum|summe|suma|gesamt)\b", re.IGNORECASE)
# Totals and footnotes are sought in this many rows at the end.
_LAST_ROWS = 5
# A printed total may be rounded.
_SUM_TOLERANCE = 1e-3


def looks_stray(cells: pd.DataFrame, row_number: int, filled_columns: list[str]) -> bool:
    """Return whether a faulty row seems to hold units (as the first row), or a footnote or a total (near the end).

    The `filled_columns` are ignored, as the option `fill` gives them a value in every row.
    """

    def texts_in(number: int) -> set[str]:
        return {cell_text(cell) for cell in cells.loc[number].drop(filled_columns)} - {""}

    row_numbers = cells.index
    if row_number == row_numbers[0]:
        next_has_figure = len(row_numbers) > 1 and _has_figure(texts_in(row_numbers[1]))
        return next_has_figure and not _has_figure(texts_in(row_number))
    if row_number < row_numbers[-_LAST_ROWS:][0]:
        return False
    texts = texts_in(row_number)
    is_footnote = len(texts) < 2 and len(cells.columns) > 2
    return is_footnote or any(_TOTAL.match(text) for text in texts)


def _has_figure(texts: Iterable[str]) -> bool:
    return any(_FIGURE.search(text) for text in texts)


def ends_with_sum(cells: pd.DataFrame, values: pd.Series) -> bool:
    """Return whether the last row is labelled as a total, and its value is the sum of the `values` above it.

    A sector, or a profile (in a table with an `id`), may rightly be called "total" and does not count.
    """
    if len(values) < 2 or "id" in cells:
        return False
    last_value = values.iloc[-1]
    if not last_value or not math.isclose(last_value, values.iloc[:-1].sum(), rel_tol=_SUM_TOLERANCE):
        return False
    last_row = cells.iloc[-1].map(cell_text)
    is_labelled_total = any(_TOTAL.fullmatch(text) for text in last_row)
    return is_labelled_total and not _TOTAL.match(last_row.get("sector", ""))
