"""A load: from a project to a release, in the caller's transaction."""

from __future__ import annotations

from emisbase.db.connection import Database, content_key
from emisbase.db.releases import Release, add_release, current_release, follow_renamed_files, make_current
from emisbase.etl.datasets import Dataset, list_datasets, store_dataset, store_sectors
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
    release = _build(db, project, key, stored, journal)
    make_current(db, release, journal)
    return release, True


def _build(db: Database, project: Project, key: str, datasets: dict[int, Dataset], journal: Journal) -> Release:
    # Imported here, so that a run with nothing to load starts sooner.
    from emisbase.etl import annual, cross_reference
    from emisbase.etl.geography import store_geography
    from emisbase.etl.weather.archive import Weather

    inventory, problems = project.inventory, Problems()
    geography = store_geography(db, datasets, journal)
    files = [(number, dataset.name, dataset.builtin) for number, dataset in datasets.items()]
    release = add_release(db, inventory.name, key, inventory.year, inventory.holidays, geography, files)
    weather = Weather(db, release, project.folder, inventory.weather, journal)
    annual.gather(db, release, problems)
    cross_reference.store_rules(db, release, problems)
    problems.raise_if_any()
    annual.make_sources(db, release, journal)
    if not db.value("SELECT count(*) FROM new_source"):
        problems.add(project.path.name, "the inputs hold no emissions", "Add an input of kind totals or facilities.")
        problems.raise_if_any()
    cross_reference.resolve(db, release, weather if inventory.weather_profiles else None, journal)
    return release
