"""Month, week, day, hour and speed profiles: an ID, then the weights."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from emisbase.etl.config.inputs import InputFile, InputSettings, Rows
from emisbase.etl.tables.layout import Layout, squash
from emisbase.etl.tables.table import Table
from emisbase.models.support.errors import BadValue, some
from emisbase.models.temporal.time_profiles import AREAS, DAY_TYPES, EVERY_DAY, STEPS, WEEKDAYS, TimeProfile, Variant

REMARKS = "tot total sum rtot name description source note notes comment comments remark remarks".split()
ID_ALIASES = ("profile", "profile_id", "ID_MonthFact", "ID_WeekFact", "ID_HourFact", "ID_VertProf")
_DAYS = {**DAY_TYPES, "weekdays": DAY_TYPES["weekday"], "weekend": (5, 6), "all": EVERY_DAY}


def read_time_profiles(file: InputFile, settings: InputSettings) -> Rows:
    role = settings.kind.removesuffix("_profiles")
    optional = {"hour": ["area", "days", "clock"], "speed": ["days"]}.get(role, ["area"])
    steps = STEPS["hour" if role == "speed" else role]
    table = Table(file, settings, Layout(["id"], optional, {"id": ID_ALIASES, "days": ["day_type", "day", "weekday"]}))
    table.others = [name for name in table.others if squash(name) not in REMARKS]
    headings = _weight_columns(table.others, steps[:-1] if role == "day" and len(table.others) == 365 else steps)
    table.expect_numbers(*headings)
    weights = np.column_stack([table.numbers(heading, required=n < 365) for n, heading in enumerate(headings)])
    names, areas = table.codes("id"), table.convert("area", area_name, required=False)
    days = table.convert("days", _weekdays, required=False).map(lambda found: found or EVERY_DAY)
    table.refuse(~weights.any(axis=1), lambda line: f"all weights of '{names[line]}' are zero", "Give it some.")
    if role == "speed":
        remedy = "Give factors on the link's speed, such as 0.6 at rush hour, and not km/h."
        table.refuse(((weights <= 0) | (weights > 3)).any(axis=1), lambda _: "a factor is 0 or above 3", remedy)
    table.refuse_repeats(pd.concat([names, areas, table.convert("days", _weekdays, required=False)], axis=1))
    rows = table.finish(
        role=role,
        name=names,
        area=areas,
        weekdays=days.map(list),
        weights=[row[~np.isnan(row)].tolist() for row in weights],
        standard_time=table.convert("clock", _is_standard_time, required=False).astype(bool),
    )
    for name, variants in rows.groupby("name") if "days" in table or "area" in table else ():
        each = [Variant(*row) for row in variants[["area", "weekdays", "weights"]].to_numpy()]
        if lacking := lacking_variant(TimeProfile(role, each)):
            table.problems.add(file.name, f"'{name}' has no {lacking}", "Add that row.", int(variants.index[0]))
    table.check()
    return {"time_profile": rows}


def lacking_variant(profile: TimeProfile) -> str | None:
    for area in AREAS if profile.by_area else (None,):
        if days := [WEEKDAYS[day] for day in EVERY_DAY if profile.weights_on(area, day) is None]:
            return f"{area or ''} weights".strip() + (f" for {some(days)}" if len(days) < 7 else "")
    return None


def _weight_columns(headings: list[str], steps: Sequence[str]) -> list[str]:
    """The columns in the order of `steps`: by name or number where the headings have them, else as they stand."""
    named = [[heading for heading in headings if squash(heading).startswith(step)] for step in steps]
    if steps[0].isalpha() and all(len(found) == 1 for found in named):
        return [found[0] for found in named]
    numbered = {heading: int(match[1]) for heading in headings if (match := re.match(r"\D*(\d+)", heading))}
    if sorted(numbered.values()) in (list(range(len(steps))), list(range(1, len(steps) + 1))):
        return sorted(numbered, key=lambda heading: numbered[heading])
    if len(headings) != len(steps):
        raise BadValue(
            f"there are {len(headings)} columns of weights ({some(headings, 30)}) instead of {len(steps)}",
            f"Give the columns id, {steps[0]} to {steps[-1]}.",
        )
    for position, heading in enumerate(headings):
        # As in Su, Mo, Tu, or in German: a heading that we half know must not contradict its place.
        fitting = [step for step in steps if step.isalpha() and step.startswith(squash(heading)[:3] or "?")]
        if len(fitting) == 1 and fitting[0] != steps[position]:
            message = f"the column '{heading}' stands in the place of {steps[position]}"
            raise BadValue(message, f"Order the columns from {steps[0]} to {steps[-1]}, or give them those names.")
    return headings


def area_name(text: str) -> str:
    if text.lower() not in AREAS:
        raise BadValue(f"unknown area '{text}'", "Write 'urban' or 'rural', or leave it blank for both.")
    return text.lower()


def _weekdays(text: str) -> tuple[int, ...]:
    ends = [name.strip()[:3] for name in re.split(r"[-\u2013]| to ", text.lower())]
    if (
        len(ends) <= 2
        and set(ends) <= set(WEEKDAYS)
        and (days := EVERY_DAY[WEEKDAYS.index(ends[0]) : WEEKDAYS.index(ends[-1]) + 1])
    ):
        return days
    if text.lower() not in _DAYS:
        raise BadValue(f"unknown days '{text}'", "Write a day, a range such as 'mon-thu', 'weekday' or 'weekend'.")
    return _DAYS[text.lower()]


def _is_standard_time(text: str) -> bool:
    if text.lower() not in ("local", "standard"):
        raise BadValue(f"unknown clock '{text}'", "Write 'local' (with summer time) or 'standard'.")
    return text.lower() == "standard"
