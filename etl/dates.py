"""Dates and times as people write them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import Any

import pandas as pd
from dateutil import parser

from emisbase.etl.sheets import cell_text
from emisbase.etl.table import Table
from emisbase.models.errors import BadValue

_YEAR_LAST = re.compile(r"(\d\d?)([./-])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
_MIDNIGHT_AT_END = re.compile(r"(?<=[ T])24(?=:00)")
_SPREADSHEET_DAY = re.compile(r"[1-7]\d{4}(\.\d+)?")
_UNSET = (datetime(1, 1, 1), datetime(4, 1, 1))


def _order(texts: Iterable[str]) -> str | None:
    """Whether day or month comes first, if any date shows it. Dates with points have the day first."""
    found = [match for text in texts if (match := _YEAR_LAST.match(text))]
    day_first = any(int(match[1]) > 12 or match[2] == "." for match in found)
    month_first = any(int(match[3]) > 12 for match in found)
    return None if day_first == month_first else "dmy" if day_first else "mdy"


def parse_moment(cell: Any, order: str | None) -> datetime:
    if isinstance(cell, date):
        return cell if isinstance(cell, datetime) else datetime(cell.year, cell.month, cell.day)
    text, late = _MIDNIGHT_AT_END.subn("00", cell_text(cell))
    try:
        return datetime.fromisoformat(text) + timedelta(days=late)
    except ValueError:
        pass
    if _SPREADSHEET_DAY.fullmatch(text):
        return datetime(1899, 12, 30) + timedelta(seconds=round(float(text) * 86400))
    match = _YEAR_LAST.match(text)
    if match and order is None and int(match[1]) != int(match[3]):
        raise BadValue(
            f"'{text}' could have the day or the month first", 'Add date_order = "dmy" or "mdy" to this input.'
        )
    try:
        moment, other = (parser.parse(text, dayfirst=bool(match) and order == "dmy", default=unset) for unset in _UNSET)
    except (ValueError, OverflowError):
        moment, other = _UNSET
    if moment != other or (match and order and moment.day != int(match[1 if order == "dmy" else 3])):
        raise BadValue(f"'{cell_text(cell)}' is not a date", "Write it as in 2019-07-15 or 2019-07-15 08:00.")
    return moment + timedelta(days=late)


def read_moments(table: Table, name: str, required: bool = True) -> pd.Series:
    texts = (cell for cell in table.cells.get(name, ()) if isinstance(cell, str))
    order = table.settings.date_order or _order(texts)
    return table.convert(name, lambda cell: parse_moment(cell, order), required, raw=True)
