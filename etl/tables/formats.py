"""From a file in any of the formats for tables to its cells."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import pandas as pd

from emisbase.etl.config.inputs import InputFile, InputSettings
from emisbase.etl.files.archives import check_text_size
from emisbase.etl.files.packed import zipped_table
from emisbase.etl.tables.delimited import read_delimited
from emisbase.etl.tables.layout import Layout, squash
from emisbase.etl.tables.workbooks import read_workbook
from emisbase.models.support.errors import BadValue

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".psv", "")
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")


class TableCells(NamedTuple):
    """`cells` are indexed by line or feature. Only a vector file has `shapes` and a `crs`."""

    cells: pd.DataFrame
    shapes: pd.Series | None
    crs: object
    point_is_usual: bool


def read_table_file(file: InputFile, settings: InputSettings, layout: Layout) -> TableCells:
    suffix = file.path.suffix.lower()
    if suffix in (".xls", ".ods", ".numbers"):
        raise BadValue(f"{suffix} workbooks are not read", "Save it as xlsx or CSV.")
    packed = zipped_table(file.path, settings.layer) if suffix == ".zip" else None
    if not packed and (file.path.is_dir() or suffix not in _TEXT_SUFFIXES + _WORKBOOK_SUFFIXES):
        return _features(file, settings)
    if not packed:
        check_text_size(file.path)
    suffix, content = packed or (suffix, file.path.read_bytes())
    is_workbook = suffix in _WORKBOOK_SUFFIXES or content.startswith(b"PK\x03\x04")
    sheet = (read_workbook if is_workbook else read_delimited)(content, file, settings, layout)
    if not sheet.rows:
        raise BadValue("the table has no rows", "Add rows, or remove this input.")
    lines = [line for line, _ in sheet.rows]
    cells = pd.DataFrame([row for _, row in sheet.rows], lines, range(len(sheet.headings)), dtype=object)
    used = [index for index, heading in enumerate(sheet.headings) if heading or (cells[index] != "").any()]
    headings = _distinct([sheet.headings[index] for index in used], layout.known_headings(settings))
    return TableCells(cells[used].set_axis(headings, axis=1), None, None, sheet.point_is_usual)


def _features(file: InputFile, settings: InputSettings) -> TableCells:
    from emisbase.etl.files.features import read_features

    cells, shapes, crs = read_features(file, settings)
    kept = ~cells.index.isin(settings.skip_rows)
    if not kept.any():
        raise BadValue("the file has no features", "Add some, or remove this input.")
    return TableCells(cells[kept], None if shapes is None else shapes[kept], crs, True)


def _distinct(headings: list[str], known: set[str]) -> list[str]:
    seen: Counter[str] = Counter()
    names = []
    for heading in headings:
        seen[heading] += 1
        if seen[heading] > 1 and squash(heading) in known:
            raise BadValue(f"{headings.count(heading)} columns are named '{heading}'", "Rename or remove all but one.")
        names.append(heading if seen[heading] == 1 else f"{heading} ({seen[heading]})")
    return names
