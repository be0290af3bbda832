"""Dates and times as people write them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta, timezone

import pandas as pd
from dateutil import parser

from emisbase.etl.tables.cells import Cell, cell_text, code_text
from emisbase.etl.tables.table import Table
from emisbase.models.support.errors import Ambiguous, BadValue

# As in 15/07/2019, 7-15-19 or 15.7.2019. `first` and `second` are the day and the month, in either order.
_YEAR_LAST = re.compile(r"(?P<first>\d\d?)(?P<separator>[./-])(?P<second>\d\d?)(?P=separator)(\d{4}|\d\d)(?!\d)")
# The hour in "2019-07-15 24:00", which means 00:00 of the next day.
_HOUR_24 = re.compile(r"(?<=[ T])24(?=:00)")
# A spreadsheet stores a date as the days since its epoch, such as 43661.5.
_SPREADSHEET_DAY = re.compile(r"[1-7]\d{4}([.,]\d+)?")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_MINUTES_PER_DAY = 24 * 60
# As in 08:30, 8h30, 08:30:15 or 8:30 pm.
_CLOCK = re.compile(r"(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::(?P<second>\d\d))?\s*(?P<half>[ap]m)?", re.IGNORECASE)
# dateutil would read UTC+1 as one hour behind UTC, so only the offset is passed on.
_NAMED_OFFSET = re.compile(r"\(?\b(?:UTC|GMT) ?([+-][\d:]+)\)?")
# Other names, such as CST, stand for several zones, and are refused.
_UTC_OFFSET_HOURS = {"WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
_MONTHS = "january february march april may june july august september october november december".split()
_SHORTEST_MONTH_NAME = 3
# dateutil takes a missing year from a default. Two defaults then give two results, which shows that it is missing.
_TWO_DEFAULTS = (datetime(1, 1, 1), datetime(4, 1, 1))
# From 1700 to 2299, as in 2019, 2,019 or 2019.0.
_YEAR = re.compile(r"(?P<thousands>1(?=\W?[789])|2(?=\W?[012]))\W?(?P<rest>\d{3})(\.0*)?")


def read_moments(table: Table, name: str, *alike: str) -> pd.Series:
    """Return the column `name` as datetimes.

    The dates in the columns `alike` help to show whether the day or the month comes first.
    """
    order = table.settings.date_order or _proven_order(table.distinct_texts([name, *alike]))
    return table.convert(name, lambda cell: parse_moment(cell, order), raw=True)


def _proven_order(texts: Iterable[str]) -> str | None:
    """Return "dmy" or "mdy" if the dates prove just one order, else None. Dates with points have the day first."""
    dates = [match for text in texts if (match := _YEAR_LAST.match(text))]
    day_first = any(int(match["first"]) > len(_MONTHS) or match["separator"] == "." for match in dates)
    month_first = any(int(match["second"]) > len(_MONTHS) for match in dates)
    if day_first == month_first:
        return None
    return "dmy" if day_first else "mdy"


def parse_moment(cell: Cell, order: str | None) -> datetime:
    """Return the date and time in a cell, with a time zone only if the cell states one.

    `order` is "dmy" or "mdy". Without it, a date such as 01/02/2019 is refused as ambiguous.
    """
    if isinstance(cell, datetime):
        return cell
    if isinstance(cell, date):
        return datetime(cell.year, cell.month, cell.day)
    text = _NAMED_OFFSET.sub(r"\1", code_text(cell))
    text, days_later = _HOUR_24.subn("00", text)
    try:
        return datetime.fromisoformat(text) + timedelta(days=days_later)
    except ValueError:
        pass
    if _SPREADSHEET_DAY.fullmatch(text):
        days = float(text.replace(",", "."))
        # To the minute, as a day with a few decimals falls just short of its hour.
        return _SPREADSHEET_EPOCH + timedelta(minutes=round(days * _MINUTES_PER_DAY))
    moment = _parse_free_form(text, order)
    if moment is None:
        raise BadValue(f"'{cell_text(cell)}' is not a date", "Write it as in 2019-07-15 or 2019-07-15 08:00.")
    return moment + timedelta(days=days_later)


def _parse_free_form(text: str, order: str | None) -> datetime | None:
    """Read a date such as 15/07/2019 or 15 July 2019. Return None if it is no date, or has no year."""
    year_last = _YEAR_LAST.match(text)
    if year_last and order is None and int(year_last["first"]) != int(year_last["second"]):
        raise Ambiguous(
            f"'{text}' could have the day or the month first", 'Add date_order = "dmy" or "mdy" to this input.'
        )
    day_first = bool(year_last) and order == "dmy"
    try:
        moment, with_other_default = (
            parser.parse(text, default=default, dayfirst=day_first, tzinfos=_time_zone) for default in _TWO_DEFAULTS
        )
    except (ValueError, OverflowError):
        return None
    if moment != with_other_default:
        return None
    if year_last and order:
        # dateutil swaps the day and the month without a word if the stated order gives no date.
        written_day = int(year_last["first" if day_first else "second"])
        if moment.day != written_day:
            return None
    return moment


def _time_zone(name: str | None, offset_s: int | None) -> timezone | None:
    """Tell dateutil which zone a name or an offset stands for."""
    if offset_s is not None:
        return timezone(timedelta(seconds=offset_s))
    if not name:
        return None
    if name not in _UTC_OFFSET_HOURS:
        raise ValueError(name)
    return timezone(timedelta(hours=_UTC_OFFSET_HOURS[name]))


def clock_hours(cell: Cell) -> float | None:
    """Return the hours since midnight of a time of day (8.5 for 08:30), or None for anything else."""
    if isinstance(cell, timedelta):
        return cell / timedelta(hours=1)
    text = f"{cell:%H:%M:%S}" if isinstance(cell, time) else cell_text(cell)
    clock = _CLOCK.fullmatch(text)
    if clock is None or int(clock["minute"]) > 59:
        return None
    hour = int(clock["hour"])
    if clock["half"]:
        hour %= 12
        if clock["half"].lower() == "pm":
            hour += 12
    return hour + int(clock["minute"]) / 60 + int(clock["second"] or 0) / 3600


def month_number(text: str) -> int:
    """Return 1 to 12 for a month that is written as '7', '07', 'Jul.' or 'July'."""
    for number, name in enumerate(_MONTHS, 1):
        if text.lstrip("0") == str(number):
            return number
        if len(text) >= _SHORTEST_MONTH_NAME and name.startswith(text.lower().rstrip(".")):
            return number
    raise BadValue(f"'{text}' is no month", "Write its number, from 1 to 12, or its English name.")


def year_number(text: str) -> int:
    """Return a four-digit year, even if a spreadsheet has put a thousands separator into it."""
    year = _YEAR.fullmatch(text)
    if year is None:
        raise BadValue(f"'{text}' is not a year", "Write it with four digits.")
    return int(year["thousands"] + year["rest"])
