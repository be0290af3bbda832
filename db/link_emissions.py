"""Storing and reading the annual emissions of road links."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from emisbase.db.connection import Database
from emisbase.db.pg_arrays import REAL, from_binary, to_binary
from emisbase.models.sectors.roads.network import Column
from emisbase.models.support.arrays import Ints

_LINKS_AT_ONCE = 10_000


def store_link_emissions(
    db: Database, key: str, dataset: int, columns: Sequence[Column], lines: Ints, kg: Any, notes: list[list[str]]
) -> None:
    number = db.value(
        "INSERT INTO core.road_result (key, dataset_id, method, sector, category, pollutant, notes) VALUES "
        "(%(key)s, %(dataset)s, %(method)s, %(sector)s, %(category)s, %(pollutant)s, %(notes)s) RETURNING id",
        key=key,
        dataset=dataset,
        notes=notes,
        **{name: [getattr(column, name) for column in columns] for name in Column._fields},
    )
    with db.connection.cursor().copy("COPY core.link_emission FROM STDIN (FORMAT binary)") as copy:
        copy.set_types(["int4", "int4", "bytea"])
        for line, masses in zip(lines.tolist(), kg, strict=True):
            copy.write_row((number, line, to_binary(masses, REAL)))


def read_link_emissions(db: Database, result: Any, lines: Ints) -> tuple[list[Column], Any]:
    """For a row of core.road_result and rising lines: its columns, and single-precision kilograms as (link, column)."""
    columns = list(map(Column, result.method, result.sector, result.category, result.pollutant))
    query = (
        "SELECT substr(array_send(mass_kg), 21) FROM core.link_emission "
        "WHERE road_result_id = %s AND line = ANY (%s::int[]) ORDER BY line"
    )
    kg = np.zeros((len(lines), len(columns)), np.float32)
    for first in range(0, len(lines), _LINKS_AT_ONCE):
        these = lines[first : first + _LINKS_AT_ONCE]
        rows = db.connection.execute(query, [result.id, these.tolist()], binary=True, prepare=False).fetchall()
        sent = b"".join(row[0] for row in rows)
        kg[first : first + len(these)] = from_binary(sent, REAL, header=False).reshape(len(these), len(columns))
    return columns, kg
