"""From a delimited text file or a workbook to its header and data rows, past titles, comments and empty rows."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from emisbase.etl.decoding import decode
from emisbase.etl.input_settings import InputFile, InputSettings
from emisbase.etl.layout import Layout, squash
from emisbase.models.errors import BadValue, InputError, Problem, Problems, did_you_mean

_DELIMITERS = ",;\t|"
_ROWS_SEARCHED = 50
_COMMENT = re.compile(r"^#+\s*(format:\s*)?", re.IGNORECASE)

Row = tuple[int, list[Any]]
"""A line number and its cells: trimmed text, or numbers and dates from a workbook."""


@dataclass(frozen=True)
class Sheet:
    headings: list[str]
    rows: list[Row]
    point_is_usual: bool


def cell_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)


def read_delimited(file: InputFile, settings: InputSettings, layout: Layout) -> Sheet:
    text, assumed = decode(file.path.read_bytes(), settings.encoding)
    if assumed:
        file.journal.warn("It is not UTF-8 and was read as Windows-1252; set `encoding` if names look wrong.")
    known = layout.known_headings(settings)

    def fitness(delimiter: str) -> tuple[int, int]:
        head = list(islice(_split(text, delimiter, file.name, strict=False), _ROWS_SEARCHED))
        widths = sorted(len(cells) for _, cells in head if not _is_comment(cells)) or [0]
        return max((_matches(cells, known) for _, cells in head), default=0), widths[len(widths) // 2]

    # A comma goes last among equals, as it may also be the decimal mark.
    delimiter = settings.delimiter or max(reversed(_DELIMITERS), key=fitness)
    return _sheet(list(_split(text, delimiter, file.name)), file, settings, layout, point_is_usual=delimiter != ";")


def _split(text: str, delimiter: str, name: str, strict: bool = True) -> Iterator[Row]:
    # Quotes in a comment would otherwise swallow the lines after it.
    lines = (line.replace('"', "") if line.startswith("#") else line for line in io.StringIO(text, newline=None))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")
    csv.field_size_limit(2**31 - 1)
    line = 1
    for cells in reader:
        if (
            strict
            and reader.line_num > line
            and any(cell.count(delimiter) >= 2 and "\n" in cell for cell in cells[-1:])
        ):
            raise InputError(Problem(name, "a quote is opened and not closed", "Close or remove it.", line))
        trimmed = [cell.strip() for cell in cells]
        if any(trimmed) and not (line == 1 and trimmed[0].lower().startswith("sep=")):
            yield line, trimmed
        line = reader.line_num + 1


def read_workbook(file: InputFile, settings: InputSettings, layout: Layout) -> Sheet:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"), file.path.open("rb") as content:
            book = openpyxl.load_workbook(content, read_only=True, data_only=True)
            if settings.sheet is not None and settings.sheet not in book.sheetnames:
                raise BadValue(f"there is no sheet '{settings.sheet}'", did_you_mean(settings.sheet, book.sheetnames))
            sheets = {
                sheet.title: list(_cells_of(sheet))
                for sheet in book.worksheets
                if settings.sheet in (None, sheet.title)
            }
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError) as error:
        raise BadValue(f"cannot read the workbook ({error})", "Save it again as xlsx or CSV.") from None
    known = layout.known_headings(settings)
    scores = {
        title: max(_matches(cells, known) for _, cells in rows[:_ROWS_SEARCHED])
        for title, rows in sheets.items()
        if rows
    }
    best = [title for title, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        raise BadValue(f"the sheets {', '.join(best)} could each hold the table", 'Choose one with sheet = "NAME".')
    if len(scores) > 1:
        file.journal.note(f"Read the sheet '{best[0]}' of {len(scores)}.")
    return _sheet(sheets[best[0]] if best else [], file, settings, layout, point_is_usual=True)


def _cells_of(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = ["" if value is None else value.strip() if isinstance(value, str) else value for value in values]
        if any(cell != "" for cell in cells):
            yield line, cells


def _is_comment(cells: list[Any]) -> bool:
    return str(cells[0]).startswith("#")


def _matches(cells: Iterable[Any], known: set[str]) -> int:
    return len({squash(_COMMENT.sub("", cell_text(cell))) for cell in cells} & known)


def _find_header(rows: list[Row], settings: InputSettings, layout: Layout) -> tuple[list[Any], int]:
    """The headings, and the index of the first row after them."""
    if settings.header:
        return settings.header, 0
    head, known = rows[:_ROWS_SEARCHED], layout.known_headings(settings)
    data = [index for index, (_, cells) in enumerate(head) if not _is_comment(cells)]
    if data and layout.headerless and (names := layout.headerless([cell_text(cell) for cell in head[data[0]][1]])):
        return names, 0
    filled = [sum(cell != "" for cell in cells) for _, cells in head]
    usual = sorted(filled[index] for index in data)[len(data) // 2] if data else 0
    candidates = [
        index
        for index, (_, cells) in enumerate(head)
        if _matches(cells, known) >= 2 or (index in data and 2 * filled[index] > usual)
    ]
    if not candidates:
        raise BadValue("the table is empty", "Add a header and rows, or remove this input.")
    index = max(candidates, key=lambda index: (_matches(head[index][1], known), index in data))
    cells = head[index][1]
    return [_COMMENT.sub("", cell_text(cells[0])), *cells[1:]], index + 1


def _sheet(rows: list[Row], file: InputFile, settings: InputSettings, layout: Layout, point_is_usual: bool) -> Sheet:
    header, first = _find_header(rows, settings, layout)
    headings = [cell_text(cell) for cell in header]
    data, problems = [], Problems()
    for line, cells in rows[first:]:
        if _is_comment(cells) or cells == header or line in settings.skip_rows:
            continue
        if extra := [cell for cell in cells[len(headings) :] if cell != ""]:
            message = f"'{extra[0]}' lies beyond the {len(headings)} columns of the header"
            problems.add(
                file.name, message, "Put quotes round values that hold the separator, or use `skip_rows`.", line
            )
        data.append((line, cells[: len(headings)] + [""] * (len(headings) - len(cells))))
    problems.raise_if_any()
    return Sheet(headings, data, point_is_usual)
