"""Reading and adding releases."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from emisbase.db.connection import Database
from emisbase.models.journal import Journal

_COLUMNS = "id, inventory, number, key, year, holidays, geography_id, notes"


@dataclass(frozen=True)
class Release:
    id: int
    inventory: str
    number: int
    key: str
    year: int
    holidays: bool
    geography_id: int
    notes: list[list[str]]

    @property
    def parameters(self) -> dict[str, object]:
        """What the SQL files call it."""
        return {"release": self.id, "geography": self.geography_id, "year": self.year, "holidays": self.holidays}


def current_release(db: Database, inventory: str) -> Release | None:
    query = "SELECT " + _COLUMNS + " FROM core.release JOIN core.inventory ON release_id = id WHERE name = %(name)s"
    return next((Release(*row) for row in db.rows(query, name=inventory)), None)


def add_release(
    db: Database,
    inventory: str,
    key: str,
    year: int,
    holidays: bool,
    geography: int,
    datasets: Sequence[tuple[int, str, bool]],
) -> Release:
    """`datasets` holds each one's ID, its file, and whether it is built in."""
    (row,) = db.rows(
        "INSERT INTO core.release (inventory, number, key, year, holidays, geography_id, notes) "
        "SELECT %(inventory)s, coalesce(max(number), 0) + 1, %(key)s, %(year)s, %(holidays)s, %(geography)s, %(notes)s "
        "FROM core.release WHERE inventory = %(inventory)s RETURNING " + _COLUMNS,
        inventory=inventory,
        key=key,
        year=year,
        holidays=holidays,
        geography=geography,
        notes=[],
    )
    ids, files, builtin = map(list, zip(*datasets, strict=True))
    db.run(
        "INSERT INTO core.release_dataset (release_id, dataset_id, file, builtin) "
        "SELECT %(release)s, * FROM unnest(%(ids)s::int[], %(files)s::text[], %(builtin)s::bool[]); "
        "ANALYZE core.release_dataset, input.total, input.facility, input.proxy_feature, input.proxy_tile",
        release=row.id,
        ids=ids,
        files=files,
        builtin=builtin,
    )
    return Release(*row)


def make_current(db: Database, release: Release, journal: Journal) -> Release:
    db.run(
        "UPDATE core.release SET notes = %(notes)s WHERE id = %(release)s; "
        "INSERT INTO core.inventory VALUES (%(name)s, %(release)s) "
        "ON CONFLICT (name) DO UPDATE SET release_id = excluded.release_id",
        notes=journal.entries,
        release=release.id,
        name=release.inventory,
    )
    return replace(release, notes=journal.entries)


def follow_renamed_files(db: Database, release: Release, files: dict[str, str]) -> None:
    """Weather stays in its files, so the release must know where each dataset's content now lies."""
    db.run(
        "UPDATE core.release_dataset SET file = %(files)s::jsonb ->> key FROM input.dataset "
        "WHERE release_id = %(release)s AND id = dataset_id AND file <> %(files)s::jsonb ->> key",
        files=files,
        **release.parameters,
    )
