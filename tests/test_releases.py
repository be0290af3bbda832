"""Releases: holding back, publishing, comparing, pinning, pruning; resuming; and inputs at a URL."""

import csv
import hashlib
import http.server
import io
import threading
from datetime import UTC, datetime

import netCDF4
import numpy as np
import pytest

from emisbase.db.server.schema import open_database
from emisbase.etl.config.project import read_project
from emisbase.flows.load import trial_release


@pytest.fixture
def land(work):
    work.region(timezone="UTC")
    work.flat()
    work.totals("R,C,NOx,8.76,t")
    return work


def printed(work, *arguments):
    work.command(*arguments)
    return list(csv.DictReader(io.StringIO(work.printed)))


def statuses(work):
    return [row["status"] for row in printed(work, "releases")]


def test_an_update_publishes_holds_back_or_does_nothing(land):
    assert "Wrote out/a.nc" in land.command("update")
    assert "Job" not in land.command("update")
    land.totals("R,C,NOx,8760,t")
    assert "NOx goes from 8.760 t to 8.760 kt" in land.command("update")
    assert "is not published" in land.run()
    assert (statuses(land), land.hourly()[0]) == (["current", "held"], pytest.approx(1000))
    (change,) = printed(land, "diff", 1, 2)
    assert [change[key] for key in ("region", "sector", "old_kg", "change_percent")] == ["R", "C", "8760.0", "99900.00"]
    land.command("publish")
    land.command("update")
    assert land.hourly()[0] == pytest.approx(1e6)
    land.command("rollback")
    land.run()
    assert (statuses(land), land.annual_t("pollutant")) == (["current", "withdrawn"], {"NOx": 8.76})
    land.refused("was published before 1", command="rollback")


def test_a_pinned_job_is_made_again_without_its_inputs_and_survives_pruning(land):
    land.run()
    first = land.read("NOx")
    for tonnes in (9, 10, 11):
        land.totals(f"R,C,NOx,{tonnes},t")
        land.command("load")
    (land.folder / "totals.csv").unlink()
    land.job["release"] = 1
    assert "Deleted releases: 2, 3." in land.command("prune", "--keep", 1)
    land.run()
    np.testing.assert_array_equal(land.read("NOx"), first)
    with netCDF4.Dataset(land.folder / "out/a.nc") as file:
        assert file.emisbase_release == "1"
    assert len(land.query("SELECT id FROM input.dataset WHERE kind = 'totals'")) == 2
    land.job["release"] = 2
    land.refused("has no release 2")


def test_a_pinned_job_is_refused_when_its_weather_was_overwritten(land):
    land.weather("2019-01-01", t2m=np.full(365, 5))
    land.run()
    land.weather("2019-01-01", t2m=np.full(365, 6))
    land.job["release"] = 1
    land.refused("weather.nc is gone or has changed since release 1")


def test_a_long_job_resumes_at_what_is_missing_or_changed(land):
    land.run(hours=96, output="out/{date}.nc")
    (land.folder / "out/20190717.nc").unlink()
    (land.folder / "out/20190718.nc").write_text("spoilt")
    messages = land.run()
    assert ("2 of 4 files are there already" in messages, messages.count("Wrote")) == (True, 2)
    assert land.balance().written_kg["NOx"] == pytest.approx(96)
    assert land.command("run", "--again").count("Wrote") == 4
    land.totals("R,C,NOx,9,t")
    assert land.run().count("Wrote") == 4


def test_a_rolling_job_starts_today(land):
    before = datetime.now(UTC)
    land.run(start="today", output="out/{date}.nc")
    assert {path.stem for path in (land.folder / "out").iterdir()} <= {
        f"{day:%Y%m%d}" for day in (before, datetime.now(UTC))
    }


def test_analysts_read_the_last_release_during_a_load(land):
    land.command("load")
    land.totals("R,C,NOx,1,t")
    with open_database() as db, trial_release(db, read_project(land.save())):
        assert land.annual_t("pollutant") == {"NOx": 8.76}
        assert land.query("SELECT current_user AS name").name[0] == "emisbase_reader"


def test_an_input_at_a_url(land, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    body, answers = (land.folder / "totals.csv").read_bytes(), []

    class Handler(http.server.BaseHTTPRequestHandler):
        def log_message(self, *_):
            pass

        def do_GET(self):
            unchanged = self.headers["If-None-Match"] == "v1"
            answers.append(404 if "gone" in self.path else 304 if unchanged else 200 if answers else 503)
            self.send_response(answers[-1])
            self.send_header("ETag", "v1")
            self.end_headers()
            self.wfile.write(body if answers[-1] == 200 else b"")

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        totals = land.inputs[-1]
        totals["path"] = f"http://127.0.0.1:{server.server_port}/totals.csv?token=secret"
        land.command("load")
        assert "up to date" in land.command("load")
        assert (answers, land.annual_t("pollutant")) == ([503, 200, 304], {"NOx": 8.76})
        totals["sha256"] = "0" * 64
        land.refused(f"has the SHA-256 {hashlib.sha256(body).hexdigest()}")
        totals["path"] = totals["path"].replace("totals", "gone")
        land.refused("answers 404")
        assert "secret" not in land.messages
        server.shutdown()
