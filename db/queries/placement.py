"""Where a release's annual mass lies on a grid."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from emisbase.db.connection import Database
from emisbase.db.pg_arrays import DOUBLE, INT, from_binary
from emisbase.db.queries.releases import Release
from emisbase.db.queries.surrogates import (
    Surrogate,
    grid_parameters,
    located_shapes,
    needed_proxies,
    prepare_surrogates,
)
from emisbase.models.spatial.grid import Grid
from emisbase.models.support.arrays import Floats, Ints
from emisbase.models.support.errors import MassBalanceError, some
from emisbase.models.support.journal import Journal
from emisbase.models.temporal.time_profiles import AREAS
from emisbase.models.vertical.height import Band
from emisbase.sql import script


@dataclass(frozen=True)
class Selection:
    """What a job is limited to; None takes everything. `polygon` is hexadecimal EWKB in longitude and latitude."""

    sectors: list[str] | None = None
    categories: list[str] | None = None
    pollutants: list[str] | None = None
    regions: list[str] | None = None
    polygon: str | None = None
    methods: list[str] | None = None
    country: str | None = None


@dataclass(frozen=True)
class Placement:
    """Each list and array has one entry per portion, or per portion and height where its shapes have several.

    A portion's map is `spread_kg @ shapes`, unless it is one of `facilities`. `bands` are its own heights, if any,
    and `parts` gives the part of each row of `shapes`.
    `whole_kg` is the mass of each sector and pollutant before any selection. Road links and gridded
    datasets are placed elsewhere.
    """

    portions: list[Any]
    bands: list[tuple[Band, ...] | None]
    selected_kg: Floats
    outside_kg: Floats
    spread_kg: sparse.csr_array
    shapes: sparse.csr_array
    facilities: dict[int, Any]
    on_links: list[Any]
    on_cells: list[Any]
    parts: list[int]
    urban_share: Floats
    whole_kg: dict[tuple[str, str], float]


class Amounts(NamedTuple):
    """One row per surrogate and rising part, with its total and its shares of that total."""

    surrogate: Ints
    part: Ints
    total: Floats
    by_cell: sparse.csr_array
    selected: Floats
    outside: Floats


def chosen_sets(db: Database, release: Release, selection: Selection) -> list[Any]:
    """The profile sets and countries of the sources that a job takes, whatever their place."""
    with db.transaction(keep=False):
        db.run(script("export/choose"), **release.parameters, **asdict(selection))
        return db.rows("SELECT DISTINCT profile_set_id AS id, country FROM chosen WHERE wanted")


def allocate(db: Database, release: Release, selection: Selection, surrogates: list[Surrogate]) -> list[Any]:
    """Make the temporary tables `chosen` and `allocation`, and give any source that was not allocated in full."""
    proxies = {"proxies": [item.proxy for item in surrogates], "surrogates": [item.id for item in surrogates]}
    db.run(script("export/choose"), **release.parameters, **asdict(selection))
    return db.rows(script("export/allocate"), **release.parameters, **asdict(selection), **proxies)


def place(db: Database, release: Release, grid: Grid, selection: Selection, journal: Journal) -> Placement:
    query = "SELECT dataset_id FROM core.source WHERE release_id = %(release)s AND site IS NOT NULL "
    query += "EXCEPT SELECT dataset_id FROM input.lattice"
    sited = located_shapes(db, release, [row.dataset_id for row in db.rows(query, **release.parameters)])
    surrogates = prepare_surrogates(db, release, sited + needed_proxies(db, release), grid, selection.polygon, journal)
    shaped, proxies = surrogates[: len(sited)], surrogates[len(sited) :]
    parameters = {**release.parameters, **asdict(selection), **grid_parameters(db, grid)}
    parameters |= {
        "shape_datasets": [item.dataset_id for item in shaped],
        "shape_surrogates": [item.id for item in shaped],
    }
    with db.transaction():
        if lost := allocate(db, release, selection, proxies):
            raise MassBalanceError(f"A source was not allocated in full: {lost[0]}")
        _report_proxies(db.rows(script("export/proxies_used"), **parameters), journal)
        portions = {
            row.id: row
            for row in db.rows("SELECT * FROM chosen WHERE wanted AND NOT (on_links OR on_cells) ORDER BY id")
        }
        elsewhere = db.rows(script("export/on_links"), **parameters)
        spread = db.rows(script("export/spread")) + db.rows(script("export/sites"), **parameters)
        facilities = [row for row in db.rows(script("export/facilities"), **parameters) if row.here]
        sources = "SELECT DISTINCT source_id, gnfr, pollutant, mass_kg FROM chosen"
        wholes = db.rows("SELECT gnfr, pollutant, sum(mass_kg) FROM (" + sources + ") AS sources GROUP BY 1, 2")
    keys = [(row.portion_id, row.bottom_m, row.top_m) for row in spread]
    keys += [(row.portion_id, row.stack_height_m, row.stack_height_m) for row in facilities]
    entries = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    amounts = read_amounts(db, sorted({item.id for item in proxies} | {row.surrogate_id for row in spread}), grid)
    rows = {key: n for n, key in enumerate(zip(amounts.surrogate.tolist(), amounts.part.tolist(), strict=True))}
    cells = (
        [entries[key] for key in keys[: len(spread)]],
        [rows[row.surrogate_id, row.part_id] for row in spread],
    )
    spread_kg = sparse.csr_array(([row.mass_kg for row in spread], cells), (len(entries), len(rows)), float)
    selected_kg, outside_kg = spread_kg @ amounts.selected, spread_kg @ amounts.outside
    points = {entries[key]: row for key, row in zip(keys[len(spread) :], facilities, strict=True)}
    for entry, row in points.items():
        selected_kg[entry], outside_kg[entry] = row.mass_kg, row.mass_kg if row.cell < 0 else 0
    return Placement(
        [portions[number] for number, _, _ in entries],
        [None if bottom is None else ((bottom, top, 1.0),) for _, bottom, top in entries],
        selected_kg,
        outside_kg,
        spread_kg,
        amounts.by_cell,
        {entry: row for entry, row in points.items() if row.cell >= 0},
        [row for row in elsewhere if row.on_links],
        [row for row in elsewhere if row.on_cells],
        amounts.part.tolist(),
        _urban_share(proxies, amounts),
        {(sector, pollutant): kg for sector, pollutant, kg in wholes},
    )


def link_shapes(
    db: Database, release: Release, grid: Grid, selection: Selection, dataset: int, lines: Ints, journal: Journal
) -> tuple[sparse.csr_array, Floats, Floats]:
    """Each link's share in each cell, its selected share, and its share outside the grid."""
    (surrogate,) = prepare_surrogates(
        db, release, located_shapes(db, release, [dataset]), grid, selection.polygon, journal
    )
    amounts = read_amounts(db, [surrogate.id], grid)
    if not np.array_equal(amounts.part, lines):
        raise MassBalanceError(f"Road link {np.setdiff1d(lines, amounts.part)[0]} has no length to spread its mass on.")
    return amounts.by_cell, amounts.selected, amounts.outside


