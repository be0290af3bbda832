"""The sources and factors behind one cell and hour of a job."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from emisbase.db.connection import Database
from emisbase.db.queries.placement import Placement, place
from emisbase.etl.profiles.source_groups import SourceGroup, field_maker
from emisbase.exports.job.gridded import remapped
from emisbase.exports.job.plan import Plan
from emisbase.exports.job.roads import road_emitters
from emisbase.models.engine.emissions import Emissions
from emisbase.models.engine.ledger import Ledger
from emisbase.models.support.errors import BadValue
from emisbase.models.temporal.allocation import hour_shares

HEADINGS = "pollutant sector category method source annual_kg cell_share hour_share g_per_h profiles".split()
_PROFILES = (
    "SELECT profile_set_id, string_agg(role || '=' || split_part(profile, '#', 1), '; ' ORDER BY role) "
    "FROM core.choice WHERE release_id = %(release)s AND rank = 1 AND role NOT IN ('vertical', 'speciation') "
    "GROUP BY 1"
)


def explain(db: Database, plan: Plan, lon: float, lat: float) -> list[tuple[Any, ...]]:
    """For a plan of one hour with no mechanism. All layers count together."""
    grid = plan.format.grid
    x, y = grid.projection.to_map(np.array([lon]), np.array([lat]))
    col, row = np.floor([(x[0] - grid.x0) % (grid.projection.x_period or np.inf) / grid.dx, (y[0] - grid.y0) / grid.dy])
    if not (0 <= col < grid.nx and 0 <= row < grid.ny):
        raise BadValue(
            f"longitude {lon:g}, latitude {lat:g} is outside the job's grid", "Check that they are not swapped."
        )
    cell, placement = int(row) * grid.nx + int(col), place(db, plan.release, grid, plan.selection, plan.journal)
    plan.journal.step(
        f"Column {col:.0f}, row {row:.0f}, from 0 in the south-west; the hour from {plan.format.hours[0]}:00 UTC"
    )
    rows = [*_profiled(db, plan, placement, cell), *_others(db, plan, placement, cell)]
    return sorted(rows, key=lambda row: (row[0], -row[8]))


def _hour_share(plan: Plan, field: SourceGroup, urban_share: float, cell: int) -> float:
    hours, at = plan.format.hours, plan.format.grid.locate(np.array([cell]))
    urban, rural = (
        hour_shares(pattern, hours)
        if pattern.is_fixed
        else plan.allocator.shares(pattern, *at)(hours, True).at_positions()
        for pattern in (field.pattern, field.rural_pattern or field.pattern)
    )
    return float((urban_share * urban + (1 - urban_share) * rural).sum())


def _profiled(db: Database, plan: Plan, placement: Placement, cell: int) -> Iterator[tuple[Any, ...]]:
    make = field_maker(plan.profile_sets, plan.allocator.weather.has("temperature"))
    kg, profiles = (
        (placement.spread_kg @ placement.shapes[:, [cell]]).toarray()[:, 0],
        dict(db.rows(_PROFILES, **plan.release.parameters)),
    )
    for entry, facility in placement.facilities.items():
        kg[entry] = facility.mass_kg * (facility.cell == cell)
    for entry in np.flatnonzero(kg > 0).tolist():
        item = placement.portions[entry]
        share = _hour_share(plan, make(item, None), placement.urban_share[cell], cell)
        source = placement.facilities[entry].facility if entry in placement.facilities else item.site or item.region
        codes = item.pollutant, item.gnfr, item.category or item.sector, item.method, source
        used = f"{profiles[item.profile_set_id]}; clock={item.timezone}"
        yield *codes, item.mass_kg, float(kg[entry] / item.mass_kg), share, float(1000 * kg[entry] * share), used


def _others(db: Database, plan: Plan, placement: Placement, cell: int) -> Iterator[tuple[Any, ...]]:
    """These have no single share of the year or of the map, so only their rate is given."""
    grid, (inventories, natural, _) = plan.format.grid, remapped(db, plan, placement.on_cells, Ledger())
    gridded = inventories.by_area(placement.urban_share).emitters(plan.mechanism, grid.layer_tops_m, plan.allocator)
    groups = {"gridded": gridded, "natural": natural, "road links": road_emitters(db, plan, placement, Ledger())[0]}
    for method, emitters in groups.items():
        for sector in Emissions(emitters).sectors:
            rates = Emissions(emitters).of_sector(sector).rates(plan.format.hours)
            for pollutant in plan.mechanism.species:
                patches = filter(None, (rates(pollutant, layer) for layer in range(grid.layers)))
                if grams := sum(float(patch.amounts()[0, cell]) for patch in patches):
                    yield pollutant, sector, None, method, None, None, None, None, grams, None
