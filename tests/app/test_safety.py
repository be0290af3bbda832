"""Users' text stays text, and passwords stay secret."""

import csv
import io
import re
import stat
import subprocess
import sys
from contextlib import closing
from html.parser import HTMLParser

import netCDF4
import psycopg
import pyogrio
import pytest
import rasterio

from emisbase.cli import run_command
from emisbase.db.server.binaries import client_program
from emisbase.exports.spreadsheets import as_text
from tests.support.processes import names_in, until
from tests.support.projects import one_kg_an_hour
from tests.support.workspace import toml

ODD = "=1+1;=2'); DROP TABLE core.run; --%(name)s $$ \\ \"<b>&</title><script>{date}/../../éß"
PASSWORD = "made-up-secret"


@pytest.fixture
def odd(work):
    """The inventory, a region, a facility and a profile all bear the odd name."""
    cell = '"' + ODD.replace('"', '""') + '"'
    work.inventory["name"] = ODD
    work.features("regions", [((-4, 40, -2, 41), {"code": ODD, "name": ODD, "country": "ES", "timezone": "UTC"})])
    work.totals(f"{cell},C,NOx,8.76,t")
    work.table("facilities", f"facility,lon,lat,sector,pollutant,amount,unit\n{cell},-3.7,40.4,C,NOx,1,t")
    work.table("proxy", "lon,lat\n-3.2,40.2", name="depots")
    work.table("week_profiles", f"id,mon,tue,wed,thu,fri,sat,sun\n{cell},1,1,1,1,1,1,1")
    work.table("assignments", f"region,proxy,month,week,hour\n{cell},depots,flat,{cell},flat")
    return work


def test_odd_names_stay_text_in_sql_file_names_and_attributes(odd):
    odd.grid |= {"dx": 0.1, "dy": 0.1, "nx": 20, "ny": 10}
    odd.job |= {"regions": ODD, "output": "out/a.nc"}
    for kind, ending in {"geotiff": "tif", "geopackage": "gpkg", "emep": "txt", "cmaq": "ncf"}.items():
        hours = "start = 2019-07-15\nhours = 1" if kind == "cmaq" else ""
        odd.more += f'[job.{toml(f"../{ODD}{kind}")}]\ngrid = "g"\nformat = "{kind}"\n{hours}\n'
        odd.more += f'output = "out/{{job}}.{ending}"\n'
    odd.run()
    assert odd.annual_t("inventory", "region") == {(ODD, ODD): pytest.approx(8.76)}
    assert odd.query("SELECT facility FROM report.facility_emission").facility.tolist() == [ODD]
    assert odd.hourly() == pytest.approx([1000] * 24)
    names = names_in(odd.folder / "out")
    assert len(names) == 6 and all(re.fullmatch(r"\w[\w.-]*", name) for name in names)
    files = {path.suffix: path for path in (odd.folder / "out").iterdir()}
    with (
        netCDF4.Dataset(files[".nc"]) as cf,
        netCDF4.Dataset(files[".ncf"]) as cmaq,
        rasterio.open(files[".tif"]) as tif,
    ):
        assert cf.emisbase_inventory == tif.tags()["emisbase_inventory"] == ODD
        assert len(cmaq.FILEDESC.encode()) == 60 * 80 and "DROP TABLE" in cmaq.FILEDESC
    assert pyogrio.read_info(files[".gpkg"])["layer_metadata"]["emisbase_inventory"] == ODD
    assert ";=" not in files[".txt"].read_text()


def test_odd_names_stay_text_in_the_report(odd):
    tags, texts = set(), []

    class Reader(HTMLParser):
        def handle_starttag(self, tag, _):
            tags.add(tag)

        def handle_data(self, data):
            texts.append(data)

    odd.command("report", "--output", odd.folder / "report.html")
    Reader().feed((odd.folder / "report.html").read_text())
    assert not tags & {"b", "script"}
    assert f"{ODD}, 2019, release 1" in texts and ODD in texts


