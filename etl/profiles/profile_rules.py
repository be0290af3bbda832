"""Kinds `weather_profiles`, `profile_means` and `adjustments`: profiles that are rules, not lists of weights."""

from __future__ import annotations

import math
import re

import pandas as pd

from emisbase.etl.config.inputs import InputFile, InputSettings, Rows
from emisbase.etl.inventory.readers.assignments import KEYS, read_keys
from emisbase.etl.tables.dates import read_moments
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.table import Table, one_of
from emisbase.models.temporal.weather_profiles import PARAMETERS

# The lowest and the highest value of each parameter of a weather profile.
_LIMITS = {"base_c": (-10, 30), "offset": (0, math.inf), "temperature_share": (0, 1)}
_LIMITS |= dict.fromkeys(PARAMETERS["livestock"], (0, math.inf))


def read_weather_profiles(file: InputFile, settings: InputSettings) -> Rows:
    """Day profiles that follow the weather: an ID, a method such as 'heating', and any of that method's parameters."""
    table = Table(file, settings, Layout(["id", "method"], list(_LIMITS)))
    table.expect_numbers(*_LIMITS)
    names = table.texts("id")
    methods = table.convert("method", one_of(PARAMETERS))
    numbers = pd.DataFrame({name: table.numbers(name, False, *limits) for name, limits in _LIMITS.items()})
    parameters = [row.dropna().to_dict() for _, row in numbers.iterrows()]
    for row_number, method, given in zip(table.row_numbers, methods, parameters, strict=True):
        if method and (foreign := given.keys() - set(PARAMETERS[method])):
            message = f"{', '.join(sorted(foreign))} does not apply to {method}"
            table.problems.add(file.name, message, "Blank it.", row_number)
        if method == "livestock" and not sum(given.values()):
            table.problems.add(file.name, "no place has a share", "Give open_barn, closed_barn or storage.", row_number)
    table.refuse_repeats(names.to_frame())
    return {"weather_profile": table.finish(name=names, method=methods, parameters=parameters)}


def read_profile_means(file: InputFile, settings: InputSettings) -> Rows:
    """Profiles that are the mean of others: an ID, and the members' IDs in one cell, as in 'ES, PT' or 'ES+PT'."""
    table = Table(file, settings, Layout(["id", "members"]))
    names = table.texts("id")
    members = table.convert("members", lambda text: list(dict.fromkeys(re.split(r"[\s,;+]+", text))))
    table.refuse_repeats(names.to_frame())
    return {"profile_mean": table.finish(name=names, members=members)}


def read_adjustments(file: InputFile, settings: InputSettings) -> Rows:
    """Factors on the emissions of some sources from one day to another. They are stored as assignments."""
    table = Table(file, settings, Layout(["start", "factor"], ["end", *KEYS], {"start": ["date"]}))
    first_days = _day_texts(read_moments(table, "start", "end"))
    factors = table.numbers("factor")
    last_days = _day_texts(read_moments(table, "end", "start")) if "end" in table else first_days
    backwards = [last != "" and last < first for first, last in zip(first_days, last_days, strict=True)]
    table.refuse(backwards, lambda _: "the end lies before the start", "Swap them.")
    rows = table.finish(**read_keys(table), role="adjustment")
    adjustments = pd.DataFrame({"first_day": first_days, "last_day": last_days, "factor": factors.tolist()})
    # The name is what report.source_profile shows.
    names = [f"{first} {last} {factor!r}" for first, last, factor in adjustments.itertuples(index=False)]
    return {"assignment": rows.assign(profile=names), "adjustment": adjustments.assign(name=names).drop_duplicates()}


def _day_texts(moments: pd.Series) -> list[str]:
    """Dates as in '2020-03-14', and '' where a cell is faulty."""
    return [f"{moment:%Y-%m-%d}" if moment else "" for moment in moments]
