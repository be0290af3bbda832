"""From the rows of a text file or a workbook to its header and data, past titles, comments and empty rows."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from emisbase.etl.config.inputs import InputFile, InputSettings
from emisbase.etl.tables.cells import Row, cell_text
from emisbase.etl.tables.layout import Layout, squash
from emisbase.models.support.errors import BadValue, some

COMMENT_MARK = re.compile(r"^#+\s*(format:\s*)?", re.IGNORECASE)
_ROWS_SEARCHED = 50
# As in #N/A, #REF! and #NAME?, in any language, and the hashes of a column that is too narrow.
_SPREADSHEET_ERROR = re.compile(r"#(N/[AD]|NV|[¡¿]?[A-Z/0]+ ?[!?]|##+)")


@dataclass(frozen=True)
class Sheet:
    """`point_is_usual` says that 1.234 has a decimal point, unless another number proves a comma."""

    headings: list[str]
    rows: list[Row]
    point_is_usual: bool


def is_comment(cells: list[Any]) -> bool:
    first = cells[0]
    if first == "":
        # Beside an empty first column, only a lone cell is a comment.
        filled = [cell for cell in cells if cell != ""]
        return len(filled) == 1 and is_comment(filled)
    if not (isinstance(first, str) and first.startswith("#")):
        return False
    return not (_SPREADSHEET_ERROR.fullmatch(first) and any(cell != "" for cell in cells[1:]))


def matches(cells: Iterable[Any], known: set[str]) -> int:
    return len({squash(COMMENT_MARK.sub("", cell_text(cell))) for cell in cells} & known)


def head_of(rows: Iterable[Row]) -> list[Row]:
    """The rows among which the header is sought. Comments do not count towards their number."""
    head, left = [], _ROWS_SEARCHED
    for row in rows:
        head.append(row)
        if not (left := left - (not is_comment(row[1]))):
            break
    return head


def sheet_of(rows: list[Row], file: InputFile, settings: InputSettings, layout: Layout, point_is_usual: bool) -> Sheet:
    if skipped := set(settings.skip_rows):
        rows = [row for row in rows if row[0] not in skipped]
    header, first = _find_header(rows, settings, layout)
    width, data, commented, cut = len(header), [], [], []
    for line, cells in rows[first:]:
        if is_comment(cells):
            if 2 * sum(cell != "" for cell in cells) > max(width, 2):
                commented.append(line)
            continue
        if len(cells) > width and (extra := [cell for cell in cells[width:] if cell != ""]):
            if settings.extra_cells == "refuse":
                message = f"'{extra[0]}' lies beyond the {width} columns of the header"
                remedy = 'Put quotes round values that hold the separator. If it is a stray, set extra_cells = "skip".'
                file.problems.add(file.name, message, remedy, line)
                continue
            cut.append(line)
        if cells != header:
            data.append((line, cells if len(cells) == width else cells[:width] + [""] * (width - len(cells))))
    if commented:
        file.journal.warn(f"Rows that start with # are comments, though these look like data: {some(commented)}.")
    if cut:
        file.journal.note(f"The cells beyond the header's columns are left out of these rows: {some(cut)}.")
    if not data:
        file.problems.raise_if_any()
    return Sheet([cell_text(cell) for cell in header], data, point_is_usual)


def _find_header(rows: list[Row], settings: InputSettings, layout: Layout) -> tuple[list[Any], int]:
    """The headings, and the index of the first row after them."""
    if settings.header:
        return settings.header, 0
    head, known = head_of(rows), layout.known_headings(settings)
    data = [index for index, (_, cells) in enumerate(head) if not is_comment(cells)]
    if data and layout.headerless and (names := layout.headerless([cell_text(cell) for cell in head[data[0]][1]])):
        return names, data[0]
    filled = [sum(cell != "" for cell in cells) for _, cells in head]
    usual = sorted(filled[index] for index in data)[len(data) // 2] if data else 0
    found = [matches(cells, known) for _, cells in head]
    candidates = [
        index for index in range(len(head)) if found[index] >= 2 or (index in data and 2 * filled[index] > usual)
    ]
    if not candidates:
        raise BadValue("the table is empty", "Add a header and rows, or remove this input.")
    index = max(candidates, key=lambda index: (found[index], index in data))
    cells = head[index][1]
    return [COMMENT_MARK.sub("", cell_text(cells[0])), *cells[1:]], index + 1
