"""The schema: its migrations, comments, constraints and version."""

import psycopg
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import emisbase
from emisbase.db.connection import Database
from emisbase.db.migrate import CONTEXT, alembic_config
from emisbase.db.tables.base import metadata


def test_the_migrations_make_exactly_the_tables(database):
    with alembic_config(database) as config:
        context = MigrationContext.configure(config.attributes["connection"], opts=CONTEXT)
        assert compare_metadata(context, metadata) == []
    checks = emisbase.query("SELECT conname FROM pg_constraint WHERE contype = 'c' AND connamespace > 16000")
    declared = {
        item.name for table in metadata.tables.values() for item in table.constraints if hasattr(item, "sqltext")
    }
    assert set(checks["conname"]) == declared


def test_every_table_view_and_column_has_a_comment(database):
    bare = emisbase.query(
        "SELECT relname, attname FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid "
        "WHERE relnamespace::regnamespace::text IN ('input', 'core', 'cache', 'report') AND relkind IN ('r', 'v') "
        "AND attnum > 0 AND NOT attisdropped AND relname <> 'alembic_version' "
        "AND (col_description(attrelid, attnum) IS NULL OR obj_description(attrelid, 'pg_class') IS NULL)"
    )
    assert bare.to_numpy().tolist() == []


def test_a_dangling_profile_id_is_impossible(work, database):
    work.region()
    work.totals("R,C,NOx,1,t")
    work.command("load")
    with Database(database) as db, pytest.raises(psycopg.errors.ForeignKeyViolation):
        db.run("UPDATE core.choice SET profile = 'nowhere'")


def test_a_database_from_a_newer_program_is_refused(work, database):
    with Database(database) as db:
        db.run("UPDATE core.alembic_version SET version_num = '9999'")
    assert "from a newer emisbase" in work.command("sql", "SELECT 1", status=1)
