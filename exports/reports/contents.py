"""Gathering what the report shows."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
import shapely

from emisbase.db.connection import Database
from emisbase.db.queries.releases import release_numbered
from emisbase.etl.inventory.releases import differences, published_before
from emisbase.exports.job.annual_maps import annual_maps
from emisbase.exports.job.plan import Plan
from emisbase.exports.reports.html import Report, Rows
from emisbase.models.engine.emissions import Emissions
from emisbase.models.engine.ledger import Ledger
from emisbase.models.temporal.weather import month_index
from emisbase.sql import script

_BORDERS = (
    "SELECT ST_AsBinary(ST_Boundary(ST_SimplifyPreserveTopology(geom, %(tolerance)s))) FROM core.region "
    "WHERE geography_id = %(geography)s ORDER BY cardinality(lineage), ST_Area(geom) DESC LIMIT 120"
)
_LAST_RUNS = (
    "SELECT job, pollutant, sum(annual_kg) AS annual_kg, sum(in_domain_kg) AS in_domain_kg, sum(outside_domain_kg) AS "
    "outside_domain_kg, sum(period_kg) AS period_kg, sum(written_kg) AS written_kg "
    "FROM core.ledger JOIN core.run ON id = run_id "
    "WHERE id IN (SELECT max(id) FROM core.run WHERE release_id = %(release)s GROUP BY job) GROUP BY 1, 2 ORDER BY 1, 2"
)
_SET_ASIDE = (
    "SELECT reason, pollutant, sum(mass_kg) AS mass_kg FROM core.set_aside "
    "WHERE release_id = %(release)s AND run_id IS NULL GROUP BY 1, 2 ORDER BY 1, 2"
)


def _rows(cursor: Any) -> Rows:
    return [column.name for column in cursor.description], cursor.fetchall()


def gather_report(db: Database, plan: Plan) -> Report:
    """For a plan of the inventory's year with no mechanism."""
    release, grid, ledger = plan.release, plan.format.grid, Ledger()
    _, profiled, computed = annual_maps(db, plan, ledger)
    maps: dict[str, dict[str, Any]] = defaultdict(lambda: defaultdict(int))
    for (sector, pollutant), kg in [
        *computed.items(),
        *((field[:2], profiled.annual_kg[[n]]) for n, field in enumerate(profiled.fields)),
    ]:
        maps[pollutant][sector] += kg
    emissions, hours = (
        Emissions(profiled.emitters(plan.mechanism, grid.layer_tops_m, plan.allocator)),
        plan.format.hours,
    )
    pollutants = np.array([stream.pollutant for stream in emissions.streams])
    curves: dict[str, dict[str, Any]] = defaultdict(dict)
    for title, groups in {"By hour (UTC)": hours.astype(np.int64) % 24, "By month": month_index(hours) + 1}.items():
        means = {n: emissions.period_kg(hours[groups == n]) / (groups == n).sum() for n in np.unique(groups).tolist()}
        for pollutant in set(pollutants.tolist()):
            curves[pollutant][title] = {n: float(kg[pollutants == pollutant].sum()) for n, kg in means.items()}
    tolerance = float(np.ptp(grid.centres[1]) / 1000)
    borders = [shapely.from_wkb(row[0]) for row in db.rows(_BORDERS, tolerance=tolerance, **release.parameters)]
    before = (
        release_numbered(db, release.inventory, release.number) if release.scenario else published_before(db, release)
    )
    placed = [(*key, b.annual_kg, b.in_domain_kg, b.outside_domain_kg) for key, b in sorted(ledger.balances.items())]
    tables = {
        "Top sources": _rows(db.run(script("releases/top_sources"), **release.parameters)),
        "Ledger of this grid": (["sector", "pollutant", "annual_kg", "in_domain_kg", "outside_domain_kg"], placed),
        "Ledger of the last runs": _rows(db.run(_LAST_RUNS, **release.parameters)),
        "Set aside": _rows(db.run(_SET_ASIDE, **release.parameters)),
        f"Changes since release {before.number}" if before else "Changes": _rows(
            differences(db, before or release, release)
        ),
    }
    warnings = [text for level, text in release.notes if level == "warning"] + plan.journal.warnings
    title = f"{release.inventory}, {release.year}, release {release.label}"
    return Report(title, grid, borders, maps, curves, warnings, tables)
