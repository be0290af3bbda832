"""What was stored stays usable: through migrations, and through a backup restored on another server."""

from pathlib import Path

import numpy as np
import pandas as pd
import psycopg
import pytest
from psycopg import sql

from emisbase.db.connection import Database
from emisbase.db.migrate import migrate
from emisbase.db.schema import known_revisions, stored_revision
from emisbase.db.tables import metadata
from tests.processes import ending, launch, writes_blocked
from tests.test_faults import one_kg_an_hour
from tests.test_limits import LAMBERT

VIEWS = ("annual_emission", "mass_balance")
COLUMNS = (
    "SELECT column_name FROM information_schema.columns WHERE (table_schema, table_name) = (%(schema)s, %(name)s) "
    "AND is_generated = 'NEVER'"
)
SEQUENCES = "SELECT schemaname || '.' || sequencename, last_value FROM pg_sequences WHERE last_value IS NOT NULL"


@pytest.fixture
def empty_database(server, database):
    with psycopg.connect(server.url("postgres"), autocommit=True) as admin:
        admin.execute("CREATE DATABASE other")
        yield server.url("other")
        admin.execute("DROP DATABASE other WITH (FORCE)")


def copy_into_older_schema(source_url, target_url, revision):
    """Every row and column that the older schema has a place for."""
    with Database(source_url) as source, Database(target_url) as target:
        migrate(target, revision)
        target.run("SET session_replication_role = replica")
        for table in metadata.tables.values():
            names = [row[0] for row in target.rows(COLUMNS, schema=table.schema, name=table.name)]
            if names and source.value(f"SELECT count(*) FROM {table.fullname}"):
                columns = sql.SQL(", ").join(map(sql.Identifier, names))
                start = sql.SQL("COPY {} ({})").format(sql.Identifier(table.schema, table.name), columns)
                with source.connection.cursor().copy(start + sql.SQL(" TO STDOUT")) as rows:
                    content = b"".join(rows)
                with target.connection.cursor().copy(start + sql.SQL(" FROM STDIN")) as rows:
                    rows.write(content)
        for name, last in source.rows(SEQUENCES):
            target.run("SELECT setval(to_regclass(%(name)s), %(last)s)", name=name, last=last)


@pytest.fixture
def older(work, database, empty_database, monkeypatch):
    """A database of the schema before the newest, with a release and a run. Gives what its views must show."""
    one_kg_an_hour(work).run()
    shown = [work.query(f"SELECT * FROM report.{view}") for view in VIEWS]
    copy_into_older_schema(database, empty_database, known_revisions()[-2])
    monkeypatch.setenv("EMISBASE_DATABASE_URL", empty_database)
    monkeypatch.setenv("EMISBASE_HOME", str(work.folder / "home"))
    return shown


def assert_shows(work, shown):
    for view, rows in zip(VIEWS, shown, strict=True):
        pd.testing.assert_frame_equal(work.query(f"SELECT * FROM report.{view}"), rows)


def test_an_older_database_is_backed_up_and_then_migrated_with_its_data(older, work, empty_database):
    (work.folder / "home").write_text("a file where the backups' folder should be")
    assert "Cannot write the backup" in work.command("db", "upgrade", status=1)
    (work.folder / "home").unlink()
    with writes_blocked("core.alembic_version") as held_up:
        process = launch(work, "db", "upgrade")
        held_up(1)
        (backup,) = work.folder.glob(f"home/backups/schema-{known_revisions()[-2]}-*.dump")
        process.kill()
    ending(process, -9)
    with Database(empty_database) as db:
        assert stored_revision(db) == known_revisions()[-2]

    assert "after a backup" in work.command("db", "upgrade")
    assert_shows(work, older)
    work.run(release=1, output="out/b.nc")
    assert work.read("NOx", "out/b.nc").sum() == pytest.approx(24_000)
    work.totals("R,C,NOx,9,t")
    work.command("load")
    assert work.annual_t("release") == {2: 9}
    work.command("db", "restore", backup, "--replace")
    assert_shows(work, older)


@pytest.mark.parametrize(
    "backup", sorted(Path(__file__).with_name("backups").glob("*.dump")), ids=lambda path: path.stem
)
def test_the_kept_backup_of_each_schema_opens(work, backup):
    """Each holds one made-up release: a total on two weighted points, a gridded inventory and a facility."""
    work.command("db", "restore", backup)
    assert work.annual_t("pollutant") == pytest.approx({"NOx": 8.76, "CO": 17.52, "SOx": 26.28})
    work.run(release=1)
    expected = {"NOx": [[750, 0, 0, 0], [0, 0, 0, 250]], "CO": [[250] * 4] * 2, "SOx": [[0, 3000, 0, 0], [0] * 4]}
    for pollutant, grams in expected.items():
        np.testing.assert_allclose(work.read(pollutant)[0].sum(axis=0), grams, rtol=1e-6)
    one_kg_an_hour(work).totals("R,C,NOx,17.52,t")
    work.run(release=None)
    assert work.hourly() == pytest.approx([2000] * 24)


def test_a_backup_brings_the_projection_of_its_maps_to_another_database(work, empty_database, monkeypatch):
    one_kg_an_hour(work).grid = LAMBERT | {"x0": -1e5, "y0": -1e4, "dx": 5e4, "dy": 5e4, "nx": 4, "ny": 3}
    work.run(format="database", start=None, hours=None, output=None)
    query = "SELECT * FROM report.hourly_in_cell(-3.2, 40.5, '2019-07-15', 2)"
    before = work.query(query)
    assert (before.mass_kg > 0).all() and len(before) == 2
    work.command("db", "backup", work.folder / "all.dump")
    monkeypatch.setenv("EMISBASE_DATABASE_URL", empty_database)
    work.command("db", "restore", work.folder / "all.dump")
    pd.testing.assert_frame_equal(work.query(query), before)
    assert work.query("SELECT current_user AS name").name[0] == "emisbase_reader"