def read_amounts(db: Database, surrogates: list[int], grid: Grid) -> Amounts:
    stored = db.connection.execute(script("export/amounts"), {"surrogates": surrogates}, binary=True).fetchall()
    kinds = (INT, INT, INT, DOUBLE, DOUBLE, DOUBLE, INT, DOUBLE)
    surrogate, part, counts, total, selected, outside, cells, amounts = (
        from_binary(b"".join(row[n] or b"" for row in stored), kind, header=False) for n, kind in enumerate(kinds)
    )
    by_cell = sparse.csr_array(
        (amounts / np.repeat(total, counts), cells, np.append(0, np.cumsum(counts))), (len(part), grid.cells)
    )
    return Amounts(surrogate, part, total, by_cell, selected / total, outside / total)


def _urban_share(surrogates: list[Surrogate], amounts: Amounts) -> Floats:
    """Each cell's share of the proxy `urban` in the sum of `urban` and `rural`. A cell with neither is rural."""
    names = {item.id: item.proxy for item in surrogates}
    urban, rural = (
        (amounts.total * [names.get(number) == area for number in amounts.surrogate.tolist()]) @ amounts.by_cell
        for area in AREAS
    )
    return urban / np.where(urban > 0, urban + rural, 1)


def _shown(proxies: list[str], joint: str) -> str:
    return joint.join(dict.fromkeys(name.partition("#")[0] for name in proxies))


def _report_proxies(rows: list[Any], journal: Journal) -> None:
    sectors = defaultdict(set)
    for row in rows:
        used = _shown(row.proxies, " + ")
        if row.empty:
            journal.warn(
                f"The proxy {_shown(row.empty, ' and ')} is empty in {some(row.regions)}, "
                f"so sector {row.sector} falls back on {used} there."
            )
        else:
            sectors[used].add(row.sector)
    if sectors:
        journal.note(
            "Proxies: " + "; ".join(f"{used} for {', '.join(sorted(of))}" for used, of in sectors.items()) + "."
        )
