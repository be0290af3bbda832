"""From an xlsx workbook to rows of cells."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

from emisbase.etl.config.inputs import InputFile, InputSettings
from emisbase.etl.files.archives import check_members
from emisbase.etl.tables.cells import Percentage, Row, tidy
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.sheets import Sheet, head_of, matches, sheet_of
from emisbase.models.support.errors import BadValue, did_you_mean


def read_workbook(content: bytes, file: InputFile, settings: InputSettings, layout: Layout) -> Sheet:
    """The sheet that `sheet` names, or else the one with the most known headings."""
    sheets, known = _sheets(content, settings.sheet), layout.known_headings(settings)
    scores = {title: max(matches(cells, known) for _, cells in head_of(rows)) for title, rows in sheets.items() if rows}
    best = [title for title, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        raise BadValue(f"the sheets {', '.join(best)} could each hold the table", 'Choose one with sheet = "NAME".')
    if len(scores) > 1:
        file.journal.note(f"Read the sheet '{best[0]}' of {len(scores)}.")
    return sheet_of(sheets[best[0]] if best else [], file, settings, layout, point_is_usual=True)


def _sheets(content: bytes, wanted: str | None) -> dict[str, list[Row]]:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            merged, uncomputed = _irregularities(content)
            # Only the slower, full mode knows of merged cells.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=not merged, data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True) if uncomputed else None
            titles = [sheet.title for sheet in book.worksheets]
            chosen = [title for title in titles if not wanted or tidy(title).lower() == wanted.strip().lower()]
            if wanted and not chosen:
                raise BadValue(f"there is no sheet '{wanted}'", did_you_mean(wanted, titles))
            return {title: _rows(book[title], formulas and formulas[title]) for title in chosen}
    except (zipfile.BadZipFile, zlib.error, KeyError, OSError, SyntaxError) as error:
        raise BadValue(f"cannot read the workbook ({error})", "Save it again as xlsx or CSV.") from None


def _irregularities(content: bytes) -> tuple[bool, bool]:
    """Whether any cell is merged over rows, and whether any formula lacks its result, as when a script wrote it."""
    merged = uncomputed = False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_members(archive, len(content), "the workbook")
        for xml in (archive.read(name) for name in archive.namelist() if "worksheets/" in name):
            merged |= bool(re.search(rb'<mergeCell ref="[A-Z]+(\d+):[A-Z]+(?!\1")\d', xml))
            uncomputed |= bool(re.search(rb"</f>(<v ?/>|<v></v>)?</c>", xml))
    return merged, uncomputed


def _rows(sheet: Any, formulas: Any) -> list[Row]:
    rows = {line: [_as_shown(cell) for cell in row] for line, row in _numbered(sheet)}
    # A formula's text is then refused where a value is needed, and not taken for a blank.
    for (line, row), (_, results) in zip(_numbered(formulas), _numbered(sheet), strict=False) if formulas else ():
        for column, (cell, result) in enumerate(zip(row, results, strict=False)):
            if cell.data_type == "f" and result.value is None and result.data_type == "n":
                rows[line][column] = str(cell.value)
    # A code that is merged over rows holds for each. An amount must not be repeated.
    for block in getattr(sheet, "merged_cells", ()):
        if isinstance(code := rows[block.min_row][block.min_col - 1], str):
            for line in range(block.min_row, block.max_row + 1):
                rows[line][block.min_col - 1] = code
    return [(line, cells) for line, cells in rows.items() if any(cell != "" for cell in cells)]


def _numbered(sheet: Any) -> Iterator[tuple[int, Any]]:
    """The size that a sheet states may be wrong."""
    if hasattr(sheet, "reset_dimensions"):
        sheet.reset_dimensions()
    return enumerate(sheet.iter_rows(), 1)


def _as_shown(cell: Any) -> Any:
    """A number's format may hold a code's leading zeros, or make it a percentage."""
    value = cell.value
    if value is None or isinstance(value, str):
        return tidy(value or "")
    if type(value) in (int, float) and (shown := cell.number_format) != "General":
        if shown.startswith("00") and not shown.strip("0") and value == int(value):
            return f"{int(value):0{len(shown)}d}"
        if shown.endswith("%"):
            return Percentage(value)
    return value
