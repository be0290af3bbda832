"""Storing and reading the annual emissions of road links."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from emisbase.db.connection import Database
from emisbase.db.pg_arrays import REAL, from_binary, to_binary
from emisbase.models.arrays import Ints
from emisbase.models.road.network import Column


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


def read_link_emissions(db: Database, result: Any) -> tuple[list[Column], Any]:
    """For a row of core.road_result: its columns, and single-precision kilograms as (link, column)."""
    columns = list(map(Column, result.method, result.sector, result.category, result.pollutant))
    query = "SELECT array_send(mass_kg) FROM core.link_emission WHERE road_result_id = %s ORDER BY line"
    rows = db.connection.cursor().stream(query, [result.id], binary=True, size=2000)
    return columns, np.array([from_binary(sent, REAL) for (sent,) in rows])
