"""Kinds `month_profiles`, `week_profiles` and `hour_profiles`: an ID, then the weights."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from emisbase.etl.input_settings import InputFile, InputSettings, Rows
from emisbase.etl.layout import Layout, squash
from emisbase.etl.table import Table
from emisbase.models.errors import BadValue, some

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
HOURS = tuple(f"h{hour:02d}" for hour in range(24))
REMARKS = (
    "tot",
    "total",
    "sum",
    "rtot",
    "name",
    "description",
    "source",
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "remarks",
)
ID_ALIASES = ("profile", "profile_id", "ID_MonthFact", "ID_WeekFact", "ID_HourFact", "ID_VertProf")


def read_month_profiles(file: InputFile, settings: InputSettings) -> Rows:
    return _read(file, settings, "month", MONTHS)


def read_week_profiles(file: InputFile, settings: InputSettings) -> Rows:
    return _read(file, settings, "week", WEEKDAYS)


def read_hour_profiles(file: InputFile, settings: InputSettings) -> Rows:
    return _read(file, settings, "hour", HOURS)


def _read(file: InputFile, settings: InputSettings, role: str, steps: Sequence[str]) -> Rows:
    table = Table(file, settings, Layout(["id"], ["clock"] if role == "hour" else [], {"id": ID_ALIASES}))
    headings = _weight_columns([name for name in table.others if squash(name) not in REMARKS], steps)
    table.others = []
    table.expect_numbers(*headings)
    names, weights = table.texts("id"), np.column_stack([table.numbers(heading) for heading in headings])
    table.refuse(weights.sum(axis=1) == 0, lambda line: f"all weights of '{names[line]}' are zero", "Give it some.")
    table.refuse_repeats(names.to_frame())
    standard = table.convert("clock", _is_standard_time, required=False).astype(bool)
    return {"time_profile": table.finish(role=role, name=names, weights=weights.tolist(), standard_time=standard)}


def _weight_columns(headings: list[str], steps: Sequence[str]) -> list[str]:
    """The columns in the order of `steps`: by name or number where the headings have them, else as they stand."""
    named = [[heading for heading in headings if squash(heading).startswith(step)] for step in steps]
    if all(len(found) == 1 for found in named) and (steps is not HOURS or len(headings) == len(steps)):
        return [found[0] for found in named]
    numbered = {heading: int(match[1]) for heading in headings if (match := re.match(r"\D*(\d+)", heading))}
    if sorted(numbered.values()) in (list(range(len(steps))), list(range(1, len(steps) + 1))):
        return sorted(numbered, key=lambda heading: numbered[heading])
    if len(headings) != len(steps):
        raise BadValue(
            f"there are {len(headings)} columns of weights ({some(headings, 30)}) instead of {len(steps)}",
            f"Give the columns id, {steps[0]} to {steps[-1]}.",
        )
    return headings


def _is_standard_time(text: str) -> bool:
    if text.lower() not in ("local", "standard"):
        raise BadValue(f"unknown clock '{text}'", "Write 'local' (with summer time) or 'standard'.")
    return text.lower() == "standard"
