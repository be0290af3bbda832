"""Storing and reading gridded fields, and cutting their cells by regions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from psycopg import sql

from emisbase.db.connection import Database, content_key
from emisbase.db.pg_arrays import DOUBLE, INT, from_binary
from emisbase.db.queries.releases import Release
from emisbase.models.spatial.source_grid import CellOverlaps, SourceGrid
from emisbase.models.support.arrays import Floats, Ints
from emisbase.sql import script

_TYPES = ["text", "text", "text", "text", "int4", "float8", "float8", "bytea", "bytea"]


class SourceField(NamedTuple):
    """The columns of input.field."""

    sector: str | None
    category: str | None
    pollutant: str | None
    country: str | None
    step: int | None
    bottom_m: float | None
    top_m: float | None
    cells: Ints
    amounts: Floats


def _table(key: str | None) -> sql.Identifier:
    return sql.Identifier("core", "natural_field") if key else sql.Identifier("input", "field")


def store_fields(db: Database, dataset: int, fields: Iterable[SourceField], key: str | None = None) -> None:
    """With `key`, they are a natural source's annual mass."""
    types = {"dataset_id": "int4", "line": "int4", **dict(zip(SourceField._fields, _TYPES, strict=True))}
    rows = (
        (
            dataset,
            line,
            *field[:-2],
            field.cells.astype(INT).tobytes(),
            field.amounts.astype(DOUBLE).tobytes(),
            *([key] if key else []),
        )
        for line, field in enumerate(fields)
    )
    db.copy_binary("core.natural_field" if key else "input.field", types | {"key": "text"} if key else types, rows)


def read_fields(db: Database, dataset: int, key: str | None = None) -> Iterator[SourceField]:
    """A few at a time, and those of one country together."""
    query = sql.SQL(
        "SELECT sector, category, pollutant, country, step, bottom_m, top_m, cells, amounts "
        "FROM (SELECT * FROM {} WHERE dataset_id = %s AND {} ORDER BY country, line OFFSET 0) AS fields"
    ).format(_table(key), sql.SQL("key = {}").format(key) if key else sql.SQL("true"))
    # Fields often have the very same cells, and then share one array.
    cells_of = lru_cache(maxsize=1)(lambda packed: np.frombuffer(packed, INT).astype(np.int32))
    for row in db.connection.cursor().stream(query, [dataset], binary=True):
        yield SourceField._make((*row[:-2], cells_of(row[-2]), np.frombuffer(row[-1], DOUBLE).astype(float)))


def split_cells(db: Database, release: Release, lattice: SourceGrid) -> dict[str, Any]:
    """Cut the cells by the release's regions unless that is cached, and give the SQL files' parameters."""
    regions = db.value("SELECT key FROM core.geography WHERE id = %(geography)s", **release.parameters)
    turns = 360 * np.floor(((lattice.lon[:-1] + lattice.lon[1:]) / 2 + 180) / 360)
    cells = {
        "wests": (lattice.lon[:-1] - turns).tolist(),
        "easts": (lattice.lon[1:] - turns).tolist(),
        "lat_edges": lattice.lat.tolist(),
        "columns": lattice.shape[1],
        "cell_count": lattice.size,
    }
    key = content_key(cells, regions)
    with db.alone(f"split {key}"):
        split = db.value("SELECT id FROM cache.cell_split WHERE key = %(key)s", key=key)
        if split is None:
            db.run(script("gridded/lattice"), **cells)
            split = db.value(script("gridded/split"), key=key, **cells, **release.parameters)
    return {**cells, "split": split, "split_key": key}


def read_pieces(db: Database, split: int, lattice: SourceGrid, finer: SourceGrid, cells: Ints) -> CellOverlaps:
    """The pieces of these cells of `lattice`, whose refinement `finer` was split."""
    stored = db.connection.execute(script("gridded/pieces"), {"split": split}, binary=True).fetchone() or ()
    cell, part, number = (from_binary(sent or b"", INT) for sent in stored[:3])
    share, lon, lat = (from_binary(sent or b"", DOUBLE) for sent in stored[3:])
    children, parent = lattice.children(finer, cells)
    first, last = np.searchsorted(cell, children), np.searchsorted(cell, children, side="right")
    counts = np.maximum(last - first, 1)
    child = np.repeat(np.arange(len(children)), counts)
    cut = (last > first)[child]
    row = (first[child] + np.arange(len(child)) - (np.cumsum(counts) - counts)[child])[cut]
    whole = children[child]
    pieces = CellOverlaps(
        parent[child], whole.copy(), finer.area_m2(whole), np.zeros(len(child), np.int64), *finer.centres(whole)
    )
    pieces.number[cut], pieces.part[cut] = number[row], part[row]
    pieces.area_m2[cut] *= share[row]
    partial = np.flatnonzero(cut)[~np.isnan(lon[row])]
    pieces.lon[partial], pieces.lat[partial] = (values[row][~np.isnan(lon[row])] for values in (lon, lat))
    return pieces
