"""`emisbase profiles export`: the emission-weighted profiles that a job's sources end up with."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from emisbase.db.connection import Database
from emisbase.db.queries.inventory.geography import country_regions
from emisbase.etl.emitters.scope import JobScope
from emisbase.exports.job.annual_maps import annual_maps
from emisbase.exports.job.plan import Plan
from emisbase.exports.reports.profile_files import write_gridded_profiles, write_profile_tables
from emisbase.models.engine.ledger import Ledger
from emisbase.models.support.arrays import Floats
from emisbase.models.temporal.allocation import YearShares
from emisbase.models.temporal.time_profiles import DAY_TYPES, EVERY_DAY, TimeProfile, Variant
from emisbase.models.temporal.weather import month_index

WeightsByRole = dict[tuple[str, tuple[int, ...]], Floats]
"""Weights as (step, place), by role and by the weekdays that they hold for."""


class _Effective(NamedTuple):
    """The profiles of one sector and pollutant, cell by cell."""

    name: str
    cell_kg: Floats
    weights: WeightsByRole


def export_effective(db: Database, plan: Plan, output: Path) -> list[Path]:
    """Write them by cell if `output` is a NetCDF file, and else as tables by country in that folder."""
    job = plan.scope(db)
    if output.suffix == ".nc":
        write_gridded_profiles(output, job.grid, job.year, _by_cell(job), plan.format.context.provenance)
        return [output]
    variants = defaultdict(list)
    for region in job.selection.regions or country_regions(db, job.release):
        for effective in _effective(replace(job, selection=replace(job.selection, regions=[region]))):
            for (role, weekdays), weights in effective.weights.items():
                mean = weights @ effective.cell_kg / effective.cell_kg.sum()
                variants[role, f"{region}_{effective.name}"].append(Variant(None, weekdays, mean.tolist()))
    profiles = {(role, name): TimeProfile(role, listed) for (role, name), listed in variants.items()}
    return write_profile_tables(output, profiles)


def _by_cell(job: JobScope) -> Iterator[tuple[str, str, Floats]]:
    """Each variable's role, its name as CAMS-TEMPO would have it, and its weights, with NaN in empty cells."""
    prefixes = {weekdays: f"{name}_" for name, weekdays in DAY_TYPES.items()}
    for effective in _effective(job):
        name = effective.name.lower().replace("pm2_5", "pm25").capitalize()
        for (role, weekdays), weights in effective.weights.items():
            yield role, prefixes.get(weekdays, "") + name, np.where(effective.cell_kg > 0, weights, np.nan)


def _effective(job: JobScope) -> Iterator[_Effective]:
    maps = annual_maps(job, Ledger()).profiled
    rows_by_name = defaultdict(list)
    for row, group in enumerate(maps.groups):
        rows_by_name[f"{group.sector}_{group.pollutant}"].append(row)
    for name, rows in sorted(rows_by_name.items()):
        cell_kg = maps.annual_kg.take(rows).sum(axis=0)
        summed: WeightsByRole = {}
        for row in rows:
            own = maps.annual_kg.take([row])
            if not own.nnz:
                continue
            point, shares = job.allocator.year(maps.groups[row].pattern, *maps.locate(own.indices), job.year)
            for key, weights in _weights_by_role(shares).items():
                at_cells = weights[:, point if weights.shape[1] > 1 else [0]]
                total = summed.setdefault(key, np.zeros((len(weights), len(cell_kg))))
                total[:, own.indices] += at_cells * own.data / cell_kg[own.indices]
        yield _Effective(name, cell_kg, summed)


def _weights_by_role(shares: YearShares) -> WeightsByRole:
    """A year's shares as month, week, day and hour weights, each with a mean of 1."""
    # The local year has one more day at each end.
    days = shares.days[1:-1]
    months = month_index(shares.local.dates[1:-1])
    weekdays = shares.local.weekdays[1:-1]
    hours = shares.hours.reshape(7, 24, -1)
    weights = {
        ("month", EVERY_DAY): np.stack([days[months == month].mean(axis=0) for month in range(12)]),
        ("week", EVERY_DAY): np.stack([days[weekdays == day].mean(axis=0) for day in EVERY_DAY]),
        ("day", EVERY_DAY): days,
        **{("hour", day_type): hours[list(day_type)].mean(axis=0) for day_type in DAY_TYPES.values()},
    }
    return {key: values / values.mean(axis=0) for key, values in weights.items()}
