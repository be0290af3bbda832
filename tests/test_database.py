"""The schema, the private server and backups."""

import stat

import pandas as pd
import psycopg
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import emisbase
from emisbase.cli import run_command
from emisbase.db.connection import Database
from emisbase.db.migrate import CONTEXT, alembic_config
from emisbase.db.tables import metadata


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


@pytest.mark.parametrize("name", ["home", "a long name with 'quotes' " + "x" * 100])
def test_the_private_server_starts_on_demand_without_a_port(own_home, monkeypatch, capsys, name):
    monkeypatch.setenv("EMISBASE_HOME", str(own_home.with_name(name)))
    assert emisbase.query("SHOW listen_addresses").iloc[0, 0] == ""
    assert run_command(["db", "url"]) == 0
    with psycopg.connect(capsys.readouterr().out.strip()) as connection:
        sockets = own_home / connection.info.host
    assert stat.S_IMODE(sockets.stat().st_mode) == 0o700
    assert run_command(["db", "stop"]) == 0
    assert not (sockets / ".s.PGSQL.5432").exists()
    assert emisbase.query("SELECT * FROM report.annual_emission").empty


def test_missing_programs_give_the_install_command(own_home, monkeypatch, capsys):
    monkeypatch.setenv("EMISBASE_PG_BIN", str(own_home))
    assert run_command(["db", "start"]) == 1
    assert "install" in capsys.readouterr().err


def test_a_backup_restores_to_equal_results(work):
    work.region()
    work.totals("R,C,NOx,1,t")
    work.run()
    before = work.query("SELECT * FROM report.mass_balance")
    work.command("db", "backup", work.folder / "all.dump")
    work.totals("R,C,NOx,2,t")
    work.run()
    assert "--replace" in work.command("db", "restore", work.folder / "all.dump", status=2)
    (work.folder / "half.dump").write_bytes((work.folder / "all.dump").read_bytes()[:-2000])
    work.command("db", "restore", work.folder / "half.dump", "--replace", status=2)
    assert work.annual_t("release") == {2: 2}
    work.command("db", "restore", work.folder / "all.dump", "--replace")
    pd.testing.assert_frame_equal(work.query("SELECT * FROM report.mass_balance"), before)
    work.run()
    assert work.annual_t("release") == {2: 2}


def test_a_database_from_a_newer_program_is_refused(work, database):
    with Database(database) as db:
        db.run("UPDATE core.alembic_version SET version_num = '9999'")
    assert "from a newer emisbase" in work.command("sql", "SELECT 1", status=1)
