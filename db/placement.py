"""Where a release's annual mass lies on a grid."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy import sparse

from emisbase.db.connection import Database
from emisbase.db.releases import Release
from emisbase.db.surrogates import Surrogate, grid_parameters, prepare_surrogates
from emisbase.models.arrays import Floats
from emisbase.models.errors import MassBalanceError, some
from emisbase.models.grid import Grid
from emisbase.models.journal import Journal
from emisbase.sql import script


@dataclass(frozen=True)
class Selection:
    """What a job is limited to; None takes everything. `polygon` is hexadecimal EWKB in longitude and latitude."""

    sectors: list[str] | None = None
    categories: list[str] | None = None
    pollutants: list[str] | None = None
    regions: list[str] | None = None
    polygon: str | None = None


@dataclass(frozen=True)
class Placement:
    """Each array has one entry per portion. Its map is `spread_kg @ shapes`, unless it is one of `facilities`."""

    portions: list[Any]
    selected_kg: Floats
    outside_kg: Floats
    spread_kg: sparse.csr_array
    shapes: sparse.csr_array
    facilities: dict[int, Any]


def chosen_sets(db: Database, release: Release, selection: Selection) -> list[Any]:
    """The profile sets of the sources that a job takes, whatever their place."""
    with db.transaction(keep=False):
        db.run(script("export/choose"), **release.parameters, **asdict(selection))
        return db.rows("SELECT DISTINCT profile_set_id AS id FROM chosen WHERE wanted")


def place(db: Database, release: Release, grid: Grid, selection: Selection, journal: Journal) -> Placement:
    surrogates = prepare_surrogates(db, release, grid, selection.polygon, journal)
    parameters = {**release.parameters, **asdict(selection), **grid_parameters(db, grid)}
    parameters |= {"proxies": [item.proxy for item in surrogates], "surrogates": [item.id for item in surrogates]}
    with db.transaction():
        db.run(script("export/choose"), **parameters)
        if lost := db.rows(script("export/allocate"), **parameters):
            raise MassBalanceError(f"A source was not allocated in full: {lost[0]}")
        _report_proxies(db.rows(script("export/proxies_used"), **parameters), journal)
        portions = db.rows(
            "SELECT id, profile_set_id, timezone, calendar, gnfr, pollutant, coarse_share, source_id, mass_kg "
            "FROM chosen ORDER BY id"
        )
        allocation = db.rows("SELECT portion_id, surrogate_id, part_id, mass_kg FROM allocation WHERE wanted")
        facilities = [row for row in db.rows(script("export/facilities"), **parameters) if row.here]
    position = {portion.id: index for index, portion in enumerate(portions)}
    column, shapes, selected, outside = _shapes(db, surrogates, grid)
    rows = [position[row.portion_id] for row in allocation]
    columns = [column[row.surrogate_id, row.part_id] for row in allocation]
    spread_kg = sparse.csr_array(([row.mass_kg for row in allocation], (rows, columns)), (len(portions), len(column)))
    selected_kg, outside_kg = spread_kg @ selected, spread_kg @ outside
    for row in facilities:
        selected_kg[position[row.portion_id]] = row.mass_kg
        outside_kg[position[row.portion_id]] = row.mass_kg if row.cell < 0 else 0
    on_grid = {position[row.portion_id]: row for row in facilities if row.cell >= 0}
    return Placement(portions, selected_kg, outside_kg, spread_kg, shapes, on_grid)


def _shapes(
    db: Database, surrogates: list[Surrogate], grid: Grid
) -> tuple[dict[tuple[int, int], int], sparse.csr_array, Floats, Floats]:
    """For each (surrogate, part): its row, then the shares of its total that are in each cell, selected and outside."""
    rows = db.connection.execute(
        "SELECT surrogate_id, part_id, total, selected, outside, array_send(cells), array_send(amounts) "
        "FROM cache.surrogate_part WHERE surrogate_id = ANY (%s) ORDER BY 1, 2",
        [[item.id for item in surrogates]],
        binary=True,
    ).fetchall()
    cells = [np.zeros(0, np.int32), *(_array(row[5], ">i4").astype(np.int32) for row in rows)]
    shares = [np.zeros(0), *(_array(row[6], ">f8") / row[2] for row in rows)]
    starts = np.cumsum([len(part) for part in cells])
    shapes = sparse.csr_array((np.concatenate(shares), np.concatenate(cells), starts), (len(rows), grid.cells))
    total, selected, outside = np.array([row[2:5] for row in rows], float).reshape(-1, 3).T
    return {row[:2]: index for index, row in enumerate(rows)}, shapes, selected / total, outside / total


def _array(sent: bytes, kind: str) -> Any:
    """A one-dimensional array in PostgreSQL's binary form: 20 bytes of header, then each value after its length."""
    return np.frombuffer(sent[20:], [("length", ">i4"), ("value", kind)])["value"]


def _report_proxies(rows: list[Any], journal: Journal) -> None:
    sectors = defaultdict(set)
    for row in rows:
        used = " + ".join(row.proxies)
        if row.empty:
            journal.warn(
                f"The proxy {' and '.join(row.empty)} is empty in {some(row.regions)}, "
                f"so sector {row.sector} falls back on {used} there."
            )
        else:
            sectors[used].add(row.sector)
    if sectors:
        journal.note(
            "Proxies: " + "; ".join(f"{used} for {', '.join(sorted(of))}" for used, of in sectors.items()) + "."
        )
