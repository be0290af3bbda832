"""Month, week, day, hour and speed profiles: an ID, then the weights."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from emisbase.etl.config.inputs import InputFile, InputSettings, Rows
from emisbase.etl.tables.layout import Layout, squash
from emisbase.etl.tables.table import Table
from emisbase.models.support.arrays import Floats
from emisbase.models.support.errors import BadValue, some
from emisbase.models.temporal.time_profiles import AREAS, DAY_TYPES, EVERY_DAY, STEPS, WEEKDAYS, TimeProfile, Variant

REMARKS = "tot total sum rtot name description source note notes comment comments remark remarks".split()
"""The headings of columns that hold no data, and are passed over without a word."""
ID_ALIASES = ("profile", "profile_id", "ID_MonthFact", "ID_WeekFact", "ID_HourFact", "ID_VertProf")
_NAMED_DAYS = {**DAY_TYPES, "weekdays": DAY_TYPES["weekday"], "weekend": (5, 6), "all": EVERY_DAY}
_COMMON_YEAR_DAYS = 365
_LARGEST_SPEED_FACTOR = 3


def read_time_profiles(file: InputFile, settings: InputSettings) -> Rows:
    """Rows of input.time_profile, for the role that the input's kind names, such as 'hour' for `hour_profiles`.

    One ID may have several rows, its variants: for urban and rural places (`area`), or for some weekdays (`days`).
    """
    role = settings.kind.removesuffix("_profiles")
    optional = {"hour": ["area", "days", "clock"], "speed": ["days"]}.get(role, ["area"])
    table = Table(file, settings, Layout(["id"], optional, {"id": ID_ALIASES, "days": ["day_type", "day", "weekday"]}))
    table.others = [name for name in table.others if squash(name) not in REMARKS]
    weights = _read_weights(table, role)
    names = table.codes("id")
    areas = table.convert("area", area_name, required=False)
    days = table.convert("days", _weekdays, required=False).map(lambda stated: stated or EVERY_DAY)
    table.refuse(~weights.any(axis=1), lambda row: f"all weights of '{names[row]}' are zero", "Give it some.")
    if role == "speed":
        implausible = ((weights <= 0) | (weights > _LARGEST_SPEED_FACTOR)).any(axis=1)
        remedy = "Give factors on the link's speed, such as 0.6 at rush hour, and not km/h."
        table.refuse(implausible, lambda _: f"a factor is 0 or above {_LARGEST_SPEED_FACTOR}", remedy)
    table.refuse_repeats(pd.concat([names, areas, table.convert("days", _weekdays, required=False)], axis=1))
    rows = table.finish(
        role=role,
        name=names,
        area=areas,
        weekdays=days.map(list),
        weights=[row[~np.isnan(row)].tolist() for row in weights],
        standard_time=table.convert("clock", _is_standard_time, required=False).astype(bool),
    )
    if "days" in table or "area" in table:
        _refuse_incomplete_profiles(table, role, rows)
    table.check()
    return {"time_profile": rows}


def _read_weights(table: Table, role: str) -> Floats:
    """The weights as (row, step). A day profile may lack the column of day 366, or leave it blank (NaN)."""
    steps = STEPS["hour" if role == "speed" else role]
    if role == "day" and len(table.others) == _COMMON_YEAR_DAYS:
        steps = steps[:_COMMON_YEAR_DAYS]
    headings = _weight_columns(table.others, steps)
    table.expect_numbers(*headings)
    columns = [table.numbers(heading, required=step < _COMMON_YEAR_DAYS) for step, heading in enumerate(headings)]
    return np.column_stack(columns)


def _refuse_incomplete_profiles(table: Table, role: str, rows: pd.DataFrame) -> None:
    for name, own_rows in rows.groupby("name"):
        variants = [Variant(*row) for row in own_rows[["area", "weekdays", "weights"]].to_numpy()]
        if lacking := lacking_variant(TimeProfile(role, variants)):
            table.problems.add(table.file.name, f"'{name}' has no {lacking}", "Add that row.", int(own_rows.index[0]))


def lacking_variant(profile: TimeProfile) -> str | None:
    """Words for the first variant that a profile lacks, such as 'rural weights for sun', or None if it is complete."""
    areas = AREAS if profile.by_area else (None,)
    for area in areas:
        days = [WEEKDAYS[day] for day in EVERY_DAY if profile.weights_on(area, day) is None]
        if days:
            what = f"{area} weights" if area else "weights"
            return what if len(days) == len(EVERY_DAY) else f"{what} for {some(days)}"
    return None


def _weight_columns(headings: list[str], steps: Sequence[str]) -> list[str]:
    """The headings in the order of `steps`: by name ('Jan'), else by number ('H0' or 'H1'), else as they stand."""
    named = [[heading for heading in headings if squash(heading).startswith(step)] for step in steps]
    if steps[0].isalpha() and all(len(found) == 1 for found in named):
        return [found[0] for found in named]
    numbered = {heading: int(match[1]) for heading in headings if (match := re.match(r"\D*(\d+)", heading))}
    if sorted(numbered.values()) in (list(range(len(steps))), list(range(1, len(steps) + 1))):
        return sorted(numbered, key=lambda heading: numbered[heading])
    _check_as_they_stand(headings, steps)
    return headings


def _check_as_they_stand(headings: list[str], steps: Sequence[str]) -> None:
    """Refuse columns that cannot be the steps in order."""
    if len(headings) != len(steps):
        raise BadValue(
            f"there are {len(headings)} columns of weights ({some(headings, 30)}) instead of {len(steps)}",
            f"Give the columns id, {steps[0]} to {steps[-1]}.",
        )
    for heading, expected in zip(headings, steps, strict=True):
        # As in Su, Mo, Tu, or in German: a heading that we half know must not contradict its place.
        start = squash(heading)[:3]
        fitting = [step for step in steps if start and step.isalpha() and step.startswith(start)]
        if len(fitting) == 1 and fitting[0] != expected:
            message = f"the column '{heading}' stands in the place of {expected}"
            raise BadValue(message, f"Order the columns from {steps[0]} to {steps[-1]}, or give them those names.")


def area_name(text: str) -> str:
    """'urban' or 'rural', in whichever case it was written. Any other text is refused."""
    if text.lower() not in AREAS:
        raise BadValue(f"unknown area '{text}'", "Write 'urban' or 'rural', or leave it blank for both.")
    return text.lower()


def _weekdays(text: str) -> tuple[int, ...]:
    """The days that a text such as 'Friday', 'mon-thu' or 'weekend' names, with 0 for Monday."""
    ends = [name.strip()[:3] for name in re.split(r"[-\u2013]| to ", text.lower())]
    if len(ends) <= 2 and set(ends) <= set(WEEKDAYS):
        first, last = WEEKDAYS.index(ends[0]), WEEKDAYS.index(ends[-1])
        if first <= last:
            return EVERY_DAY[first : last + 1]
    if text.lower() not in _NAMED_DAYS:
        raise BadValue(f"unknown days '{text}'", "Write a day, a range such as 'mon-thu', 'weekday' or 'weekend'.")
    return _NAMED_DAYS[text.lower()]


def _is_standard_time(text: str) -> bool:
    if text.lower() not in ("local", "standard"):
        raise BadValue(f"unknown clock '{text}'", "Write 'local' (with summer time) or 'standard'.")
    return text.lower() == "standard"
