"""A job's annual mass by cell and by part of a region, for analysts' SQL and for the report."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from emisbase.db.connection import Database
from emisbase.db.pg_arrays import DOUBLE, to_binary
from emisbase.db.queries.placement import Placement, place
from emisbase.db.queries.surrogates import grid_parameters
from emisbase.etl.profiles.source_groups import GroupMaps, SourceGroup, field_maker, numbered
from emisbase.exports.job.gridded import remapped
from emisbase.exports.job.link_masses import annual_link_maps
from emisbase.exports.job.plan import Plan
from emisbase.exports.job.prepare import book_annual, placed_maps
from emisbase.models.engine.ledger import Ledger
from emisbase.models.temporal.allocation import TimePattern, hour_shares


class AnnualMaps(NamedTuple):
    """`profiled` follow time patterns. `computed` are the road links and natural sources, by sector and pollutant."""

    placement: Placement
    profiled: GroupMaps
    computed: dict[tuple[str, str], Any]


def annual_maps(db: Database, plan: Plan, ledger: Ledger) -> AnnualMaps:
    placement = place(db, plan.release, plan.format.grid, plan.selection, plan.journal)
    inventories, _, natural = remapped(db, plan, placement.on_cells, ledger)
    profiled = placed_maps(plan, placement, set())[0].joined(inventories.by_area(placement.urban_share))
    computed = natural | annual_link_maps(db, plan, placement, ledger)
    book_annual(ledger, placement, [profiled])
    return AnnualMaps(placement, profiled, computed)


def _fixed(field: SourceGroup) -> TimePattern | None:
    return field.pattern if field.pattern.is_fixed else None


def store_annual_maps(db: Database, plan: Plan, ledger: Ledger) -> None:
    placement, profiled, computed = annual_maps(db, plan, ledger)
    keys = [(field.sector, field.pollutant, _fixed(field)) for field in profiled.fields] + [
        (*key, None) for key in computed
    ]
    rows = numbered(keys)
    merge = sparse.csr_array(
        (np.ones(len(keys)), ([rows[key] for key in keys], np.arange(len(keys)))), (len(rows), len(keys))
    )
    kg = sparse.csr_array(merge @ sparse.vstack([profiled.annual_kg.tocsr(), *computed.values()], "csr"))
    by_part = _by_part(plan, placement)
    patterns = numbered(pattern for *_, pattern in [*rows, *by_part] if pattern)
    with db.alone("maps"):
        number = _replace_map(db, plan)
        shares = [
            (number, n, to_binary(hour_shares(pattern, plan.format.hours), DOUBLE)) for pattern, n in patterns.items()
        ]
        db.copy_binary("core.map_pattern", {"map_id": "int4", "pattern": "int4", "shares": "bytea"}, shares)
        parts = [(*key[:3], patterns.get(key[3]), mass_kg) for key, mass_kg in by_part.items()]
        columns = ["part_id", "sector", "pollutant", "pattern", "mass_kg"]
        db.copy("core.map_part", pd.DataFrame(parts, columns=columns, dtype=object).assign(map_id=number))
        _store_cells(db, plan, number, np.unique(kg.indices).astype(np.int64))
        for pollutant in {key[1] for key in rows}:
            fields = [key for key in rows if key[1] == pollutant]
            described = [(number, pollutant, n, key[0], patterns.get(key[2])) for n, key in enumerate(fields, 1)]
            columns = ["map_id", "pollutant", "position", "sector", "pattern"]
            db.copy("core.map_field", pd.DataFrame(described, columns=columns, dtype=object))
            by_cell = kg[[rows[key] for key in fields]].T.tocsr()
            cells = np.flatnonzero(np.diff(by_cell.indptr))
            masses = zip(cells.tolist(), by_cell[cells].toarray(), strict=True)
            types = {"map_id": "int4", "pollutant": "text", "cell": "int4", "total_kg": "float8", "mass_kg": "bytea"}
            db.copy_binary(
                "core.map_mass",
                types,
                ((number, pollutant, n, float(m.sum()), to_binary(m, DOUBLE)) for n, m in masses),
            )
        db.run("ANALYZE core.map, core.map_cell, core.map_field, core.map_mass, core.map_part")
    for balance in ledger.balances.values():
        balance.period_kg = balance.written_kg = balance.in_domain_kg


def _replace_map(db: Database, plan: Plan) -> int:
    return db.value(
        "DELETE FROM core.map WHERE release_id = %(release)s AND job = %(job)s; "
        "INSERT INTO core.map (release_id, job, grid) VALUES (%(release)s, %(job)s, %(grid)s) RETURNING id",
        job=plan.format.context.name,
        grid=grid_parameters(db, plan.format.grid),
        release=plan.release.id,
    )


def _store_cells(db: Database, plan: Plan, number: int, cells: Any) -> None:
    grid = plan.format.grid
    row, col = np.divmod(cells, grid.nx)
    x, y = grid.x_edges[col[:, None] + [0, 1, 1, 0]], grid.y_edges[row[:, None] + [0, 0, 1, 1]]
    lon, lat = grid.projection.to_lonlat(x, y)
    lon = np.unwrap(lon, period=360, axis=1)
    lon -= 360 * np.floor((lon.mean(axis=1, keepdims=True) + 180) / 360)
    shapes = shapely.polygons(np.stack([lon, lat], axis=-1))
    db.copy("core.map_cell", pd.DataFrame({"map_id": number, "cell": cells, "col": col, "row": row, "geom": shapes}))


def _by_part(plan: Plan, placement: Placement) -> dict[tuple[Any, ...], float]:
    """Mass by part, sector, pollutant and fixed pattern, on the grid or off it."""
    make, masses = (
        field_maker(plan.profile_sets, plan.allocator.weather.has("temperature")),
        defaultdict[Any, float](float),
    )
    spread, by_portion = placement.spread_kg.tocoo(), dict[int, Any]()
    entries = [
        (placement.portions[entry], placement.parts[column], kg)
        for entry, column, kg in zip(spread.row.tolist(), spread.col.tolist(), spread.data.tolist(), strict=True)
        if placement.portions[entry].by_proxy
    ]
    located = {
        item.id: item for item in [*placement.portions, *placement.on_links, *placement.on_cells] if not item.by_proxy
    }
    entries += [(item, item.part_ids[0], item.mass_kg) for item in located.values() if item.part_ids]
    for item, part, kg in entries:
        by_portion.setdefault(item.id, (item, defaultdict[int, float](float)))[1][part] += kg
    for item, by_part in by_portion.values():
        field = make(item, None)
        pattern = None if field.rural_pattern or item.on_links or item.on_cells else _fixed(field)
        for part, kg in by_part.items():
            masses[part, field.sector, field.pollutant, pattern] += kg
    return masses
