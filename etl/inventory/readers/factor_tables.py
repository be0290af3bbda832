"""The reader of every declared factor table, whether the file is the built-in one or the user's."""

from __future__ import annotations

from collections.abc import Callable

import pandas as pd

from emisbase.db.queries.factor_tables import FactorRow
from emisbase.etl.config.inputs import InputFile, InputSettings, Rows
from emisbase.etl.profiles.time_profiles import REMARKS
from emisbase.etl.reference.factor_tables import FactorTable, Number, Text
from emisbase.etl.reference.tables import packaged_source
from emisbase.etl.tables.layout import Layout, squash
from emisbase.etl.tables.table import Table, one_of
from emisbase.models.support.errors import did_you_mean, some
from emisbase.models.support.journal import Journal

# The table's view has these columns too, and what was saved from the view can be loaded as it is.
_VIEW_COLUMNS = ("inventory", "release", "file", "line")


def read_factor_table(declared: FactorTable, file: InputFile, settings: InputSettings) -> Rows:
    required = [column.name for column in declared.columns if column.required]
    optional = [column.name for column in declared.columns if not column.required]
    table = Table(file, settings, Layout(required, optional))
    _refuse_unknown_columns(table, declared)
    table.expect_numbers(*(column.name for column in declared.columns if isinstance(column, Number)))
    cells = pd.DataFrame({column.name: _read_column(table, column) for column in declared.columns})
    table.refuse_repeats(cells[[key.name for key in declared.keys]])
    table.check()

    rows = cells.astype(object).where(cells.notna(), None).to_dict("records")
    is_built_in = file.path == declared.built_in
    if not is_built_in:
        _warn_of_missing_rows(declared, rows, file)
    source = packaged_source(file.path) if is_built_in else None
    return {
        "factor_table": pd.DataFrame([{"name": declared.name, "source": source}]),
        "factor_row": pd.DataFrame({"line": table.lines, "cells": rows}),
    }


def built_in_rows(declared: FactorTable) -> list[FactorRow]:
    """The rows of the packaged table, for use where there is no release."""
    file = InputFile(declared.built_in, f"built-in {declared.name}", declared.folder, (), Journal(quiet=True))
    settings = InputSettings(kind=declared.name, path=[declared.built_in.name])
    return read_factor_table(declared, file, settings)["factor_row"]["cells"].tolist()


def _refuse_unknown_columns(table: Table, declared: FactorTable) -> None:
    """An optional column that is misspelt would otherwise be taken as blank."""
    names = [column.name for column in declared.columns]
    for heading in table.others:
        if squash(heading) not in (*REMARKS, *_VIEW_COLUMNS):
            remedy = f"{did_you_mean(heading, names)} Name a column of remarks 'notes'."
            table.problems.add(table.file.name, f"unknown column '{heading}'", remedy)


def _read_column(table: Table, column: Text | Number) -> pd.Series:
    if isinstance(column, Number):
        return table.numbers(column.name, column.required, column.minimum, column.maximum)
    return table.convert(column.name, _converter(column), column.required)


def _converter(column: Text) -> Callable[[str], str]:
    if not column.choices:
        return column.convert
    choose = one_of(column.choices)
    if column.several:
        return lambda text: "|".join(map(choose, text.split("|")))
    return choose


def _warn_of_missing_rows(declared: FactorTable, rows: list[FactorRow], file: InputFile) -> None:
    """A user who gives only the rows to change must learn that the others are gone."""

    def key_of(row: FactorRow) -> tuple[str, ...]:
        return tuple(str(row[key.name]) for key in declared.keys if row[key.name] is not None)

    given = set(map(key_of, rows))
    missing = [" ".join(key) for key in map(key_of, built_in_rows(declared)) if key not in given]
    if missing:
        file.journal.warn(
            f"It replaces the whole table {declared.name}, and lacks {len(missing)} of its rows: {some(missing)}."
        )
