"""Reading a time series, with one row per value or one row per day."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd

from emisbase.etl.inventory.readers.regions import timezone_name
from emisbase.etl.profiles.measurements.settings import SeriesSettings
from emisbase.etl.tables.cells import cell_text, is_among
from emisbase.etl.tables.dates import clock_hours, month_number, read_moments, year_number
from emisbase.etl.tables.layout import find_heading
from emisbase.etl.tables.table import Table
from emisbase.models.support.errors import BadValue

TIME_COLUMNS = ("time", "date", "year", "month", "day", "hour", "flag")
TIME_ALIASES = {
    "time": ("datetime", "timestamp"),
    "date": ("FDIA",),
    "year": ("ANO",),
    "month": ("MES",),
    "day": ("DIA",),
}
_NO_VALUE = ("NA", "N/A", "#N/A", "NAN", "NULL", "-")


def read_series(table: Table, settings: SeriesSettings, values: Sequence[str], sites: pd.Series) -> pd.DataFrame:
    """Columns site, time (local, at each step's start) and `values`, by line. Gaps and flagged values are NaN."""
    hourly = {int(match[1]): name for name in table.others if (match := re.fullmatch(r"(?i)H(?:OR)?(\d\d?)", name))}
    moments = _moments(table)
    if hourly and "value" not in table:
        rows = _from_days(table, settings, hourly, sites).join(moments.rename("day"))
        rows["time"] = [
            day + timedelta(hours=hour) for day, hour in zip(rows.pop("day"), rows.pop("hour").tolist(), strict=True)
        ]
    else:
        table.require(*values)
        table.expect_numbers(*values)
        rows = table.finish(site=sites, **{name: _numbers(table, settings, name, "flag") for name in values})
        early = timedelta(hours=settings.stamps == "end")
        rows["time"] = pd.Series([moment - early for moment in moments], table.lines, dtype=object)
    rows["time"] = _on_local_clock(rows["time"], settings)
    return rows


def _moments(table: Table) -> pd.Series:
    """None where a problem was recorded. Beside a `date`, `time` may be the time of day."""
    of_day = "time" in table and clock_hours(table.cells["time"].iloc[0]) is not None
    clock = "time" if of_day and ("date" in table or "day" in table) else "hour"
    if clock != "time" and "time" in table:
        moments = read_moments(table, "time")
    elif "date" in table:
        moments = read_moments(table, "date")
    elif "year" in table or "month" in table:
        moments = _from_parts(table)
    else:
        table.require("time")
        moments = read_moments(table, "time")
    if clock not in table:
        return moments
    pairs = zip(moments, table.convert(clock, _hours, raw=True), strict=True)
    return pd.Series([day + span if day and span is not None else None for day, span in pairs], table.lines, object)


def _from_parts(table: Table) -> pd.Series:
    table.require("year", "month")
    day = table.numbers("day") if "day" in table else 1
    parts = {"year": table.convert("year", year_number), "month": table.convert("month", month_number), "day": day}
    known = pd.DataFrame(parts).astype(float).dropna()
    stamps = pd.to_datetime(known, errors="coerce").dropna()
    undated = table.lines.isin(known.index.difference(stamps.index))
    table.refuse(undated, lambda _: "year, month and day make no date", "Correct them.")
    found = dict(zip(stamps.index, stamps.dt.to_pydatetime(), strict=True))
    return pd.Series([found.get(line) for line in table.lines], table.lines, dtype=object)


def _hours(cell: Any) -> timedelta:
    hours = clock_hours(cell)
    if hours is None and re.fullmatch(r"\d+([.,]\d+)?([eE][-+]?\d+)?", cell_text(cell)):
        hours = float(cell_text(cell).replace(",", "."))
    if hours is None or hours > 24:
        raise BadValue(f"'{cell_text(cell)}' is no time of day", "Write an hour from 0 to 24, or a time such as 08:30.")
    return timedelta(hours=hours)


def _numbers(table: Table, settings: SeriesSettings, name: str, flag: str | None) -> pd.Series:
    if flag in table.cells:
        if settings.valid_flags is None:
            raise BadValue(f"the column '{flag}' flags the values", 'Name the good flags, as in valid_flags = "V".')
        good = list(filter(is_among(settings.valid_flags), table.cells[flag].unique()))
        table.cells.loc[~table.cells[flag].isin(good), name] = ""
    return table.numbers(name, False, blank_for=_NO_VALUE, hint="If it marks a gap, list it in `missing`.")


def _from_days(table: Table, settings: SeriesSettings, hourly: dict[int, str], sites: pd.Series) -> pd.DataFrame:
    """Columns H01 to H24 with flags V01 to V24. Madrid's counts have half a day a row, told apart by FSEN."""
    first: pd.Series | int = 0
    if len(hourly) == 12 and (halves := find_heading("FSEN", table.others)):
        marks = table.texts(table.claim(halves)).fillna(" ")
        table.refuse(~marks.str[-1].isin(["-", "="]), lambda line: f"FSEN is '{marks[line]}'", "End it with - or =.")
        sites, first = sites + "/" + marks.str[:-1], 12 * (marks.str[-1] == "=")
    elif len(hourly) != 24:
        raise BadValue(f"there are {len(hourly)} columns of hours", "Give 24, or one column `value`.")
    flags = {number: find_heading(f"V{number:02d}", table.others) for number in hourly}
    table.others = [name for name in table.others if name not in flags.values()]
    table.expect_numbers(*hourly.values())
    values = {number - min(hourly): _numbers(table, settings, name, flags[number]) for number, name in hourly.items()}
    rows = table.finish(site=sites)
    return pd.concat(rows.assign(hour=first + hour, value=column) for hour, column in values.items())


def _on_local_clock(moments: pd.Series, settings: SeriesSettings) -> pd.DatetimeIndex:
    local = ZoneInfo(timezone_name(settings.timezone))
    written = ZoneInfo(timezone_name(settings.stamps_in)) if settings.stamps_in else None

    def converted(moment: datetime) -> datetime:
        zone = moment.tzinfo or written
        return moment.replace(tzinfo=zone).astimezone(local).replace(tzinfo=None) if zone else moment

    return pd.DatetimeIndex([converted(moment) for moment in moments])


def refuse_repeated_times(table: Table, rows: pd.DataFrame, timezone: str) -> None:
    """Only the hour that the autumn clock change repeats may come twice."""
    zone = ZoneInfo(timezone_name(timezone))
    for row in rows[rows.duplicated(["site", "time"])].drop_duplicates("line").head(100).itertuples():
        moment = row.time.to_pydatetime().replace(tzinfo=zone)
        if moment.utcoffset() == moment.replace(fold=1).utcoffset():
            remedy = "Name the column of sites with `columns`, or keep one series with `where`."
            table.problems.add(table.file.name, f"{row.time} comes twice for the site '{row.site}'", remedy, row.line)
    table.check()
