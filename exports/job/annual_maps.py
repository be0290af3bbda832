"""A job's annual mass by cell and by subregion, for analysts' SQL and for the report."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from emisbase.db.queries import maps as stored
from emisbase.db.queries.allocation import SourceSplit
from emisbase.etl.emitters.scope import AnnualMaps, JobScope, add_map
from emisbase.etl.emitters.source_groups import GroupMaps, SourceGroup
from emisbase.exports.job.placement import (
    PlacedSources,
    close_annual_ledger,
    place_sources,
    shared_maps,
    with_sector_maps,
)
from emisbase.models.engine.ledger import Ledger
from emisbase.models.spatial.grid import Grid
from emisbase.models.support.arrays import Ints
from emisbase.models.support.matrices import numbered, numbers_of, summing
from emisbase.models.temporal.allocation import TimePattern, hour_shares


class JobMaps(NamedTuple):
    placed: PlacedSources
    # The sources that follow time patterns, and those whose hours their sectors compute.
    profiled: GroupMaps
    computed: AnnualMaps


class _MapKey(NamedTuple):
    """What stored masses are kept apart by."""

    sector: str
    pollutant: str
    # None where the hours depend on more than fixed profiles.
    pattern: TimePattern | None


def annual_maps(job: JobScope, ledger: Ledger) -> JobMaps:
    """Place all of a job's annual mass in cells, and enter it in the ledger."""
    placed = place_sources(job)
    profiled = with_sector_maps(job, placed, shared_maps(job, placed).on_cells, ledger)
    computed: AnnualMaps = {}
    for sector, splits in placed.left_to_sectors.items():
        for key, annual_kg in sector.annual_maps(job, splits, ledger).items():
            add_map(computed, key, annual_kg)
    close_annual_ledger(ledger, placed, [profiled])
    return JobMaps(placed, profiled, computed)


def store_annual_maps(job: JobScope, name: str, ledger: Ledger) -> None:
    """Store the maps under the job's name, in place of any that it stored for this release before."""
    db = job.db
    placed, profiled, computed = annual_maps(job, ledger)
    keys_by_row = [_key_of(group) for group in profiled.groups]
    keys_by_row += [_MapKey(sector, pollutant, None) for sector, pollutant in computed]
    keys, key_of_row = numbers_of(keys_by_row)
    cell_kg = summing(key_of_row, len(keys)) @ sparse.vstack([profiled.annual_kg.take(), *computed.values()], "csr")
    subregion_kg = _mass_by_subregion(job, placed)
    patterns = numbered(key.pattern for key in [*keys, *(key for _, key in subregion_kg)] if key.pattern)

    def pattern_number(key: _MapKey) -> int | None:
        return patterns[key.pattern] if key.pattern else None

    with db.alone("maps"):
        map_id = stored.replace_map(db, job.release, name, job.grid)
        stored.store_patterns(db, map_id, [hour_shares(pattern, job.hours) for pattern in patterns])
        masses = [
            stored.SubregionMass(subregion_id, key.sector, key.pollutant, pattern_number(key), kg)
            for (subregion_id, key), kg in subregion_kg.items()
        ]
        stored.store_subregion_masses(db, map_id, masses)
        stored.store_cells(db, map_id, _cell_outlines(job.grid, np.unique(cell_kg.indices).astype(np.int64)))
        rows_by_pollutant = defaultdict(list)
        fields = []
        for row, key in enumerate(keys):
            rows_by_pollutant[key.pollutant].append(row)
            position = len(rows_by_pollutant[key.pollutant])
            fields.append(stored.MapField(key.pollutant, position, key.sector, pattern_number(key)))
        stored.store_cell_masses(db, map_id, fields, _cell_masses(cell_kg, rows_by_pollutant))
    for balance in ledger.balances.values():
        balance.period_kg = balance.written_kg = balance.in_domain_kg


def _key_of(group: SourceGroup) -> _MapKey:
    return _MapKey(group.sector, group.pollutant, group.pattern if group.pattern.is_fixed else None)


def _cell_masses(cell_kg: sparse.csr_array, rows_by_pollutant: dict[str, list[int]]) -> Iterator[stored.CellMasses]:
    for pollutant, rows in rows_by_pollutant.items():
        by_cell = cell_kg[rows].T.tocsr()
        cells = np.flatnonzero(np.diff(by_cell.indptr))
        yield stored.CellMasses(pollutant, cells.tolist(), by_cell[cells].toarray())


def _cell_outlines(grid: Grid, cells: Ints) -> pd.DataFrame:
    row, col = np.divmod(cells, grid.nx)
    x = grid.x_edges[col[:, None] + [0, 1, 1, 0]]
    y = grid.y_edges[row[:, None] + [0, 0, 1, 1]]
    lon, lat = grid.projection.to_lonlat(x, y)
    # A cell on the date line stays whole, on the side where its middle lies.
    lon = np.unwrap(lon, period=360, axis=1)
    lon -= 360 * np.floor((lon.mean(axis=1, keepdims=True) + 180) / 360)
    outlines = shapely.polygons(np.stack([lon, lat], axis=-1))
    return pd.DataFrame({"cell": cells, "col": col, "row": row, "geom": outlines})


def _mass_by_subregion(job: JobScope, placed: PlacedSources) -> dict[tuple[int, _MapKey], float]:
    """The annual mass by subregion, on the grid or off it."""
    splits: dict[int, SourceSplit] = {}
    kg_by_split: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    spread = placed.spread_kg.tocoo()
    owners = placed.surrogates.owner[spread.col]
    for entry, subregion_id, kg in zip(spread.row.tolist(), owners.tolist(), spread.data.tolist(), strict=True):
        split = placed.entries[entry].split
        if split.placement == "proxy":
            splits[split.id] = split
            kg_by_split[split.id][subregion_id] += kg
    located = [entry.split for entry in placed.entries if entry.split.placement != "proxy"]
    located += [split for own in placed.left_to_sectors.values() for split in own]
    for split in located:
        if split.subregion_ids:
            splits[split.id] = split
            kg_by_split[split.id][split.subregion_ids[0]] = split.mass_kg

    masses: dict[tuple[int, _MapKey], float] = defaultdict(float)
    for split_id, kg_by_subregion in kg_by_split.items():
        group = job.grouper.group_of(splits[split_id])
        key = _key_of(group)
        if group.rural_pattern or splits[split_id].placement in ("link", "cell"):
            key = key._replace(pattern=None)
        for subregion_id, kg in kg_by_subregion.items():
            masses[subregion_id, key] += kg
    return masses
