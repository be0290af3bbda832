"""Scenarios: a release built again from its stored datasets, with rules applied after the sources met their totals."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from emisbase.db.connection import Database, content_key
from emisbase.db.queries.releases import Release, keep_notes, release_with_key
from emisbase.etl.config.project import InventorySettings, Project
from emisbase.etl.inventory.datasets import check_files_in_place
from emisbase.etl.inventory.selection import read_selection
from emisbase.models.support.errors import BadValue, Problems, did_you_mean
from emisbase.models.support.journal import Journal
from emisbase.sql import script


def scenario_release(db: Database, project: Project, base: Release, name: str, journal: Journal) -> Release:
    """Built when it is first asked for, and again when its rules change."""
    if name not in project.scenarios:
        raise BadValue(f"there is no scenario '{name}'", did_you_mean(name, project.scenarios))
    rules = _resolved(db, project, base, name)
    key = content_key(base.id, name, rules)
    if found := release_with_key(db, key):
        return found
    from emisbase.etl.inventory.building import Recipe, build_release

    with db.alone("load"):
        if found := release_with_key(db, key):
            return found
        check_files_in_place(db, base, project.folder)
        journal.step(f"Building the scenario {name} on release {base.number}")
        query = "SELECT dataset_id, file, builtin FROM core.release_dataset WHERE release_id = %(release)s"
        files, notes = db.rows(query, **base.parameters), Journal(quiet=True)
        settings = InventorySettings.model_validate(base.settings["inventory"])
        recipe = Recipe(settings, project.path, key, files, _geography(db, base, rules), base.number, name, rules)
        return keep_notes(db, build_release(db, recipe, notes), notes)


def _resolved(db: Database, project: Project, base: Release, name: str) -> list[dict[str, Any]]:
    rules, problems = [], Problems()
    for number, rule in enumerate(project.scenarios[name].rules, 1):
        with problems.collecting(f"{project.path.name}, rule {number} of [scenario.{name}]"):
            selection = asdict(read_selection(db, project, base, rule, only_links=False))
            closing = rule.close and {"scale": 0, "close": [facility.lower() for facility in rule.close]}
            rules.append(rule.model_dump() | selection | (closing or {}) | {"number": number})
    problems.raise_if_any()
    return rules


def _geography(db: Database, base: Release, rules: list[dict[str, Any]]) -> int:
    """The release's regions, with their parts cut by the rules' polygons."""
    polygons = {rule["number"]: rule["polygon"] for rule in rules if rule["polygon"]}
    if not polygons:
        return base.geography_id
    key = content_key(base.geography_id, polygons)
    geography = db.value("SELECT id FROM core.geography WHERE key = %(key)s", key=key)
    if geography is None:
        geography = db.value(script("scenario/copy_geography"), key=key, base=base.geography_id)
        for number, polygon in polygons.items():
            db.run(script("scenario/cut_parts"), geography=geography, number=number, polygon=polygon)
        db.run(script("geography/shards"), geography=geography)
    return geography
