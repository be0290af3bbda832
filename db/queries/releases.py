"""Reading, adding and publishing releases."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from emisbase.db.connection import Database
from emisbase.models.support.errors import BadValue, some
from emisbase.models.support.journal import Journal

_COLUMNS = "id, inventory, number, key, year, holidays, geography_id, notes, scenario, settings"
_SELECT = "SELECT " + _COLUMNS + " FROM core.release "


@dataclass(frozen=True)
class Release:
    """A scenario is a release of its own, with the number of the one that it changes."""

    id: int
    inventory: str
    number: int
    key: str
    year: int
    holidays: bool
    geography_id: int
    notes: list[list[str]]
    scenario: str | None
    settings: dict[str, Any]

    @property
    def parameters(self) -> dict[str, object]:
        """What the SQL files call it."""
        return {"release": self.id, "geography": self.geography_id, "year": self.year, "holidays": self.holidays}

    @property
    def rules(self) -> list[dict[str, Any]]:
        return self.settings["rules"]

    @property
    def label(self) -> str:
        return f"{self.number}:{self.scenario}" if self.scenario else str(self.number)


def _first(db: Database, condition: str, **parameters: object) -> Release | None:
    return next((Release(*row) for row in db.rows(_SELECT + condition + " LIMIT 1", **parameters)), None)


def current_release(db: Database, inventory: str) -> Release | None:
    return _first(db, "JOIN core.inventory ON release_id = id WHERE name = %(name)s", name=inventory)


def latest_release(db: Database, inventory: str) -> Release | None:
    return _first(db, "WHERE inventory = %(name)s AND scenario IS NULL ORDER BY number DESC", name=inventory)


def release_with_key(db: Database, key: str) -> Release | None:
    return _first(db, "WHERE key = %(key)s ORDER BY id DESC", key=key)


def release_numbered(db: Database, inventory: str, number: int | None) -> Release:
    """None is the current one."""
    condition = "WHERE inventory = %(name)s AND scenario IS NULL"
    found = current_release(db, inventory)
    if number is not None:
        found = _first(db, condition + " AND number = %(number)s", name=inventory, number=number)
    if found is None:
        known = [row.number for row in db.rows(_SELECT + condition + " ORDER BY number DESC", name=inventory)]
        remedy = f"It has {some(known, 12)}." if known else "Make one with `emisbase load`."
        raise BadValue(f"{inventory} has no release{'' if number is None else f' {number}'}", remedy)
    return found


def add_release(
    db: Database,
    key: str,
    settings: dict[str, Any],
    geography: int,
    datasets: Sequence[tuple[int, str, bool]],
    number: int | None,
    scenario: str | None,
) -> Release:
    """`datasets` holds each one's ID, its file, and whether it is built in."""
    (row,) = db.rows(
        "INSERT INTO core.release (inventory, number, key, year, holidays, geography_id, notes, scenario, settings) "
        "SELECT %(name)s, coalesce(%(number)s, max(number) + 1, 1), %(key)s, %(year)s, %(holidays)s, %(geography)s, "
        "'{}', %(scenario)s, %(settings)s FROM core.release WHERE inventory = %(name)s RETURNING " + _COLUMNS,
        **settings["inventory"],
        key=key,
        geography=geography,
        number=number,
        scenario=scenario,
        settings=settings,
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


def keep_notes(db: Database, release: Release, journal: Journal) -> Release:
    db.run(
        "UPDATE core.release SET notes = %(notes)s WHERE id = %(release)s", notes=journal.entries, release=release.id
    )
    return replace(release, notes=journal.entries)


def record_event(db: Database, release: Release, event: str, reason: str | None = None) -> None:
    statement = "INSERT INTO core.release_event (release_id, event, reason) VALUES (%(release)s, %(event)s, %(reason)s)"
    db.run(statement, event=event, reason=reason, release=release.id)


def make_current(db: Database, release: Release) -> None:
    db.run(
        "INSERT INTO core.inventory VALUES (%(name)s, %(release)s) "
        "ON CONFLICT (name) DO UPDATE SET release_id = excluded.release_id",
        release=release.id,
        name=release.inventory,
    )
    record_event(db, release, "published")


def follow_renamed_files(db: Database, release: Release, files: dict[str, str]) -> None:
    """Weather stays in its files, so the release must know where each dataset's content now lies."""
    db.run(
        "UPDATE core.release_dataset SET file = %(files)s::jsonb ->> key FROM input.dataset "
        "WHERE release_id = %(release)s AND id = dataset_id AND file <> %(files)s::jsonb ->> key",
        files=files,
        **release.parameters,
    )
