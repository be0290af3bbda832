"""The one table reader that all kinds of input share: CSV, xlsx, or any vector format that GDAL reads."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from emisbase.etl.input_settings import InputFile, InputSettings, Range
from emisbase.etl.layout import Layout, heading_named, squash
from emisbase.etl.numerals import decimal_mark, parse_number
from emisbase.etl.sheets import cell_text, read_delimited, read_workbook
from emisbase.models.errors import BadValue, InputError, Problem, Problems, did_you_mean, some

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".psv", "")
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")


class Table:
    """Rows indexed by their line in the file. Cells are text, numbers or dates, and '' where blank.

    Faults gather in `problems`, so a reader converts every column and then calls `finish`.
    """

    def __init__(self, file: InputFile, settings: InputSettings, layout: Layout) -> None:
        self.file, self.settings = file, settings
        self.problems = Problems()
        self.shapes: pd.Series | None = None
        self.crs: object = None
        self._point_is_usual = True
        self._numeric: set[str] = set()
        headings, self.cells = self._read(layout)
        if self.cells.empty and self.shapes is None:
            raise BadValue("the table has no rows", "Add rows, or remove this input.")
        matched = layout.match(headings, settings)
        self.cells.columns = _distinct(headings)
        self._headings = list(self.cells.columns)
        self.others = [heading for heading in self._headings if heading not in matched.values()]
        renamed = {ours: self.cells[theirs] for ours, theirs in matched.items()}
        # A column that has one of our names but was given another meaning must not be read under that name.
        self.cells = self.cells.drop(columns=layout.names, errors="ignore").assign(**renamed)
        self._ours = set(matched)
        self._fill_and_recode()
        self.require(*layout.required)
        for name, wanted in settings.where.items():
            self._filter(name, wanted)
        if settings.skip_empty_shapes and self.shapes is not None:
            empty = self.shapes.map(lambda shape: not shape or ("Polygon" in shape.geom_type and not shape.area))
            file.journal.note(f"{empty.sum()} features are left out, as their shapes are empty.")
            self.keep(~empty.astype(bool))

    def _read(self, layout: Layout) -> tuple[list[str], pd.DataFrame]:
        suffix = self.file.path.suffix.lower()
        if self.file.path.is_dir() or suffix not in _TEXT_SUFFIXES + _WORKBOOK_SUFFIXES:
            from emisbase.etl.vectors import read_features

            cells, self.shapes, self.crs = read_features(self.file, self.settings)
            return list(cells.columns), cells
        sheet = (read_workbook if suffix in _WORKBOOK_SUFFIXES else read_delimited)(self.file, self.settings, layout)
        self._point_is_usual = sheet.point_is_usual
        lines = [line for line, _ in sheet.rows]
        cells = pd.DataFrame([row for _, row in sheet.rows], lines, range(len(sheet.headings)), dtype=object)
        used = [index for index, heading in enumerate(sheet.headings) if heading or (cells[index] != "").any()]
        return [sheet.headings[index] for index in used], cells[used]

    def _fill_and_recode(self) -> None:
        for name, value in self.settings.fill.items():
            cells = self.cells[name] if name in self else pd.Series("", self.cells.index, dtype=object)
            self.set(name, cells.where(cells != "", value))
        for name, changes in self.settings.values.items():
            self.require(name)
            folded = {old.casefold(): new for old, new in changes.items()}
            self.set(name, [folded.get(cell_text(cell).casefold(), cell) for cell in self.cells[name]])

    def _filter(self, name: str, wanted: Range | list[Any]) -> None:
        column = name if name in self else self.claim(name)
        if isinstance(wanted, Range):
            keep = in_range(self.numbers(column, required=False, minimum=-math.inf), wanted)
        else:
            folded = {cell_text(value).casefold() for value in wanted}
            keep = self.cells[column].map(lambda cell: cell_text(cell).casefold() in folded)
        if not keep.any():
            found = some(dict.fromkeys(map(cell_text, self.cells[column])))
            raise BadValue(f"`where` leaves no rows: the column '{name}' holds {found}", "Correct `where`.")
        self.keep(keep)

    def __contains__(self, name: str) -> bool:
        return name in self._ours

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
        has = f"The file has {some(self._headings, 20)}."
        missing = [
            Problem(self.file.name, f"the column '{name}' is missing", f'{has} Use columns = {{{name} = "THEIRS"}}.')
            for name in names
            if name not in self
        ]
        if missing:
            raise InputError(*missing)

    def refuse(self, faulty: Any, explain: Callable[[Any], str], remedy: str) -> None:
        """Record a problem for each row where `faulty` is true; `explain` gets the line number."""
        for line in self.lines[np.asarray(faulty, bool)]:
            self.problems.add(self.file.name, explain(line), remedy, int(line))

    def convert(self, name: str, function: Callable[[Any], Any], required: bool = True, raw: bool = False) -> pd.Series:
        """Apply a function to each distinct text (or `raw` cell). Blanks and faulty cells give None."""
        if name not in self.cells:
            return pd.Series([None] * len(self), self.lines, dtype=object)
        cells = self.cells[name]
        if required:
            self.refuse(
                cells == "", lambda _: f"'{name}' is blank", "Fill it in, or give all blanks a value with `fill`."
            )
        results: dict[Any, Any] = {"": None}
        first = cells.drop_duplicates()
        for line, cell in first[first != ""].items():
            try:
                results[cell] = function(cell if raw else cell_text(cell))
            except BadValue as error:
                results[cell] = None
                self.problems.add(self.file.name, f"in '{name}', {error.message}", error.remedy, int(line))
        return pd.Series([results[cell] for cell in cells], self.lines, dtype=object)

    def texts(self, name: str, required: bool = True) -> pd.Series:
        return self.convert(name, str, required)

    def expect_numbers(self, *names: str) -> None:
        """Say which columns hold numbers before reading any, so that all of them settle the decimal mark."""
        self._numeric.update(name for name in names if name in self.cells)
        self.__dict__.pop("_decimal_mark", None)

    @cached_property
    def _decimal_mark(self) -> str | None:
        texts = (cell for name in self._numeric for cell in self.cells[name].unique() if isinstance(cell, str))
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
        """Floats, with NaN for blanks and for the words in `blank_for`."""
        if name not in self._numeric:
            self.expect_numbers(name)

        def number(cell: Any) -> float | None:
            if isinstance(cell, int | float | np.number):
                value = float(cell)
            elif cell_text(cell).upper() in blank_for:
                return None
            else:
                value = parse_number(cell_text(cell), self._decimal_mark)
            if not (minimum <= value <= maximum and math.isfinite(value)):
                limits = f"at least {minimum:g}" if maximum == math.inf else f"from {minimum:g} to {maximum:g}"
                raise BadValue(f"{cell_text(cell)} is out of range", f"It must be {limits}. {hint}".strip())
            return value

        return self.convert(name, number, required, raw=True).astype(float)

    def refuse_repeats(self, keys: pd.DataFrame, remedy: str = "Keep one of them.") -> None:
        """`keys` is indexed by line, and may have several rows for one."""
        if self.problems.found or not keys.duplicated().any():
            return
        first: dict[tuple[Any, ...], int] = {}
        for line, *values in keys.astype(object).where(keys.notna(), None).itertuples(name=None):
            if tuple(values) in first:
                what = ", ".join(cell_text(value) for value in values if value is not None)
                self.problems.add(self.file.name, f"{what} is also in row {first[tuple(values)]}", remedy, int(line))
            first.setdefault(tuple(values), line)

    def finish(self, **columns: Any) -> pd.DataFrame:
        """Raise what was found, or give the columns with each row's line."""
        self.problems.raise_if_any()
        if self.shapes is None and (unused := [name for name in self.others if name not in self._numeric]):
            self.file.journal.note(f"Columns not used: {some(unused, 12)}.")
        return pd.DataFrame({"line": self.lines, **columns}, index=self.lines)


def one_of(choices: Iterable[str]) -> Callable[[str], str]:
    """A converter to one of these words, however it is cased, spaced or hyphenated."""
    known = {squash(choice): choice for choice in choices}

    def chosen(text: str) -> str:
        if squash(text) not in known:
            raise BadValue(f"'{text}' is not known", did_you_mean(text, known.values()))
        return known[squash(text)]

    return chosen


def in_range(values: Any, wanted: Range) -> Any:
    low, high = -math.inf if wanted.min is None else wanted.min, math.inf if wanted.max is None else wanted.max
    return (values >= low) & (values < high)


def _distinct(headings: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    names = []
    for heading in headings:
        seen[heading] += 1
        names.append(heading if seen[heading] == 1 else f"{heading} ({seen[heading]})")
    return names
