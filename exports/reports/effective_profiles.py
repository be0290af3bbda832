"""`emisbase profiles export`: the profiles that a job's sources end up with."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from emisbase.db.connection import Database
from emisbase.db.queries.releases import Release
from emisbase.etl.config.project import Project
from emisbase.etl.profiles.source_groups import GroupMaps
from emisbase.exports.job.annual_maps import annual_maps
from emisbase.exports.job.plan import Plan, plan_job
from emisbase.exports.reports.profile_files import write_gridded_profiles, write_profile_tables
from emisbase.models.engine.ledger import Ledger
from emisbase.models.support.arrays import Floats
from emisbase.models.support.journal import Journal
from emisbase.models.temporal.allocation import YearShares
from emisbase.models.temporal.time_profiles import DAY_TYPES, EVERY_DAY, TimeProfile, Variant
from emisbase.models.temporal.weather import month_index


def export_effective(db: Database, project: Project, release: Release, job: str, output: Path) -> list[Path]:
    """Per cell as NetCDF, or per country as tables."""
    plan = plan_job(db, project, release, job, Journal())
    year = int(str(plan.format.hours[0])[:4])
    if output.suffix == ".nc":
        write_gridded_profiles(
            output, plan.format.grid, year, _per_cell(db, plan, year), plan.format.context.provenance
        )
        return [output]
    query = "SELECT DISTINCT region FROM core.region JOIN core.region_alias USING (geography_id) WHERE alias = country"
    countries = [
        row.region for row in db.rows(query + " AND geography_id = %(geography)s ORDER BY 1", **release.parameters)
    ]
    variants = defaultdict(list)
    for region in plan.selection.regions or countries:
        maps = annual_maps(db, replace(plan, selection=replace(plan.selection, regions=[region])), Ledger()).profiled
        for name, mass_kg, weights in _effective(plan, maps, year):
            for (role, days), values in weights.items():
                variants[role, f"{region}_{name}"].append(
                    Variant(None, days, (values @ mass_kg / mass_kg.sum()).tolist())
                )
    return write_profile_tables(output, {key: TimeProfile(key[0], rows) for key, rows in variants.items()})


def _per_cell(db: Database, plan: Plan, year: int) -> Iterator[tuple[str, str, Floats]]:
    day_types = {days: f"{name}_" for name, days in DAY_TYPES.items()}
    for name, mass_kg, weights in _effective(plan, annual_maps(db, plan, Ledger()).profiled, year):
        for (role, days), values in weights.items():
            yield (
                role,
                day_types.get(days, "") + name.lower().replace("pm2_5", "pm25").capitalize(),
                np.where(mass_kg > 0, values, np.nan),
            )


def _effective(
    plan: Plan, maps: GroupMaps, year: int
) -> Iterator[tuple[str, Floats, dict[tuple[str, tuple[int, ...]], Floats]]]:
    """For each sector and pollutant: its mass per cell, and its emission-weighted weights as (step, cell)."""
    rows = defaultdict(list)
    for row, field in enumerate(maps.fields):
        rows[f"{field.sector}_{field.pollutant}"].append(row)
    for name, group in sorted(rows.items()):
        mass_kg, sums = maps.annual_kg[group].sum(axis=0), dict[tuple[str, tuple[int, ...]], Floats]()
        for row in group:
            field = maps.annual_kg[[row]]
            if field.nnz:
                site, shares = plan.allocator.year(maps.fields[row].pattern, *maps.locate(field.indices), year)
                for key, weights in _weights_by_role(shares).items():
                    total = sums.setdefault(key, np.zeros((len(weights), len(mass_kg))))
                    total[:, field.indices] += (
                        weights[:, site if weights.shape[1] > 1 else [0]] * field.data / mass_kg[field.indices]
                    )
        yield name, mass_kg, sums


def _weights_by_role(shares: YearShares) -> dict[tuple[str, tuple[int, ...]], Floats]:
    days, local = shares.days[1:-1], shares.local
    months, weekdays, hours = month_index(local.dates[1:-1]), local.weekdays[1:-1], shares.hours.reshape(7, 24, -1)
    weights = {
        ("month", EVERY_DAY): np.stack([days[months == month].mean(axis=0) for month in range(12)]),
        ("week", EVERY_DAY): np.stack([days[weekdays == day].mean(axis=0) for day in EVERY_DAY]),
        ("day", EVERY_DAY): days,
        **{("hour", group): hours[list(group)].mean(axis=0) for group in DAY_TYPES.values()},
    }
    return {key: values / values.mean(axis=0) for key, values in weights.items()}
