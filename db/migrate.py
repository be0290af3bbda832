"""Running Alembic. `python -m emisbase.db.migrate FOLDER "what changes"` drafts the next migration."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import psycopg
import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from geoalchemy2 import alembic_helpers

from emisbase.db.connection import Database
from emisbase.db.server.address import database_url
from emisbase.db.server.backup import SCHEMAS
from emisbase.db.tables.base import metadata

_FOLDER = Path(__file__).parent / "migrations"

CONTEXT: dict[str, Any] = {
    "target_metadata": metadata,
    "version_table_schema": "core",
    "include_schemas": True,
    "include_name": lambda name, kind, _: kind != "schema" or name in SCHEMAS,
    "render_item": alembic_helpers.render_item,
}


@contextmanager
def alembic_config(url: str) -> Iterator[Config]:
    """A configuration whose connection commits once, when the block ends."""
    engine = sa.create_engine("postgresql+psycopg://", creator=lambda: psycopg.connect(url), poolclass=sa.NullPool)
    with engine.begin() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
        config.set_main_option("path_separator", "newline")
        yield config


def migrate(db: Database, revision: str = "head") -> None:
    db.run("CREATE EXTENSION IF NOT EXISTS postgis; CREATE SCHEMA IF NOT EXISTS core")
    try:
        with alembic_config(db.url) as config:
            command.upgrade(config, revision)
    except sa.exc.DBAPIError as error:
        raise error.orig or error from None


def draft_migration(folder: str, message: str) -> None:
    with Database(database_url()) as db:
        migrate(db)
    with alembic_config(db.url) as config:
        config.set_main_option("version_locations", folder)
        number = len(list(Path(folder).glob("[0-9]*.py"))) + 1
        command.revision(config, message, autogenerate=True, rev_id=f"{number:04d}")


if __name__ == "__main__":
    draft_migration(*sys.argv[1:])
