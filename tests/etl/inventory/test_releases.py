"""Releases: holding back, publishing, comparing, pinning and pruning."""

import netCDF4
import numpy as np
import pytest

from emisbase.etl.config.project import read_project
from emisbase.etl.database import open_database
from emisbase.flows.load import trial_release
from tests.support.projects import printed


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


def test_analysts_read_the_last_release_during_a_load(land):
    land.command("load")
    land.totals("R,C,NOx,1,t")
    with open_database() as db, trial_release(db, read_project(land.save())):
        assert land.annual_t("pollutant") == {"NOx": 8.76}
        assert land.query("SELECT current_user AS name").name[0] == "emisbase_reader"
