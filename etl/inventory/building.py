"""From stored datasets to a release's sources and their profiles."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from emisbase.db.connection import Database
from emisbase.db.queries.releases import Release, add_release
from emisbase.etl.activity.estimate import multiply_out
from emisbase.etl.config.project import InventorySettings
from emisbase.etl.inventory import cross_reference
from emisbase.etl.inventory import reconciliation as annual
from emisbase.etl.profiles.temporal_allocator import TemporalAllocator
from emisbase.etl.sectors.gridded.estimate import combine, estimate_gridded
from emisbase.etl.sectors.roads.estimate import estimate_evaporation, estimate_links, group_links
from emisbase.etl.sectors.roads.scenarios import road_rules
from emisbase.etl.weather.archive import Weather
from emisbase.models.support.errors import InputError, Problem, Problems
from emisbase.models.support.journal import Journal
from emisbase.sql import script

# The sectors whose annual mass is more than activity times factor. Each adds rows to the temporary table `estimate`.
ESTIMATORS = (estimate_links, estimate_evaporation, estimate_gridded)


class Recipe(NamedTuple):
    """`files` holds each dataset's ID, its file, and whether it is built in. A scenario has its release's `number`."""

    inventory: InventorySettings
    project_file: Path
    key: str
    files: Sequence[tuple[int, str, bool]]
    geography: int
    number: int | None = None
    scenario: str | None = None
    rules: Sequence[dict[str, Any]] = ()


def build_release(db: Database, recipe: Recipe, journal: Journal, known: Sequence[Problem] = ()) -> Release:
    """With problems already `known`, it only adds those that lie between the datasets, and raises them all."""
    inventory, folder, problems = recipe.inventory, recipe.project_file.parent, Problems()
    problems.found += known
    settings = {"inventory": inventory.model_dump(), "rules": list(recipe.rules)}
    whole = add_release(db, recipe.key, settings, recipe.geography, recipe.files, recipe.number, recipe.scenario)
    release = replace(whole, settings=settings | {"rules": []})
    db.run("DISCARD TEMP")
    weather = Weather(db, release, folder, inventory.weather, journal)
    allocator = TemporalAllocator(db, weather, folder, np.array([], "M8[h]"), journal)
    trend_years = inventory.trend_years if inventory.extrapolate else None
    annual.gather(db, release, trend_years, problems, journal)
    multiply_out(db, release, problems, journal)
    cross_reference.store_rules(db, release, problems)
    if not problems.found:
        unusable = cross_reference.unusable_defaults(db, release, weather if inventory.weather_profiles else None)
        group_links(db, release)
        cross_reference.choose(db, release, unusable)
        for estimator in ESTIMATORS:
            estimator(db, release, allocator, problems)
    annual.locate(db, release, problems)
    combine(db, release, trend_years, problems, journal)
    problems.raise_if_any()
    annual.make_sources(db, release, journal)
    idle = _change_links(db, whole, allocator)
    annual.store_sources(db, release, journal)
    if not db.value("SELECT count(*) FROM new_source"):
        message = "the inputs hold no emissions"
        raise InputError(Problem(recipe.project_file.name, message, "Add totals, facilities or activities."))
    idle += db.rows(script("scenario/scale"), rules=settings, **release.parameters)
    for number, facility in idle:
        place = f"{recipe.project_file.name}, rule {number} of [scenario.{recipe.scenario}]"
        problems.add(place, f"there is no facility '{facility}'" if facility else "it matches nothing", "Correct it.")
    problems.raise_if_any()
    cross_reference.resolve(db, release, unusable, journal)
    annual.change_inside_areas(db, release, journal)
    return whole


def _change_links(db: Database, release: Release, allocator: TemporalAllocator) -> list[Any]:
    """Apply a scenario's rules for road links, and give those that change none."""
    if not (rules := road_rules(release)):
        return []
    last, problems = db.value("SELECT coalesce(max(id), 0) FROM estimate"), Problems()
    used = estimate_links(db, release, allocator, problems)
    problems.raise_if_any()
    db.run(script("annual/locate"), **release.parameters)
    db.run(script("scenario/swap_links"), last=last)
    return [(rule["number"], None) for rule in rules if rule["number"] not in used]
