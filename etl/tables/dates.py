"""Dates and times as people write them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta, timezone
from typing import Any

import pandas as pd
from dateutil import parser

from emisbase.etl.tables.cells import cell_text, code_text
from emisbase.etl.tables.table import Table
from emisbase.models.support.errors import Ambiguous, BadValue

_YEAR_LAST = re.compile(r"(\d\d?)([./-])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
_MIDNIGHT_AT_END = re.compile(r"(?<=[ T])24(?=:00)")
_SPREADSHEET_DAY = re.compile(r"[1-7]\d{4}([.,]\d+)?")
_CLOCK = re.compile(r"(\d\d?)[:h](\d\d)(?::(\d\d))?\s*([ap]m)?", re.IGNORECASE)
# dateutil would read UTC+1 as one hour behind UTC.
_NAMED_OFFSET = re.compile(r"\(?\b(?:UTC|GMT) ?([+-][\d:]+)\)?")
_ZONE_HOURS = {"WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
_MONTHS = "january february march april may june july august september october november december".split()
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
    text, late = _MIDNIGHT_AT_END.subn("00", _NAMED_OFFSET.sub(r"\1", code_text(cell)))
    try:
        return datetime.fromisoformat(text) + timedelta(days=late)
    except ValueError:
        pass
    if _SPREADSHEET_DAY.fullmatch(text):
        # To the minute, as a day with a few decimals falls just short of its hour.
        return datetime(1899, 12, 30) + timedelta(minutes=round(float(text.replace(",", ".")) * 1440))
    match = _YEAR_LAST.match(text)
    if match and order is None and int(match[1]) != int(match[3]):
        raise Ambiguous(
            f"'{text}' could have the day or the month first", 'Add date_order = "dmy" or "mdy" to this input.'
        )
    try:
        day_first = bool(match) and order == "dmy"
        moment, other = (parser.parse(text, default=unset, dayfirst=day_first, tzinfos=_zone) for unset in _UNSET)
    except (ValueError, OverflowError):
        moment, other = _UNSET
    if moment != other or (match and order and moment.day != int(match[1 if order == "dmy" else 3])):
        raise BadValue(f"'{cell_text(cell)}' is not a date", "Write it as in 2019-07-15 or 2019-07-15 08:00.")
    return moment + timedelta(days=late)


def _zone(name: str | None, offset_s: int | None) -> timezone | None:
    """Other names, such as CST, stand for several zones."""
    if offset_s is None and name and name not in _ZONE_HOURS:
        raise ValueError(name)
    if offset_s is not None:
        return timezone(timedelta(seconds=offset_s))
    return timezone(timedelta(hours=_ZONE_HOURS[name])) if name else None


def read_moments(table: Table, name: str, *alike: str) -> pd.Series:
    """The dates in the columns `alike` help to show whether the day or the month comes first."""
    columns = (table.unfiltered[column].unique() for column in (name, *alike) if column in table.unfiltered)
    order = table.settings.date_order or _order(cell for cells in columns for cell in cells if isinstance(cell, str))
    return table.convert(name, lambda cell: parse_moment(cell, order), raw=True)


def clock_hours(cell: Any) -> float | None:
    """The hours since midnight of a time of day such as 08:30, or None for anything else."""
    if isinstance(cell, timedelta):
        return cell / timedelta(hours=1)
    match = _CLOCK.fullmatch(f"{cell:%H:%M:%S}" if isinstance(cell, time) else cell_text(cell))
    if match is None or int(match[2]) > 59:
        return None
    hour = int(match[1]) % 12 + 12 * (match[4].lower() == "pm") if match[4] else int(match[1])
    return hour + int(match[2]) / 60 + int(match[3] or 0) / 3600


def month_number(text: str) -> int:
    for number, name in enumerate(_MONTHS, 1):
        if text.lstrip("0") == str(number) or (len(text) >= 3 and name.startswith(text.lower().rstrip("."))):
            return number
    raise BadValue(f"'{text}' is no month", "Write its number, from 1 to 12, or its English name.")


def year_number(text: str) -> int:
    """A spreadsheet may have put a thousands separator into it."""
    match = re.fullmatch(r"(1(?=\W?[789])|2(?=\W?[012]))\W?(\d{3})(\.0*)?", text)
    if match is None:
        raise BadValue(f"'{text}' is not a year", "Write it with four digits.")
    return int(match[1] + match[2])
