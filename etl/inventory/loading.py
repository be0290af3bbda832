"""A load: from a project to a release that is not yet published, in the caller's transaction."""

from __future__ import annotations

from emisbase.db.connection import Database, content_key
from emisbase.db.queries.releases import Release, current_release, follow_renamed_files, keep_notes, latest_release
from emisbase.etl.config.project import Project
from emisbase.etl.inventory.datasets import list_datasets, store_dataset, store_sectors
from emisbase.etl.kinds import NAMED_BY_NONE
from emisbase.models.support.errors import Problems, noting_failure
from emisbase.models.support.journal import Journal


def load_release(db: Database, project: Project, journal: Journal) -> tuple[Release, bool]:
    """The release that holds the project's inputs, and whether it is new. An old one is the current or the latest."""
    problems, lacking = Problems(), set(project.lacking)
    problems.found += project.problems if lacking else []
    datasets = list_datasets(project, problems, lacking)
    inventory = project.inventory
    key = content_key(inventory.model_dump(), sorted(dataset.key for dataset in datasets))
    for known in (current_release(db, inventory.name), latest_release(db, inventory.name)):
        if known and known.key == key and not problems.found:
            follow_renamed_files(db, known, {dataset.key: dataset.name for dataset in datasets})
            journal.extend(entry for entry in known.notes if entry[0] == "warning")
            return known, False
    store_sectors(db)
    stored = {}
    for dataset in datasets:
        with problems.collecting(dataset.name), noting_failure(dataset.settings.kind, lacking):
            stored[store_dataset(db, project, dataset, journal)] = dataset
    if lacking - NAMED_BY_NONE:
        problems.raise_if_any()
    # Imported here, so that a run with nothing to load starts sooner.
    from emisbase.etl.inventory.building import Recipe, build_release
    from emisbase.etl.inventory.geography import store_geography

    files = [(number, dataset.name, dataset.builtin) for number, dataset in stored.items()]
    with problems.collecting(project.path.name):
        recipe = Recipe(inventory, project.path, key, files, store_geography(db, stored, journal))
        release = build_release(db, recipe, journal, problems.found)
    problems.raise_if_any()
    return keep_notes(db, release, journal), True
