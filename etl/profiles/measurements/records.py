"""From a series with gaps to each site's complete days or months."""

from __future__ import annotations

import numpy as np
import pandas as pd

from emisbase.etl.profiles.measurements.settings import MeasurementSettings
from emisbase.models.support.errors import BadValue
from emisbase.models.support.journal import Journal
from emisbase.models.temporal.clock import has_holidays, weekdays_of
from emisbase.models.temporal.derivation import Record


def complete_records(
    rows: pd.DataFrame, value: str, settings: MeasurementSettings, journal: Journal
) -> dict[str, Record]:
    """A day with a gap would tilt the profile, so only whole ones count. Values within one hour are averaged."""
    if settings.holidays and not has_holidays(settings.holidays):
        raise BadValue(f"no holidays are known for '{settings.holidays}'", "Use a code such as ES or ES-MD.")
    rows = rows[~rows["time"].dt.year.isin(settings.exclude_years)]
    time = rows["time"].dt
    hourly = time.hour.nunique() > 1
    step = "D" if hourly or (time.day != 1).any() else "M"
    keys = [rows["site"], time.normalize().rename("day"), time.hour * hourly]
    days = rows[value].groupby(keys).mean().unstack().reindex(columns=range(24 if hourly else 1))
    whole = days.dropna()
    if settings.zero_days_missing:
        whole = whole[whole.sum(axis=1) > 0]
    if whole.empty:
        raise BadValue(f"'{value}' has no complete {'day' if step == 'D' else 'month'}", "Check the times and flags.")
    records = {}
    for site, measured in whole.groupby("site"):
        dates, values = measured.index.get_level_values("day").to_numpy().astype(f"M8[{step}]"), measured.to_numpy()
        if step == "M" and settings.monthly_totals:
            values = values / ((dates + 1).astype("M8[D]") - dates.astype("M8[D]")).astype(float)[:, None]
        records[site] = Record(dates, weekdays_of(dates.astype("M8[D]"), settings.holidays), values)
    first, last = (day.to_datetime64().astype(f"M8[{step}]") for day in (rows["time"].min(), rows["time"].max()))
    span = np.arange(first, last + 1)
    expected = (
        int((~np.isin(span.astype("M8[Y]").astype(int) + 1970, settings.exclude_years)).sum()) * rows["site"].nunique()
    )
    unit, label = "days" if step == "D" else "months", "" if value == "value" else f" of {value}"
    journal.note(
        f"Coverage{label}: {len(whole):,} of {expected:,} site-{unit} are complete ({len(whole) / expected:.1%}), "
        f"at {len(records)} site(s) from {first} to {last}."
    )
    return records
