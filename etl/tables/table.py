"""The one table reader that all kinds of input share: CSV, xlsx, or any vector format that GDAL reads."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from emisbase.etl.config.inputs import InputFile, InputSettings
from emisbase.etl.files.paths import find_file
from emisbase.etl.tables.cells import Percentage, cell_text, code_text, is_among
from emisbase.etl.tables.formats import read_table_file
from emisbase.etl.tables.layout import Layout, heading_named, nearly_named, squash
from emisbase.etl.tables.numerals import decimal_mark, parse_number
from emisbase.etl.tables.options import choose_rows, fill_and_recode
from emisbase.etl.tables.stray_rows import ends_with_sum, looks_stray
from emisbase.models.support.errors import Ambiguous, BadValue, did_you_mean, faults_of, some
from emisbase.models.support.fills import LARGEST_AMOUNT


class Table:
    """Rows indexed by their line in the file. Cells are text, numbers or dates, and '' where blank.

    Faults gather in the file's `problems`, so a reader converts every column and then calls `finish`.
    """

    def __init__(self, file: InputFile, settings: InputSettings, layout: Layout) -> None:
        self.file, self.settings, self.problems = file, settings, file.problems
        self._numeric: set[str] = set()
        self.lacking: set[str] = set()
        """Required columns that the file does not have."""
        self.faulty_lines: set[int] = set()
        with faults_of(file.name):
            self.cells, self.shapes, self.crs, self._point_is_usual = read_table_file(file, settings, layout)
            self._headings = list(self.cells.columns)
            matched = layout.match(self._headings, settings)
            self.others = [heading for heading in self._headings if heading not in matched.values()]
            renamed = {ours: self.cells[theirs] for ours, theirs in matched.items()}
            # A column that has one of our names but was given another meaning must not be read under that name.
            self.cells = self.cells.drop(columns=layout.names, errors="ignore").copy().assign(**renamed)
            self._ours, self._optional = set(matched), layout.optional
            fill_and_recode(self)
            self.unfiltered = self.cells
            """With the rows that `where` leaves out, as they too show how numbers and dates are written."""
            self.require(*layout.required)
            choose_rows(self)

    def __contains__(self, name: str) -> bool:
        return name in self._ours

    def may_have(self, name: str) -> bool:
        return name in self._optional

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def lines(self) -> pd.Index:
        return self.cells.index

    def set(self, name: str, cells: Any) -> None:
        self.cells[name] = pd.Series(cells, self.lines, dtype=object)
        self._ours.add(name)

    def keep(self, rows: Any) -> None:
        self.cells = self.cells[rows]
        self.shapes = None if self.shapes is None else self.shapes[rows]

    def claim(self, heading: str) -> str:
        """A column of the file that an option names."""
        found = heading_named(heading, self._headings)
        self.others = [other for other in self.others if other != found]
        return found

    def require(self, *names: str) -> None:
        """A column that is missing is a problem, and is then taken as blank so that the others can be checked."""
        for name in names:
            if name not in self:
                theirs = nearly_named(name, self.others) or "THEIRS"
                remedy = f'The file has {some(self._headings, 20)}. Use columns = {{{name} = "{theirs}"}}.'
                self.problems.add(self.file.name, f"the column '{name}' is missing", remedy)
                self.lacking.add(name)
                self.set(name, "")

    def fault(self, line: Any, message: str, remedy: str) -> None:
        """Record a problem of one row. A row that is no data gets only one."""
        if self.shapes is None and looks_stray(self.cells, line, list(self.settings.fill)):
            if line in self.faulty_lines:
                return
            remedy += f" If the row holds a note, a total or units, leave it out with skip_rows = [{line}]."
        self.problems.add(self.file.name, message, remedy, int(line))
        self.faulty_lines.add(line)

    def refuse(self, faulty: Any, explain: Callable[[Any], str], remedy: str) -> None:
        """Record a problem for each row where `faulty` is true; `explain` gets the line number."""
        for line in self.lines[np.asarray(faulty, bool)]:
            self.fault(line, explain(line), remedy)

    def convert(self, name: str, function: Callable[[Any], Any], required: bool = True, raw: bool = False) -> pd.Series:
        """Apply a function to each distinct text (or `raw` cell). Blanks and faulty cells give None."""
        if name not in self.cells:
            return pd.Series([None] * len(self), self.lines, dtype=object)
        cells = self.cells[name]
        if required and name not in self.lacking:
            remedy = "Fill it in, or give all blanks a value with `fill`."
            if name in ("lon", "lat", "wkt"):
                remedy = "Fill it in, or set skip_empty_shapes = true."
            self.refuse(cells == "", lambda _: f"'{name}' is blank", remedy)
        results: dict[Any, Any] = {"": None}
        errors: dict[Any, BadValue] = {}
        for cell in cells.unique():
            try:
                results[cell] = None if cell == "" else function(cell if raw else code_text(cell))
            except BadValue as error:
                results[cell], errors[cell] = None, error
        if errors:
            self._record(name, errors)
        return pd.Series([results[cell] for cell in cells], self.lines, dtype=object)

    def _record(self, name: str, errors: dict[Any, BadValue]) -> None:
        """Each faulty value once, with its other rows. One option settles all that is ambiguous, so that comes once."""
        lines: dict[Any, list[Any]] = {}
        for line, cell in self.cells[name][self.cells[name].isin(list(errors))].items():
            lines.setdefault(Ambiguous if isinstance(errors[cell], Ambiguous) else cell, []).append(line)
        for first, *others in lines.values():
            self.faulty_lines.update(others)
            error = errors[self.cells.at[first, name]]
            also = f" (likewise row{'s' if len(others) > 1 else ''} {some(others)})" if others else ""
            self.fault(first, f"in '{name}', {error.message}{also}", error.remedy)

    def texts(self, name: str, required: bool = True) -> pd.Series:
        return self.convert(name, str, required)

    def codes(self, name: str, required: bool = True) -> pd.Series:
        """Texts of which those that differ only in case are one, spelt as it first is."""
        spellings: dict[str, str] = {}
        return self.convert(name, lambda text: spellings.setdefault(text.casefold(), text), required)

    def expect_numbers(self, *names: str) -> None:
        """Say which columns hold numbers before reading any, so that all of them settle the decimal mark."""
        self._numeric.update(name for name in names if name in self.cells)
        self.__dict__.pop("decimal_mark", None)

    @cached_property
    def decimal_mark(self) -> str | None:
        columns = (self.unfiltered[name].unique() for name in self._numeric if name in self.unfiltered)
        texts = (cell for column in columns for cell in column if isinstance(cell, str))
        return self.settings.decimal or decimal_mark(texts, self._point_is_usual)

    def numbers(
        self,
        name: str,
        required: bool = True,
        minimum: float = 0,
        maximum: float = math.inf,
        blank_for: Collection[str] = (),
        hint: str = "",
    ) -> pd.Series:
        """Floats, with NaN for blanks and for the words in `blank_for`. Up to 1 or 100, they may be percentages."""
        if name not in self._numeric:
            self.expect_numbers(name)
        if self.settings.missing and name in self.cells:
            marks = list(filter(is_among(self.settings.missing), self.cells[name].unique()))
            self.cells[name] = self.cells[name].mask(self.cells[name].isin(marks), self.settings.fill.get(name, ""))

        def number(cell: Any) -> float | None:
            if isinstance(cell, int | float | np.number):
                value = float(cell) * (100 if maximum == 100 and isinstance(cell, Percentage) else 1)
            elif (text := cell_text(cell)).upper() in blank_for:
                return None
            elif text.endswith("%") and maximum in (1, 100):
                value = parse_number(text[:-1].rstrip(), self.decimal_mark) / (100 / maximum)
            else:
                value = parse_number(text, self.decimal_mark)
            if not (minimum <= value <= maximum and math.isfinite(value)):
                limits = f"at least {minimum:g}" if maximum == math.inf else f"from {minimum:g} to {maximum:g}"
                raise BadValue(f"{cell_text(cell)} is out of range", f"It must be {limits}. {hint}".strip())
            if abs(value) > LARGEST_AMOUNT:
                raise BadValue(f"{cell_text(cell)} is no amount", "If it marks missing data, list it in `missing`.")
            return value

        values = self.convert(name, number, required, raw=True).astype(float)
        if self.shapes is None and ends_with_sum(self.cells, values):
            self.fault(self.lines[-1], f"'{name}' is the sum of the rows above", "It would count them twice.")
        return values

    def refuse_repeats(self, keys: pd.DataFrame, remedy: str = "Keep one of them.") -> None:
        """`keys` is indexed by line, and may have several rows for one. Faulty keys are not compared."""
        if self.lacking or not keys.duplicated().any():
            return
        faulty = set(self.faulty_lines)
        first: dict[tuple[Any, ...], int] = {}
        for line, *values in keys.astype(object).where(keys.notna(), None).itertuples(name=None):
            if line in faulty:
                continue
            if tuple(values) in first:
                what = ", ".join(cell_text(value) for value in values if value is not None)
                self.fault(line, f"{what} is also in row {first[tuple(values)]}", remedy)
            first.setdefault(tuple(values), line)

    def frame(self, **columns: Any) -> pd.DataFrame:
        """The columns with each row's line, for checks across rows that come before `check`."""
        unused = [name for name in self.others if name not in self._numeric]
        for ours in self._optional if unused else ():
            if ours not in self and (theirs := nearly_named(ours, unused)):
                self.file.journal.warn(f"'{theirs}' is not used. If it is '{ours}', say so with `columns`.")
        if unused and self.shapes is None:
            self.file.journal.note(f"Columns not used: {some(unused, 12)}.")
        return pd.DataFrame({"line": self.lines, **columns}, index=self.lines)

    def check(self) -> None:
        """Raise what was found."""
        self.problems.raise_if_any()

    def finish(self, **columns: Any) -> pd.DataFrame:
        self.check()
        return self.frame(**columns)


def side_table(file: InputFile, settings: InputSettings, layout: Layout) -> Table:
    """A table that an option of an input names."""
    name = settings.path[0]
    return Table(replace(file, path=find_file(file.folder, name), name=name), settings, layout)


def one_of(choices: Iterable[str]) -> Callable[[str], str]:
    """A converter to one of these words, however it is cased, spaced or hyphenated."""
    known = {squash(choice): choice for choice in choices}

    def chosen(text: str) -> str:
        if squash(text) not in known:
            raise BadValue(f"'{text}' is not known", did_you_mean(text, known.values()))
        return known[squash(text)]

    return chosen
