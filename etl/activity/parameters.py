"""A sector's built-in table of kinds (animals, crops, vessels), with the user's changes and additions."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from typing import Any

from emisbase.etl.config.inputs import InputFile, InputSettings
from emisbase.etl.profiles.time_profiles import REMARKS
from emisbase.etl.reference.factor_tables import FactorTable, Text
from emisbase.etl.tables.layout import Layout, squash
from emisbase.etl.tables.table import side_table
from emisbase.models.support.errors import BadValue, did_you_mean, some

Parameters = dict[str, dict[str, Any]]
_FRACTIONS = ("share", "load", "nh3", "no")


def read_parameters(file: InputFile, declared: FactorTable, changes: InputSettings | None) -> Parameters:
    """A factor table's rows by their key, with the changes that the input's `parameters` make.

    Faults are recorded and not raised, so that the table which names these kinds is checked too.
    """
    key, name = declared.keys[0].name, declared.name.replace("_", " ")
    values = [column for column in declared.values if column.name != "description"]
    columns = [column.name for column in values]
    texts = [column.name for column in values if isinstance(column, Text)]
    optional = [column.name for column in values if not column.required]
    kinds: Parameters = {
        row[key]: {column: row[column] for column in columns if row[column] is not None}
        for row in file.factors(declared)
    }
    if changes is None:
        return kinds
    table = side_table(file, changes, Layout([key], ["like", "description", *columns]))
    for heading in table.others:
        # Every column is optional, so a misspelt one would otherwise pass unnoticed.
        if squash(heading) not in REMARKS:
            remedy = f"{did_you_mean(heading, columns)} Name a column of remarks 'notes'."
            table.problems.add(table.file.name, f"unknown column '{heading}'", remedy)
    table.expect_numbers(*(column for column in columns if column not in texts))
    known = {squash(kind): kind for kind in kinds}
    names, likes = table.texts(key), table.convert("like", kind_in(kinds, name), required=False)
    table.refuse_repeats(names.dropna().map(squash).to_frame())
    given = table.frame(
        **{
            column: table.convert(column, str.lower, False)
            if column in texts
            else table.numbers(column, False, 0, _most(column))
            for column in columns
        }
    )
    for line, row in given[names.notna()].iterrows():
        kind = known.get(squash(names[line]), names[line].lower())
        kinds[kind] = kinds.get(likes[line] or kind, {}) | row.drop("line").dropna().to_dict()
        lacking = [column for column in columns if column not in (*kinds[kind], *optional)]
        if lacking and line not in table.faulty_lines:
            remedy = "Give them, or name a built-in one to copy in a column `like`."
            table.problems.add(table.file.name, f"the new {key} '{kind}' lacks {some(lacking)}", remedy, line)
    return kinds


def _most(column: str) -> float:
    return 1 if set(column.split("_")) & set(_FRACTIONS) else math.inf


def kind_in(kinds: Collection[str], name: str) -> Callable[[str], str]:
    known = {squash(kind): kind for kind in kinds}

    def find(text: str) -> str:
        if squash(text) not in known:
            raise BadValue(
                f"'{text}' is not among the {name}", f"{did_you_mean(text, kinds)} Add new ones in `parameters`."
            )
        return known[squash(text)]

    return find
