"""A table's cells: trimmed text, or the numbers and dates of a workbook or a vector file, and '' where blank."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from emisbase.etl.files.decoding import composed

Cell: TypeAlias = Any
"""Text, a number, a date or a time: whichever type openpyxl or GDAL gives it."""

Row = tuple[int, list[Cell]]
"""A row number, counted from 1, and the row's cells. A plain tuple, as a file may have millions of rows."""

_WHOLE_WITH_DECIMALS = re.compile(r"(-?\d+)[.,]00?")


class Percentage(float):
    """A fraction that a workbook shows as a percentage: 0.25 for 25 %."""


def tidy(text: str) -> str:
    """Return the text without surrounding spaces or invisible characters."""
    return composed(text).strip()


def cell_text(cell: object) -> str:
    """Return a cell as text. A whole number has no decimals: the number 7.0 gives '7'."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)


def code_text(cell: object) -> str:
    """Return a cell as a code. The text '7.0' gives '7', as programs that take a code for a number write it so."""
    text = cell_text(cell)
    if text[-1:] == "0" and (whole := _WHOLE_WITH_DECIMALS.fullmatch(text)):
        return whole[1]
    return text


def count_filled(cells: Iterable[Cell]) -> int:
    return sum(cell != "" for cell in cells)


def is_among(options: Iterable[object]) -> Callable[[Cell], bool]:
    """Return a test of whether a cell is one of the values that an option lists, in upper or lower case.

    The number 8 also matches the cell '08'; the text '8' does not.
    """
    texts = {code_text(option).strip().casefold() for option in options}
    numbers = {code_text(option) for option in options if not isinstance(option, str)}

    def among(cell: Cell) -> bool:
        text = code_text(cell).casefold()
        if text in texts:
            return True
        return text.isdigit() and (text.lstrip("0") or "0") in numbers

    return among
