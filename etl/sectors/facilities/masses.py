"""A facility's mass from its activity (Guevara et al. 2020, Eq. 3), or from measured hours."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from emisbase.etl.config.inputs import InputFile
from emisbase.etl.profiles.measurements.series import TIME_ALIASES, TIME_COLUMNS, read_series, refuse_repeated_times
from emisbase.etl.sectors.facilities.factor_tables import POWER_PLANT_FACTORS
from emisbase.etl.sectors.facilities.settings import MeasuredHours
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.table import Table, one_of, side_table
from emisbase.models.support.activity_units import activity_measure, factor_measure
from emisbase.models.support.errors import BadValue, did_you_mean
from emisbase.models.support.pollutants import kg_per_unit, pollutant_name
from emisbase.models.support.unit_spelling import with_slashes

ACTIVITY_COLUMNS = ("activity", "activity_unit", "fuel", "factor", "factor_unit")


def masses_from_activity(table: Table) -> pd.DataFrame:
    """Activity times the row's own factor, or else times the Tier 1 factors of its fuel. Indexed by line."""
    tier1 = {row["fuel"]: row for row in table.file.factors(POWER_PLANT_FACTORS)}
    amounts, factors = table.numbers("activity", required=False), table.numbers("factor", required=False)
    units, fuels, factor_units, pollutants = (
        table.texts(name, False) for name in ("activity_unit", "fuel", "factor_unit", "pollutant")
    )
    rows = []
    for line in table.lines[amounts.notna()]:
        with table.problems.collecting(table.file.name, int(line)):
            measure = activity_measure(units[line] or "")
            if np.isnan(factors[line]):
                given = {
                    name: (float(value), "g/GJ")
                    for name, value in tier1[one_of(tier1)(fuels[line] or "")].items()
                    if name != "fuel" and value is not None
                }
            else:
                given = {
                    pollutant_name(pollutants[line] or "", table.file.extra_pollutants): (
                        factors[line],
                        factor_units[line] or "",
                    )
                }
            for pollutant, (factor, unit) in given.items():
                per = factor_measure(unit, pollutant)
                if per.unit != measure.unit:
                    raise BadValue(
                        f"an activity in '{units[line] or ''}' does not fit a factor in '{unit}'", "Correct a unit."
                    )
                rows.append((line, pollutant, amounts[line] * measure.size * factor * per.size))
    return pd.DataFrame(rows, columns=["line", "pollutant", "mass_kg"]).set_index("line").rename_axis(None)


def with_measured_hours(measured: pd.DataFrame, described: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """Measured hours become shares of the annual mass, which is at least their sum. `described` has no masses."""
    rows, extra = rows.reset_index(drop=True).assign(driver=None), []
    for (facility, pollutant), hours in measured.groupby(["facility", "pollutant"]):
        listed = rows[(rows["facility"] == facility) & (rows["pollutant"] == pollutant)]
        if len(listed) > 1:
            raise BadValue(
                f"{facility} has measured hours and several rows of {pollutant}", "Give each stack its own ID."
            )
        annual_kg = max(listed["mass_kg"].sum(), hours["kg"].groupby(hours["hour"].dt.year).sum().max())
        stamps = hours["hour"].to_numpy().astype("M8[h]").astype(np.int64).tolist()
        driver = {"hours": stamps, "shares": (hours["kg"] / (annual_kg or 1)).tolist()}
        base = described[described["facility"] == facility][:1] if listed.empty else listed
        extra.append(base.assign(pollutant=pollutant, mass_kg=annual_kg, driver=[driver]))
        rows = rows.drop(listed.index)
    return pd.concat([rows, *extra])


def read_measured_hours(file: InputFile, settings: MeasuredHours, listed: pd.Series) -> pd.DataFrame:
    """Columns facility, pollutant, hour and kg, for facilities among the `listed`."""
    known = {name.casefold(): name for name in listed.dropna()}

    def facility(text: str) -> str:
        if text.casefold() not in known:
            raise BadValue(f"'{text}' is not listed in {file.name}", f"{did_you_mean(text, known.values())} Add it.")
        return known[text.casefold()]

    layout = Layout(["facility", "pollutant", "value", "unit"], TIME_COLUMNS, TIME_ALIASES | {"value": ("amount",)})
    table = side_table(file, settings, layout)
    facilities = table.convert("facility", facility)
    pollutants = table.convert("pollutant", lambda text: pollutant_name(text, file.extra_pollutants))
    kg = table.convert("unit", _kg_per_hour)
    in_utc = settings.model_copy(update={"timezone": "UTC", "stamps_in": settings.stamps_in or settings.timezone})
    rows = read_series(table, in_utc, ["value"], facilities.fillna("") + " " + pollutants.fillna(""))
    refuse_repeated_times(table, rows, "UTC")
    found = pd.DataFrame(
        {
            "facility": facilities,
            "pollutant": pollutants,
            "hour": rows["time"].dt.floor("h"),
            "kg": rows["value"] * kg.astype(float),
        }
    )
    return found.dropna().groupby(["facility", "pollutant", "hour"], as_index=False)["kg"].mean()


def _kg_per_hour(unit: str) -> float:
    match = re.fullmatch(r"(\w+) ?/ ?(?:(s|sec|second)|h|hr|hour)", with_slashes(unit), re.IGNORECASE)
    if match is None:
        raise BadValue(f"'{unit}' is not a mass per hour or second", "Write it as in kg/h or g/s.")
    return kg_per_unit(match[1], "") * (3600 if match[2] else 1)
