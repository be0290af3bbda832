"""The private server and backups."""

import os
import pwd
import stat
import subprocess

import pandas as pd
import psycopg
import pytest

import emisbase
from emisbase.cli import run_command
from emisbase.db.server.binaries import client_program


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


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as another user")
def test_another_local_user_cannot_reach_the_private_server(server):
    owner = pwd.getpwuid((server.home / "server").stat().st_uid)
    other = pwd.getpwnam("daemon" if owner.pw_name == "nobody" else "nobody")

    def run_as(user, *command):
        as_user = {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": [], "cwd": "/", "env": {"LC_ALL": "C"}}
        return subprocess.run(command, capture_output=True, text=True, **as_user)

    ask = client_program("psql", ""), "-XAt", server.url("postgres"), "--command=SHOW listen_addresses"
    assert run_as(owner, *ask).stdout == "\n"
    for command in (ask, ("/bin/cat", server.home / "server/data/PG_VERSION")):
        refused = run_as(other, *command)
        assert refused.returncode and "Permission denied" in refused.stderr
