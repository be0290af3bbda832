"""Masks of gridded inventories leave no double count and no hole. All data are made up."""

import numpy as np
import pytest

from tests.support.gridded import CAMS, uniform


def test_priorities_leave_no_double_count_and_no_hole(work):
    work.region((-4, 40, -3.75, 41))
    work.totals("R,C,NOx,1000,t")
    uniform(work, "world.nc", 2)
    uniform(work, "europe.nc", 20, west=-4.25, columns=2)
    assert "overlap, and both count" in work.command("load")
    work.inputs[-1]["priority"] = 1
    found = work.map_t()
    np.testing.assert_allclose(found.sum(axis=0), [1000 + 20, 20 + 2, 4, 4], rtol=1e-6)
    aside = work.query("SELECT reason, mass_kg FROM report.set_aside WHERE reason LIKE '%%masked%%'")
    expected = {
        "europe.nc: masked by the own inventory": 20e3,
        "world.nc: masked by the own inventory": 2e3,
        "world.nc: masked by europe.nc": 4e3,
    }
    assert dict(aside.to_numpy()) == pytest.approx(expected)
    given = work.query("SELECT file, mass_kg FROM report.input_emission")
    assert dict(given.to_numpy()) == pytest.approx({"europe.nc": 60e3, "world.nc": 10e3})


def test_a_files_own_countries_decide_what_is_masked(work):
    work.features("regions", [((-4, 40, -3.03, 41), {"code": "ES"})])
    work.totals("ES,B,NOx,100,t")
    rows = [
        "-3.05;40.025;ESP;2019;B;A;7000;0;0",
        "-3.05;40.025;PRT;2019;B;A;3000;0;0",
        "-2.55;40.025;ESP;2019;B;A;500;0;0",
    ]
    rows += ["-3.5;40.5;ESP;2019;B;P;800;0;0", "-3.05;40.025;ESP;2019;C;A;1000;0;0"]
    work.table("gridded", CAMS + "\n".join(rows))
    work.command("load")
    assert work.annual_t("region", "sector") == pytest.approx({("ES", "B"): 100, ("PT", "B"): 3, ("ES", "C"): 1})


def test_coastal_cells_can_go_to_the_land(work):
    work.region((-4, 40, -3.75, 41))
    uniform(work, "in.nc", 2, columns=2, coast="land")
    work.grid |= {"dx": 0.25}
    np.testing.assert_allclose(work.map_t()[0], [2, 0, 1, 1], atol=1e-6)