def test_odd_names_are_no_formulas_in_csv_unless_a_query_asks_for_them_as_they_are(odd):
    def cells(*arguments):
        odd.command(*arguments)
        return {cell for row in csv.reader(io.StringIO(odd.printed)) for cell in row}

    odd.command("load")
    query = "SELECT region, -1.5 AS number FROM annual_emission"
    assert cells("sql", query) == {"region", "number", ODD, "-1.5"}
    assert cells("sql", query, "--spreadsheet") == {"region", "number", f"'{ODD}", "-1.5"}
    for command in (["releases"], ["list"], ["explain", "--lon=-3.7", "--lat=40.4", "--time=2019-07-15T07:00"]):
        found = cells(*command)
        assert f"'{ODD}" in found and not [cell for cell in found if cell.startswith("=")]
    formulas = ["+A1", "-1+A1", "@SUM(A1)", " =1", "\t=1"]
    assert [as_text(cell) for cell in [*formulas, "-1e-05", "a=b"]] == [*(f"'{f}" for f in formulas), "-1e-05", "a=b"]


def test_accented_codes_match_in_either_case(work):
    one_kg_an_hour(work).region(code="Ávila", timezone="UTC")
    work.totals("ávila,C,NOx,1,t")
    work.command("load")
    assert work.annual_t("region") == {"Ávila": 1}


def test_control_characters_reach_neither_the_terminal_nor_the_server(work):
    one_kg_an_hour(work).inventory["name"] = "a\x1b[2J"
    assert r"Release 1 of a\x1b[2J is loaded" in work.command("load")
    work.inventory["name"] = "a\0b"
    work.refused(r"it holds \u0000")


@pytest.fixture
def with_password(work, server, database, monkeypatch):
    """The test's server lets this role in by its password alone."""
    rules = server.home / "server/data/pg_hba.conf"
    usual, url = rules.read_text(), database.replace("//emisbase@", f"//keeper:{PASSWORD}@")

    def is_refused():
        try:
            psycopg.connect(url, password="wrong").close()
        except psycopg.OperationalError:
            return True

    with closing(psycopg.connect(database, autocommit=True)) as admin:
        admin.execute(f"CREATE ROLE keeper SUPERUSER LOGIN PASSWORD '{PASSWORD}'")
        rules.write_text(f"local all keeper scram-sha-256\n{usual}")
        admin.execute("SELECT pg_reload_conf()")
        until(is_refused)
        monkeypatch.setenv("EMISBASE_DATABASE_URL", url)
        yield url
        rules.write_text(usual)
        admin.execute("SELECT pg_reload_conf()")


def test_the_password_reaches_no_message_file_record_or_command_line(with_password, work, monkeypatch):
    started, listening = [], [True]
    sys.addaudithook(lambda event, details: listening and event == "subprocess.Popen" and started.append(details[1]))
    backup, seen = work.folder / "all.dump", []
    one_kg_an_hour(work)
    for command in (["run"], ["db", "url"], ["db", "backup", backup], ["db", "restore", backup, "--replace"]):
        seen += [work.command(*command), work.printed]
    listening.clear()
    assert "keeper" in str(started) and "keeper" in seen[3]
    seen.append(subprocess.check_output([client_program("pg_restore", ""), "--file=-", backup], text=True))
    seen += [path.read_bytes().decode("latin-1") for path in work.folder.rglob("*") if path.is_file()]
    monkeypatch.setenv("EMISBASE_DATABASE_URL", with_password.replace(PASSWORD, PASSWORD + "2"))
    seen.append(work.command("run", status=1))
    assert "password authentication failed" in seen[-1]
    assert PASSWORD not in str([seen, started])
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600


@pytest.mark.parametrize("password", [f"a@{PASSWORD}", f"{PASSWORD}/a", f"12/{PASSWORD}", f"%{PASSWORD}"])
def test_a_password_that_breaks_the_address_is_not_repeated(tmp_path, monkeypatch, capsys, password):
    monkeypatch.delenv("EMISBASE_DEBUG", raising=False)
    monkeypatch.setenv("EMISBASE_DATABASE_URL", f"postgresql://me:{password}@/db?host={tmp_path}")
    assert run_command(["db", "url"]) == 2
    assert PASSWORD not in "".join(capsys.readouterr())
