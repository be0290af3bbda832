"""Reading a time series, with one row per value or one row per day."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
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
_HOUR_HEADING = re.compile(r"H(?:OR)?(\d\d?)", re.IGNORECASE)
_MOST_REPEATS_REPORTED = 100


def read_series(table: Table, settings: SeriesSettings, values: Sequence[str], sites: pd.Series) -> pd.DataFrame:
    """The columns site, time and those named in `values`, indexed by row number. `sites` gives each row's site.

    Times are on the local clock, at each step's start. Gaps and flagged values are NaN.
    """
    hour_columns = {int(match[1]): name for name in table.others if (match := _HOUR_HEADING.fullmatch(name))}
    moments = _moments(table)
    if hour_columns and "value" not in table:
        rows = _from_days(table, settings, hour_columns, sites).join(moments.rename("day"))
        days = rows.pop("day")
        hours = rows.pop("hour").tolist()
        rows["time"] = [day + timedelta(hours=hour) for day, hour in zip(days, hours, strict=True)]
    else:
        table.require(*values)
        table.expect_numbers(*values)
        rows = table.finish(site=sites, **{name: _valid_numbers(table, settings, name, "flag") for name in values})
        since_start = timedelta(hours=1 if settings.stamps == "end" else 0)
        rows["time"] = pd.Series([moment - since_start for moment in moments], table.row_numbers, dtype=object)
    rows["time"] = _on_local_clock(rows["time"], settings)
    return rows


def _moments(table: Table) -> pd.Series:
    """Each row's datetime, or None where a problem was recorded.

    The date is in `time`, in `date`, or in `year`, `month` and `day`. A time of day is added from `hour`, or from
    `time` if that stands beside a date and holds only a time, such as 08:30.
    """
    time_is_clock = "time" in table and clock_hours(table.cells["time"].iloc[0]) is not None
    clock_column = "time" if time_is_clock and ("date" in table or "day" in table) else "hour"
    if clock_column != "time" and "time" in table:
        moments = read_moments(table, "time")
    elif "date" in table:
        moments = read_moments(table, "date")
    elif "year" in table or "month" in table:
        moments = _from_year_month_day(table)
    else:
        table.require("time")
        moments = read_moments(table, "time")
    if clock_column not in table:
        return moments
    pairs = zip(moments, table.convert(clock_column, _since_midnight, raw=True), strict=True)
    return pd.Series(
        [day + span if day and span is not None else None for day, span in pairs], table.row_numbers, object
    )


def _from_year_month_day(table: Table) -> pd.Series:
    """Each row's date, or None if it is faulty. With no column `day`, it is the 1st."""
    table.require("year", "month")
    day = table.numbers("day") if "day" in table else 1
    year = table.convert("year", year_number)
    month = table.convert("month", month_number)
    readable = pd.DataFrame({"year": year, "month": month, "day": day}).astype(float).dropna()
    dates = pd.to_datetime(readable, errors="coerce").dropna()
    undated = table.row_numbers.isin(readable.index.difference(dates.index))
    table.refuse(undated, lambda _: "year, month and day make no date", "Correct them.")
    date_of_row = dict(zip(dates.index, dates.dt.to_pydatetime(), strict=True))
    return pd.Series([date_of_row.get(row) for row in table.row_numbers], table.row_numbers, dtype=object)


def _since_midnight(cell: object) -> timedelta:
    """A time of day, written as on a clock (08:30) or in hours (8.5)."""
    hours = clock_hours(cell)
    if hours is None and re.fullmatch(r"\d+([.,]\d+)?([eE][-+]?\d+)?", cell_text(cell)):
        hours = float(cell_text(cell).replace(",", "."))
    if hours is None or hours > 24:
        raise BadValue(f"'{cell_text(cell)}' is no time of day", "Write an hour from 0 to 24, or a time such as 08:30.")
    return timedelta(hours=hours)


def _valid_numbers(table: Table, settings: SeriesSettings, name: str, flag: str | None) -> pd.Series:
    """A column's numbers, with NaN for gaps and where the column `flag` holds none of the valid flags."""
    if flag in table.cells:
        if settings.valid_flags is None:
            raise BadValue(f"the column '{flag}' flags the values", 'Name the good flags, as in valid_flags = "V".')
        good = list(filter(is_among(settings.valid_flags), table.cells[flag].unique()))
        table.cells.loc[~table.cells[flag].isin(good), name] = ""
    return table.numbers(name, False, blank_for=_NO_VALUE, hint="If it marks a gap, list it in `missing`.")


def _from_days(table: Table, settings: SeriesSettings, hour_columns: dict[int, str], sites: pd.Series) -> pd.DataFrame:
    """The columns site, hour (from 0) and value, from a table with the values H01 to H24 and the flags V01 to V24.

    Madrid's traffic counts have half a day a row. Their column FSEN holds the direction, which is made part of the
    site, and then - for the day's first half or = for its second.
    """
    first_hour: pd.Series | int = 0
    if len(hour_columns) == 12 and (heading := find_heading("FSEN", table.others)):
        marks = table.texts(table.use_heading(heading)).fillna(" ")
        direction = marks.str[:-1]
        half = marks.str[-1]
        table.refuse(~half.isin(["-", "="]), lambda row: f"FSEN is '{marks[row]}'", "End it with - or =.")
        sites = sites + "/" + direction
        first_hour = 12 * (half == "=")
    elif len(hour_columns) != 24:
        raise BadValue(f"there are {len(hour_columns)} columns of hours", "Give 24, or one column `value`.")
    flags = {number: find_heading(f"V{number:02d}", table.others) for number in hour_columns}
    table.others = [name for name in table.others if name not in flags.values()]
    table.expect_numbers(*hour_columns.values())
    values_by_hour = {
        number - min(hour_columns): _valid_numbers(table, settings, name, flags[number])
        for number, name in hour_columns.items()
    }
    rows = table.finish(site=sites)
    return pd.concat(rows.assign(hour=first_hour + hour, value=values) for hour, values in values_by_hour.items())


def _on_local_clock(moments: pd.Series, settings: SeriesSettings) -> pd.DatetimeIndex:
    """The moments as local times without a zone. A moment's own offset comes before the option `stamps_in`."""
    local = ZoneInfo(timezone_name(settings.timezone))
    written = ZoneInfo(timezone_name(settings.stamps_in)) if settings.stamps_in else None

    def converted(moment: datetime) -> datetime:
        zone = moment.tzinfo or written
        return moment.replace(tzinfo=zone).astimezone(local).replace(tzinfo=None) if zone else moment

    return pd.DatetimeIndex([converted(moment) for moment in moments])


def refuse_repeated_times(table: Table, rows: pd.DataFrame, timezone: str) -> None:
    """Refuse a time that a site has twice, unless it lies in the hour that the autumn clock change repeats."""
    zone = ZoneInfo(timezone_name(timezone))
    repeats = rows[rows.duplicated(["site", "time"])].drop_duplicates("row_number")
    for row in repeats.head(_MOST_REPEATS_REPORTED).itertuples():
        moment = row.time.to_pydatetime().replace(tzinfo=zone)
        at_clock_change = moment.utcoffset() != moment.replace(fold=1).utcoffset()
        if not at_clock_change:
            remedy = "Name the column of sites with `columns`, or keep one series with `where`."
            table.problems.add(
                table.file.name, f"{row.time} comes twice for the site '{row.site}'", remedy, row.row_number
            )
    table.check()
