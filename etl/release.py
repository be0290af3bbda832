"""A load: from a project to a release, in the caller's transaction."""

from __future__ import annotations

from emisbase.db.connection import Database, content_key
from emisbase.db.releases import Release, current_release, follow_renamed_files, make_current
from emisbase.etl.datasets import list_datasets, store_dataset, store_sectors
from emisbase.etl.project import Project
from emisbase.models.errors import Problems
from emisbase.models.journal import Journal


def load_release(db: Database, project: Project, journal: Journal) -> tuple[Release, bool]:
    """The inventory's current release after the load, and whether it is new."""
    problems = Problems()
    datasets = list_datasets(project, problems)
    inventory = project.inventory
    key = content_key(inventory.model_dump(), sorted(dataset.key for dataset in datasets))
    current = current_release(db, inventory.name)
    if current and current.key == key and not problems.found:
        follow_renamed_files(db, current, {dataset.key: dataset.name for dataset in datasets})
        journal.extend(entry for entry in current.notes if entry[0] == "warning")
        return current, False
    store_sectors(db)
    stored = {}
    for dataset in datasets:
        with problems.collecting(dataset.name):
            stored[store_dataset(db, project, dataset, journal)] = dataset
    problems.raise_if_any()
    # Imported here, so that a run with nothing to load starts sooner.
    from emisbase.etl.building import build_release

    release = build_release(db, project, key, stored, journal)
    return make_current(db, release, journal), True
