"""Where a release's annual mass lies on a grid."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy import sparse

from emisbase.db.connection import Database
from emisbase.db.pg_arrays import DOUBLE, INT, from_binary
from emisbase.db.releases import Release
from emisbase.db.surrogates import Surrogate, grid_parameters, prepare_surrogates
from emisbase.models.arrays import Floats
from emisbase.models.errors import MassBalanceError, some
from emisbase.models.grid import Grid
from emisbase.models.height import Band
from emisbase.models.journal import Journal
from emisbase.models.time_profiles import AREAS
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
    """Each array has one entry per portion. Its map is `spread_kg @ shapes`, unless it is one of `facilities`.

    `bands` are its own heights, if any. `whole_kg` is the mass of each sector and pollutant before any selection.
    """

    portions: list[Any]
    selected_kg: Floats
    outside_kg: Floats
    spread_kg: sparse.csr_array
    shapes: sparse.csr_array
    facilities: dict[int, Any]
    urban_share: Floats
    bands: list[tuple[Band, ...] | None]
    whole_kg: dict[tuple[str, str], float]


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
        portions = db.rows("SELECT * FROM chosen WHERE wanted ORDER BY id")
        sources = "SELECT DISTINCT source_id, gnfr, pollutant, mass_kg FROM chosen"
        wholes = db.rows("SELECT gnfr, pollutant, sum(mass_kg) FROM (" + sources + ") AS sources GROUP BY 1, 2")
        allocation = db.rows("SELECT portion_id, surrogate_id, part_id, mass_kg FROM allocation WHERE wanted")
        facilities = [row for row in db.rows(script("export/facilities"), **parameters) if row.here]
    whole_kg = {(sector, pollutant): kg for sector, pollutant, kg in wholes}
    position = {portion.id: index for index, portion in enumerate(portions)}
    column, amounts, total, selected, outside = _amounts(db, surrogates, grid)
    rows = [position[row.portion_id] for row in allocation]
    columns = [column[row.surrogate_id, row.part_id] for row in allocation]
    spread_kg = sparse.csr_array(([row.mass_kg for row in allocation], (rows, columns)), (len(portions), len(column)))
    selected_kg, outside_kg = spread_kg @ (selected / total), spread_kg @ (outside / total)
    for row in facilities:
        selected_kg[position[row.portion_id]] = row.mass_kg
        outside_kg[position[row.portion_id]] = row.mass_kg if row.cell < 0 else 0
    on_grid = {position[row.portion_id]: row for row in facilities if row.cell >= 0}
    bands: list[tuple[Band, ...] | None] = [None] * len(portions)
    for index, row in on_grid.items():
        if row.stack_height_m is not None:
            bands[index] = ((row.stack_height_m, row.stack_height_m, 1.0),)
    shapes, urban_share = sparse.diags_array(1 / total) @ amounts, _urban_share(surrogates, column, amounts)
    return Placement(portions, selected_kg, outside_kg, spread_kg, shapes, on_grid, urban_share, bands, whole_kg)


def _amounts(
    db: Database, surrogates: list[Surrogate], grid: Grid
) -> tuple[dict[tuple[int, int], int], sparse.csr_array, Floats, Floats, Floats]:
    """For each (surrogate, part): its row, its amount in each cell, then in total, selected and outside."""
    rows = db.connection.execute(
        "SELECT surrogate_id, part_id, total, selected, outside, array_send(cells), array_send(amounts) "
        "FROM cache.surrogate_part WHERE surrogate_id = ANY (%s) ORDER BY 1, 2",
        [[item.id for item in surrogates]],
        binary=True,
    ).fetchall()
    cells = [np.zeros(0, np.int32), *(from_binary(row[5], INT) for row in rows)]
    amounts = [np.zeros(0), *(from_binary(row[6], DOUBLE) for row in rows)]
    starts = np.cumsum([len(part) for part in cells])
    by_cell = sparse.csr_array((np.concatenate(amounts), np.concatenate(cells), starts), (len(rows), grid.cells))
    total, selected, outside = np.array([row[2:5] for row in rows], float).reshape(-1, 3).T
    return {row[:2]: index for index, row in enumerate(rows)}, by_cell, total, selected, outside


def _urban_share(surrogates: list[Surrogate], column: dict[tuple[int, int], int], amounts: sparse.csr_array) -> Floats:
    """Each cell's share of the proxy `urban` in the sum of `urban` and `rural`. A cell with neither is rural."""
    names = {item.id: item.proxy for item in surrogates}
    urban, rural = (np.array([names[number] == area for number, _ in column], float) @ amounts for area in AREAS)
    return urban / np.where(urban > 0, urban + rural, 1)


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
