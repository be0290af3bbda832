"""The options that change a table's cells or choose its rows."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import pandas as pd

from emisbase.etl.config.inputs import Range
from emisbase.etl.tables.cells import cell_text, code_text, is_among
from emisbase.models.support.errors import BadValue, some

if TYPE_CHECKING:
    from emisbase.etl.tables.table import Table


def fill_and_recode(table: Table) -> None:
    for name, value in table.settings.fill.items():
        cells = table.cells[name] if name in table else pd.Series("", table.lines, dtype=object)
        table.set(name, cells.where(cells != "", value))
    for name, changes in table.settings.values.items():
        table.require(name)
        folded = {code_text(old).strip().casefold(): new for old, new in changes.items()}
        table.set(name, [folded.get(code_text(cell).casefold(), cell) for cell in table.cells[name]])


def choose_rows(table: Table) -> None:
    for name, wanted in table.settings.where.items():
        if name not in table.lacking:
            _keep_where(table, name, wanted)
    if table.settings.skip_empty_shapes and (empty := _empty_shapes(table)) is not None:
        if empty.all():
            raise BadValue("no row has a position or a shape", "Add them, or remove this input.")
        table.file.journal.note(f"{empty.sum()} features are left out, as their shapes are empty.")
        table.keep(~empty.astype(bool))


def _keep_where(table: Table, name: str, wanted: Range | list[Any]) -> None:
    column = name if name in table else table.claim(name)
    found = table.cells[column].unique()
    if isinstance(wanted, Range):
        keep = wanted.holds(table.numbers(column, required=False, minimum=-math.inf))
    else:
        keep = table.cells[column].isin(list(filter(is_among(wanted), found)))
        kept = table.cells[column][keep].unique()
        if absent := [value for value in wanted if not any(map(is_among([value]), kept))]:
            table.file.journal.note(f"No row has the {name} {some(absent)}, which `where` lists.")
    if not keep.any():
        held = some(dict.fromkeys(map(cell_text, found)))
        raise BadValue(f"`where` leaves no rows: the column '{name}' holds {held}", "Correct `where`.")
    table.keep(keep)


def _empty_shapes(table: Table) -> pd.Series | None:
    if table.shapes is not None:
        return table.shapes.map(lambda shape: not shape or ("Polygon" in shape.geom_type and not shape.area))
    if "wkt" in table:
        return table.cells["wkt"].map(lambda cell: cell == "" or cell_text(cell).upper().endswith("EMPTY"))
    if "lon" in table and "lat" in table:
        return table.cells[["lon", "lat"]].map(is_among(["", *table.settings.missing])).all(axis=1)
    return None
