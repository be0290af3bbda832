"""The form that all tables of emission factors by activity have."""

from __future__ import annotations

import re
from pathlib import Path

from emisbase.etl.reference.factor_tables import FactorTable, Number, Text
from emisbase.models.support.activity_units import factor_measure
from emisbase.models.support.pollutants import MAIN_POLLUTANTS


def activity_key(*words: object) -> str:
    """The name under which an activity finds its factors: 'Natural_Gas' and 'natural gas' give the same one."""
    return re.sub(r"[\s_]+", " ", " ".join(map(str, words)).lower()).strip()


def pollutant_columns(unit: str) -> list[Number]:
    """One column for each main pollutant, in which a blank means that there is no factor."""
    return [Number(name, f"The factor for {name}, in {unit}", required=False) for name in MAIN_POLLUTANTS]


def activity_factors(name: str, description: str, folder: Path, *more_columns: Text | Number) -> FactorTable:
    """Declare a table with a row for each activity and a column for each pollutant."""
    activity = Text("activity", "The activity, as in report.activity_emission", convert=activity_key)
    unit = Text("unit", "The unit of the row's factors, such as g/GJ", convert=_factor_unit)
    return FactorTable(name, description, folder, [activity], [unit, *pollutant_columns("that unit"), *more_columns])


def _factor_unit(text: str) -> str:
    """Refuse a unit that is not a mass per unit of activity, whichever pollutant it is used for."""
    for pollutant in MAIN_POLLUTANTS:
        factor_measure(text, pollutant)
    return text
