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
from emisbase.db.server.projections import register_projections_of_maps
from emisbase.models.support.errors import EmisbaseError
from emisbase.models.support.journal import LOGGER
from emisbase.sql import names_matching, text_of

_VERSIONS = Path(__file__).parents[1] / "migrations" / "versions"


def known_revisions() -> list[str]:
    """The migrations' numbers. They are read from the file names, which saves importing Alembic on every command."""
    return sorted(path.name.partition("_")[0] for path in _VERSIONS.glob("[0-9]*.py"))


def stored_revision(db: Database) -> str | None:
    """The number of the database's schema, or None if it is empty."""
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
    """Migrate the tables if they are older than this emisbase, and install the views and functions if they differ."""
    files = [*names_matching("functions/*"), *names_matching("views/*"), *names_matching("sectors/*/views")]
    program = [*map(text_of, files), *factor_views, text_of("views/roles/reader")]
    key = content_key(program)
    newest = known_revisions()[-1]

    def is_ready() -> bool:
        return stored_revision(db) == newest and db.value("SELECT key FROM core.program") == key

    if is_ready():
        return
    try:
        with db.turn("upgrade"):
            # Another process may have done it meanwhile.
            if not is_ready():
                _migrate_to(db, newest)
                _install(db, program, key)
    except psycopg.errors.InsufficientPrivilege as error:
        raise EmisbaseError(
            f"The database must be set up or upgraded, which this role may not do ({error.diag.message_primary}). "
            "Run `emisbase db upgrade` as its owner, after a superuser has run CREATE EXTENSION postgis."
        ) from None


def _migrate_to(db: Database, newest: str) -> None:
    revision = stored_revision(db)
    if revision == newest:
        return
    if revision not in (None, *known_revisions()):
        raise EmisbaseError(
            f"The database has schema {revision}, from a newer emisbase; this one knows up to {newest}. "
            "Install the newer emisbase."
        )
    from emisbase.db.migrate import migrate

    if revision is not None:
        backup = default_home() / "backups" / f"schema-{revision}-{datetime.now(UTC):%Y%m%dT%H%M%S}.dump"
        LOGGER.info("Upgrading the database, after a backup to %s", backup)
        back_up(db, backup)
    migrate(db)


def _install(db: Database, program: Sequence[str], key: str) -> None:
    with db.transaction():
        for statements in program:
            db.run(statements)
        register_projections_of_maps(db)
        db.run("DELETE FROM core.program; INSERT INTO core.program VALUES (%(key)s)", key=key)
