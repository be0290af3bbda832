"""From delimited text to rows of cells."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator

from emisbase.etl.config.inputs import InputFile, InputSettings
from emisbase.etl.files.decoding import ASSUMED_ENCODING, decode
from emisbase.etl.tables.cells import Row
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.sheets import Sheet, head_of, is_comment, matches, sheet_of
from emisbase.models.support.errors import InputError, Problem

# A comma goes last among equals, as it may also be the decimal mark.
_DELIMITERS = "|\t;,"


def read_delimited(content: bytes, file: InputFile, settings: InputSettings, layout: Layout) -> Sheet:
    text, assumed = decode(content, settings.encoding)
    if assumed:
        file.journal.warn(ASSUMED_ENCODING)
    known = layout.known_headings(settings)

    def fitness(delimiter: str) -> tuple[int, int]:
        head = head_of(_split(text, delimiter))
        widths = sorted(len(cells) for _, cells in head if not is_comment(cells)) or [0]
        return max((matches(cells, known) for _, cells in head), default=0), widths[len(widths) // 2]

    delimiter = settings.delimiter or max(_DELIMITERS, key=fitness)
    return sheet_of(list(_split(text, delimiter, file.name)), file, settings, layout, point_is_usual=delimiter == ",")


def _split(text: str, delimiter: str, name: str | None = None) -> Iterator[Row]:
    """With the file's `name`, a quote that swallows the rest of it is refused."""
    # Quotes in a comment would otherwise swallow the lines after it.
    lines = (
        line.replace('"', "") if line.startswith("#") and line.count('"') % 2 else line
        for line in io.StringIO(text, newline=None)
    )
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip(" \n") + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    csv.field_size_limit(2**31 - 1)
    line = 1
    for cells in reader:
        if name and reader.line_num > line and any(cell.count(delimiter) >= 2 and "\n" in cell for cell in cells[-1:]):
            raise InputError(Problem(name, "a quote is opened and not closed", "Close or remove it.", line))
        trimmed = [cell.strip() for cell in cells]
        if any(trimmed) and not (line == 1 and trimmed[0].lower().startswith("sep=")):
            yield line, trimmed
        line = reader.line_num + 1
