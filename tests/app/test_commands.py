"""The commands: releases, exit statuses, queries, and the project file."""

import csv
import subprocess
import sys

import pytest

import emisbase
from emisbase.cli import run_command


@pytest.fixture
def simple(work):
    work.region()
    work.totals("R,C,NOx,1,t")
    return work


def test_only_changed_inputs_are_read_and_make_a_release(simple):
    assert emisbase.load(simple.save()) == 1
    assert "Reading" not in simple.command("load")
    simple.totals("R,C,NOx,2,t")
    messages = simple.command("load")
    assert "Reading totals.csv" in messages and "Reading regions" not in messages
    assert simple.annual_t("release") == {2: 2}
    simple.totals("R,C,NOx,1,t")
    assert "Reading" not in simple.command("load")
    assert simple.annual_t("release") == {3: 1}


def test_a_failed_load_leaves_the_last_release(simple):
    simple.command("load")
    simple.totals("R,C,NOx,5,t", "X,C,NOx,5,t")
    simple.refused("unknown region 'X'", command="load")
    assert simple.annual_t("release") == {1: 1}


def test_inventories_share_a_database(simple):
    simple.command("load")
    simple.inventory["name"] = "other'; --"
    simple.command("load")
    assert simple.annual_t("inventory", "release") == {("test", 1): 1, ("other'; --", 1): 1}


def test_check_stores_nothing_and_lists_the_faults_of_all_files(simple):
    assert "No problems found" in simple.command("check")
    assert simple.query("SELECT * FROM core.release").empty and not (simple.folder / "out").exists()
    simple.totals("R,C,NOx,x,t", "R,Y,NOx,1,t")
    simple.table("week_profiles", "id,mon,tue,wed,thu,fri,sat,sun\nW,0,0,0,0,0,0,0")
    simple.add("proxy", "absent.tif", name="p")
    simple.refused("row 2: in 'amount'", "row 3: in 'sector'", "weights of 'W'", "absent.tif", command="check")


@pytest.mark.parametrize(
    ("section", "change", "message"),
    [
        ("inventory", {"holiday": False}, "[inventory] has the unknown key 'holiday'. Did you mean 'holidays'?"),
        ("job", {"mechanisn": "x"}, "unknown key 'mechanisn'. Did you mean 'mechanism'?"),
        ("job", {"hours": 0}, "[job.a] has hours = 0"),
        ("job", {"hours": None, "hour": 24}, "Did you mean 'hours'?"),
        ("job", {"start": "2019-01-01T00:30:00Z"}, "Give a whole UTC hour"),
        ("job", {"grid": "h"}, "unknown grid 'h'"),
        ("job", {"format": "wrfchem"}, "Did you mean 'wrf-chem'?"),
        ("job", {"output": "${NOT_SET}/a.nc"}, "NOT_SET"),
        ("job", {"output": "{day}.nc"}, "unknown placeholder {day}"),
        ("job", {"output": "totals.csv/a.nc"}, "cannot write"),
        ("grid", {"projection": "lambert"}, "a lambert grid takes origin and standard_parallels"),
        ("grid", {"dy": 4000}, "Keep them within -90 and 90"),
        ("grid", {"nx": 10**6, "ny": 10**6}, "cells are too many"),
        ("grid", {"origin": {"lon": 1, "latt": 2}}, "unknown key 'origin.latt'. Did you mean 'lat'?"),
    ],
)
def test_faults_in_the_project_file(simple, section, change, message):
    getattr(simple, section).update(change)
    simple.refused("emisbase.toml", message)


def test_sql_gives_csv_in_a_pipe_and_only_reads(simple):
    simple.command("load")
    simple.command("sql", "SELECT pollutant, mass_kg, 'a,%' AS text, category FROM report.annual_emission")
    rows = list(csv.reader(simple.printed.splitlines()))
    assert rows == [["pollutant", "mass_kg", "text", "category"], ["NOx", "1000.0", "a,%", ""]]
    for statement in ("DELETE FROM core.inventory", "COMMIT; DELETE FROM core.inventory", "SELEC 1"):
        simple.command("sql", statement, status=2)
    assert simple.annual_t("pollutant") == {"NOx": 1}


def test_list_shows_what_is_built_in_and_the_projects_own(simple):
    simple.table("proxy", "lon,lat\n-3,40.5", name="depots")
    simple.command("list")
    names = {(row["topic"], row["name"]) for row in csv.DictReader(simple.printed.splitlines())}
    topics = {"mechanisms": "cb6", "formats": "cmaq", "sectors": "A", "proxies": "depots", "profiles": "gnfr_F"}
    assert set(topics.items()) <= names


def test_a_run_writes_only_to_standard_error_and_never_imports_prefect(simple):
    code = "import sys; from emisbase.cli import run_command; run_command(['run']); sys.exit('prefect' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], cwd=simple.save().parent, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "")
    assert "written t" in done.stderr


def test_an_unreachable_server_is_status_1_and_shows_no_password(tmp_path, monkeypatch, capsys):
    monkeypatch.delenv("EMISBASE_DEBUG", raising=False)
    monkeypatch.setenv("EMISBASE_DATABASE_URL", f"postgresql://me:hunter2@/db?host={tmp_path}")
    assert run_command(["sql", "SELECT 1"]) == 1
    messages = capsys.readouterr().err
    assert "Cannot reach the database" in messages and "hunter2" not in messages
