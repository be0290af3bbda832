"""Storing the annual maps that jobs of the format `database` make for analysts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from emisbase.db.connection import Database
from emisbase.db.pg_arrays import DOUBLE, rows_to_binary, to_binary
from emisbase.db.queries.releases import Release
from emisbase.db.queries.surrogates import grid_parameters
from emisbase.models.spatial.grid import Grid
from emisbase.models.support.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd


class MapField(NamedTuple):
    """What one position of a cell's masses holds."""

    pollutant: str
    # From 1, within the pollutant.
    position: int
    sector: str
    # The number of its time pattern; None where the hours depend on more than fixed profiles.
    pattern: int | None


class SubregionMass(NamedTuple):
    subregion_id: int
    sector: str
    pollutant: str
    pattern: int | None
    mass_kg: float


class CellMasses(NamedTuple):
    """One pollutant's annual mass, in the cells that have any."""

    pollutant: str
    cells: list[int]
    mass_kg: Floats  # (cell, field), with the pollutant's fields in the order of their positions


def replace_map(db: Database, release: Release, job: str, grid: Grid) -> int:
    """Start the job's map of this release anew, and give its ID."""
    return db.value(
        "DELETE FROM core.map WHERE release_id = %(release)s AND job = %(job)s; "
        "INSERT INTO core.map (release_id, job, grid) VALUES (%(release)s, %(job)s, %(grid)s) RETURNING id",
        job=job,
        grid=grid_parameters(db, grid),
        release=release.id,
    )


def store_patterns(db: Database, map_id: int, hour_shares: Sequence[Floats]) -> None:
    """Store each time pattern's shares of the year's hours. The patterns are numbered from 0."""
    rows = [(map_id, number, to_binary(shares, DOUBLE)) for number, shares in enumerate(hour_shares)]
    db.copy_binary("core.map_pattern", {"map_id": "int4", "pattern": "int4", "shares": "bytea"}, rows)


def store_subregion_masses(db: Database, map_id: int, masses: Iterable[SubregionMass]) -> None:
    columns = ["map_id", "part_id", "sector", "pollutant", "pattern", "mass_kg"]
    db.copy_rows("core.map_part", columns, ((map_id, *mass) for mass in masses))


def store_cells(db: Database, map_id: int, cells: pd.DataFrame) -> None:
    """Store the cells that have mass. The frame has the columns cell, col, row and geom."""
    db.copy("core.map_cell", cells.assign(map_id=map_id))


def store_cell_masses(db: Database, map_id: int, fields: Iterable[MapField], masses: Iterable[CellMasses]) -> None:
    db.copy_rows("core.map_field", ["map_id", *MapField._fields], ((map_id, *field) for field in fields))
    types = {"map_id": "int4", "pollutant": "text", "cell": "int4", "total_kg": "float8", "mass_kg": "bytea"}
    rows = (
        (map_id, pollutant, cell, total_kg, packed)
        for pollutant, cells, kg in masses
        for cell, total_kg, packed in zip(cells, kg.sum(axis=1).tolist(), rows_to_binary(kg, DOUBLE), strict=True)
    )
    db.copy_binary("core.map_mass", types, rows)
