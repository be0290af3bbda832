"""The steps behind `emisbase profiles`: deriving, exporting and comparing time profiles."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from emisbase.db.connection import Database
from emisbase.db.profiles import time_profiles
from emisbase.db.releases import Release
from emisbase.etl.input_settings import InputFile, InputSettings
from emisbase.etl.kinds import KINDS
from emisbase.etl.paths import find_files, shown
from emisbase.etl.project import Project
from emisbase.exports.profiles import write_gridded_profiles, write_profile_tables
from emisbase.flows.annual_maps import annual_maps
from emisbase.flows.fields import Maps
from emisbase.flows.plan import Plan, plan_job
from emisbase.models.arrays import Floats
from emisbase.models.errors import BadValue, Problems, did_you_mean
from emisbase.models.journal import Journal
from emisbase.models.ledger import Ledger
from emisbase.models.temporal import Weights, YearShares
from emisbase.models.time_profiles import AREAS, DAY_TYPES, EVERY_DAY, WEEKDAYS, TimeProfile, Variant
from emisbase.models.weather import month_index


def derive(inputs: Sequence[InputSettings], folder: Path, output: Path) -> list[Path]:
    """Write the profiles of some `measurements` inputs as tables. No database is needed."""
    variants, problems, journal = defaultdict(list), Problems(), Journal()
    for settings in inputs:
        for path in (path for pattern in settings.path for path in find_files(folder, pattern)):
            file = InputFile(path, shown(path, folder), folder, (), Journal(quiet=True))
            with problems.collecting(file.name):
                for row in KINDS["measurements"].reader()(file, settings)["time_profile"].itertuples():
                    variants[row.role, row.name].append(Variant(row.area, row.weekdays, row.weights))
            journal.extend(file.journal.entries, f"{file.name}: ")
    problems.raise_if_any()
    return write_profile_tables(output, {key: TimeProfile(key[0], rows) for key, rows in variants.items()})


def export_effective(db: Database, project: Project, release: Release, job: str, output: Path) -> list[Path]:
    """The profiles that a job's sources end up with: per cell as NetCDF, or per country as tables."""
    plan = plan_job(db, project, release, job, Journal())
    year = int(str(plan.format.hours[0])[:4])
    if output.suffix == ".nc":
        write_gridded_profiles(output, plan.format.grid, year, _per_cell(db, plan, year), plan.format.order.provenance)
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
    plan: Plan, maps: Maps, year: int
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
                site, shares = plan.timing.year(maps.fields[row].pattern, *maps.locate(field.indices), year)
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


def curves(db: Database, release: Release, names: Sequence[str]) -> dict[str, dict[str, Weights]]:
    """Labelled weights by role. A name such as 'madrid:mon' takes one weekday of an hour profile."""
    listed = {key: profile for key, profile in time_profiles(db, release).items() if isinstance(profile, TimeProfile)}
    found: dict[str, dict[str, Weights]] = defaultdict(dict)
    for text in names:
        name, _, day = text.partition(":")
        if day and day[:3].lower() not in WEEKDAYS:
            raise BadValue(f"'{day}' is no day of the week", f"Write it as in {name}:mon.")
        if not (roles := [role for role, known in listed if known == name and (not day or role == "hour")]):
            remedy = did_you_mean(name, [known for _, known in listed]) + " Export a profile that varies by cell first."
            raise BadValue(f"there is no list of weights named '{name}'", remedy)
        for role in roles:
            profile = listed[role, name]
            for area in AREAS if profile.by_area else (None,):
                alike = defaultdict(list)
                for weekday in [WEEKDAYS.index(day[:3].lower())] if day else EVERY_DAY:
                    alike[profile.weights_on(area, weekday) or ()].append(WEEKDAYS[weekday])
                for weights, days in alike.items():
                    span = "" if len(days) == 7 else "-".join(dict.fromkeys([days[0], days[-1]]))
                    found[role][" ".join(filter(None, [name, area, span]))] = weights
    return found


def correlations(found: dict[str, dict[str, Weights]]) -> list[tuple[str, str, str, float]]:
    """Pearson's r of each role's first curve with the others."""
    return [
        (role, first, label, round(float(np.corrcoef(labelled[first], weights)[0, 1]), 3))
        for role, labelled in found.items()
        for first in list(labelled)[:1]
        for label, weights in list(labelled.items())[1:]
        if len(weights) == len(labelled[first]) and np.ptp(weights) > 0 and np.ptp(labelled[first]) > 0
    ]
