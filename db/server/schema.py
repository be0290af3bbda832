"""Opening the database: its schema is created, or migrated after a backup, before anything uses it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path

import psycopg

from emisbase.db.connection import Database, content_key
from emisbase.db.server.address import database_url
from emisbase.db.server.backup import back_up
from emisbase.db.server.home import default_home
from emisbase.models.support.errors import EmisbaseError
from emisbase.models.support.journal import LOGGER
from emisbase.sql import script, scripts_in

_VERSIONS = Path(__file__).parents[1] / "migrations" / "versions"


def known_revisions() -> list[str]:
    """Read from the file names, which saves importing Alembic on every command."""
    return sorted(path.name.partition("_")[0] for path in _VERSIONS.glob("[0-9]*.py"))


def stored_revision(db: Database) -> str | None:
    if db.value("SELECT to_regclass('core.alembic_version')") is None:
        return None
    return db.value("SELECT version_num FROM core.alembic_version")


def open_upgraded(url: str | None, factor_views: Sequence[str]) -> Database:
    with ExitStack() as on_failure:
        db = on_failure.enter_context(Database(url or database_url()))
        upgrade(db, factor_views)
        on_failure.pop_all()
    return db


def upgrade(db: Database, factor_views: Sequence[str]) -> None:
    program = [*scripts_in("functions"), *scripts_in("views"), *factor_views, script("views/reader/role")]
    key, head = content_key(program), known_revisions()[-1]

    def is_ready() -> bool:
        return stored_revision(db) == head and db.value("SELECT key FROM core.program") == key

    if is_ready():
        return
    try:
        with db.turn("upgrade"):
            if is_ready():
                return
            if (revision := stored_revision(db)) not in (None, *known_revisions()):
                raise EmisbaseError(
                    f"The database has schema {revision}, from a newer emisbase; this one knows up to {head}. "
                    "Install the newer emisbase."
                )
            if revision != head:
                _migrate(db, revision)
            with db.transaction():
                for statements in program:
                    db.run(statements)
                _register_projections(db)
                db.run("DELETE FROM core.program; INSERT INTO core.program VALUES (%(key)s)", key=key)
    except psycopg.errors.InsufficientPrivilege as error:
        raise EmisbaseError(
            f"The database must be set up or upgraded, which this role may not do ({error.diag.message_primary}). "
            "Run `emisbase db upgrade` as its owner, after a superuser has run CREATE EXTENSION postgis."
        ) from None


def _register_projections(db: Database) -> None:
    """A backup lacks spatial_ref_sys, so after a restore the SRID of a stored map may be unknown, or another's."""
    for number, proj in db.rows("SELECT id, grid ->> 'proj' FROM core.map WHERE grid ->> 'proj' IS NOT NULL"):
        from emisbase.db.queries.surrogates import registered_srid

        srid = {"srid": registered_srid(db, proj=proj)}
        db.run("UPDATE core.map SET grid = grid || %(srid)s WHERE id = %(map)s", srid=srid, map=number)


def _migrate(db: Database, revision: str | None) -> None:
    from emisbase.db.migrate import migrate

    if revision is not None:
        backup = default_home() / "backups" / f"schema-{revision}-{datetime.now(UTC):%Y%m%dT%H%M%S}.dump"
        LOGGER.info("Upgrading the database, after a backup to %s", backup)
        back_up(db, backup)
    migrate(db)
