"""From input files to datasets. A file whose content and options are already stored is not read again."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from emisbase.db.connection import Database, content_key
from emisbase.db.queries.releases import Release, latest_release, release_numbered
from emisbase.db.queries.source_grids import store_fields
from emisbase.etl.config.inputs import InputFile, InputSettings, Rows
from emisbase.etl.config.project import Project
from emisbase.etl.files.downloads import fetched, is_url
from emisbase.etl.files.paths import digest, find_file, find_files, shown
from emisbase.etl.kinds import KINDS
from emisbase.etl.reference import tables as builtin
from emisbase.models.support.errors import BadValue, Problems, noting_failure
from emisbase.models.support.journal import Journal

# Raise this when a reader or the making of a release changes its result, so that stored inputs are read again.
READER_VERSION = 2


@dataclass(frozen=True)
class Dataset:
    key: str
    path: Path
    name: str
    settings: InputSettings
    builtin: bool = False


def list_datasets(project: Project, problems: Problems, lacking: set[str] | None = None) -> list[Dataset]:
    """`lacking` gains the kind of each input that cannot be listed."""
    datasets, lacking = {}, set() if lacking is None else lacking
    has_roads = any(settings.kind == "roads" for settings in project.inputs)
    for kind in (*builtin.KINDS_BUILT_IN, *(builtin.KINDS_FOR_ROADS if has_roads else ())):
        path = builtin.FOLDER / f"{kind}.csv"
        key = content_key("builtin", kind, READER_VERSION, builtin.edition())
        datasets[key] = Dataset(key, path, f"built-in {kind}", KINDS[kind].settings(kind=kind, path=[path.name]), True)
    grids = [domain.grid for domain in project.grids.values()]
    for stated in project.inputs:
        for pattern in stated.path:
            with problems.collecting(project.path.name), noting_failure(stated.kind, lacking):
                others = [digest(find_file(project.folder, other)) for other in stated.other_paths()]
                for path in [fetched(pattern, stated)] if is_url(pattern) else find_files(project.folder, pattern):
                    name, settings = shown(path, project.folder), stated.in_project(path, project.inventory.year, grids)
                    extra = project.inventory.extra_pollutants
                    # A gridded file's name may say what it holds.
                    telling = path.name if settings.kind == "gridded" else path.suffix
                    key = content_key(
                        READER_VERSION, builtin.edition(), _options(settings), extra, telling, digest(path), others
                    )
                    if stated.sha256 and not is_url(pattern):
                        raise BadValue(f"`sha256` is for a URL, and {name} is a file", "Remove it.")
                    if key in datasets:
                        raise BadValue(f"{name} has the content and options of {datasets[key].name}", "List it once.")
                    datasets[key] = Dataset(key, path, name, settings)
    return list(datasets.values())


def _options(settings: InputSettings) -> dict[str, object]:
    return settings.model_dump(mode="json", exclude={"path", "sha256", "timeout_s", "retries"}, exclude_defaults=True)


def store_dataset(db: Database, project: Project, dataset: Dataset, journal: Journal) -> int:
    """The dataset's ID, after reading its file if it is new. What the reader had to say goes to the journal."""
    stored = db.rows("SELECT id, notes FROM input.dataset WHERE key = %(key)s", key=dataset.key)
    identifier, notes = stored[0] if stored else _read_and_store(db, project, dataset, journal)
    if not dataset.builtin:
        journal.extend(notes, prefix=f"{dataset.name}: ")
    return identifier


def _read_and_store(db: Database, project: Project, dataset: Dataset, journal: Journal) -> tuple[int, list[list[str]]]:
    if not dataset.builtin:
        journal.step(f"Reading {dataset.name}")
    extra = tuple(project.inventory.extra_pollutants)
    file = InputFile(dataset.path, dataset.name, project.folder, extra, Journal(quiet=True))
    tables: Rows = KINDS[dataset.settings.kind].reader()(file, dataset.settings)
    if dataset.builtin and "assignment" in tables:
        tables["assignment"]["tier"] = builtin.BUILT_IN_TIER
    notes = file.journal.entries
    identifier = db.value(
        "INSERT INTO input.dataset (key, digest, kind, options, notes) "
        "VALUES (%(key)s, %(digest)s, %(kind)s, %(options)s, %(notes)s) RETURNING id",
        key=dataset.key,
        digest=digest(dataset.path),
        kind=dataset.settings.kind,
        options=_options(dataset.settings),
        notes=notes,
    )
    for table, rows in tables.items():
        if table == "field":
            store_fields(db, identifier, rows["field"])
        else:
            db.copy(f"input.{table}", rows.assign(dataset_id=identifier))
    return identifier, notes


def check_files_in_place(db: Database, release: Release, folder: Path) -> None:
    """Weather and gridded profiles are read from their files at each export, so those must be as they were loaded."""
    query = (
        "SELECT file, digest FROM core.release_dataset JOIN input.dataset ON id = dataset_id "
        "WHERE release_id = %(release)s AND kind IN ('weather', 'gridded_profiles')"
    )
    for file, loaded in db.rows(query, **release.parameters):
        if not (folder / file).exists() or digest(folder / file) != loaded:
            message = f"{file} is gone or has changed since release {release.number} was loaded"
            raise BadValue(message, _way_on(db, release))


def _way_on(db: Database, release: Release) -> str:
    old, new = release.number, (latest_release(db, release.inventory) or release).number
    if new == old:
        return "Put the old file back, or run `emisbase load`."
    steps = f"see `emisbase diff {old} {new}`, then `emisbase publish {new}`"
    if release_numbered(db, release.inventory, None).number != old:
        steps = "take `release` out of the job"
    return f"Put the old file back, or move on to release {new}: {steps}."


def store_sectors(db: Database) -> None:
    tree = builtin.sector_tree()
    rows = [
        {"code": code, "name": sector.name, "gnfr": lineage[-1], "lineage": lineage, "memo": sector.memo}
        for code, sector in tree.sectors.items()
        for lineage in [tree.lineage(code)]
    ]
    db.run(
        "INSERT INTO input.sector "
        "SELECT * FROM jsonb_populate_recordset(NULL::input.sector, %(rows)s::jsonb -> 'rows') ON CONFLICT DO NOTHING",
        rows={"rows": rows},
    )
