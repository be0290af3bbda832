"""A table's cells: trimmed text, or the numbers and dates of a workbook or a vector file, and '' where blank."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import Any

from emisbase.etl.files.decoding import composed

Row = tuple[int, list[Any]]
"""A line number and its cells."""

_WHOLE = re.compile(r"(-?\d+)[.,]00?")


class Percentage(float):
    """A fraction that a workbook shows as a percentage."""


def tidy(text: str) -> str:
    return composed(text).strip()


def cell_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)


def code_text(cell: object) -> str:
    """Programs that take a code for a number write 7 as 7.0."""
    text = cell_text(cell)
    return whole[1] if text[-1:] == "0" and (whole := _WHOLE.fullmatch(text)) else text


def is_among(options: Iterable[object]) -> Callable[[Any], bool]:
    """Whether a cell is one of an option's values, in any case. The number 8 is also '08'; the text '8' is not."""
    texts = {code_text(option).strip().casefold() for option in options}
    numbers = {code_text(option) for option in options if not isinstance(option, str)}

    def among(cell: Any) -> bool:
        text = code_text(cell).casefold()
        return text in texts or (text.isdigit() and (text.lstrip("0") or "0") in numbers)

    return among
