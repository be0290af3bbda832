"""The views and functions for analysts, the cookbook, `explain`, the report and the plots."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from emisbase import InputError
from tests.test_releases import printed
from tests.test_roads import DIESEL_4, FLEET, links

COOKBOOK = re.findall(r"```sql\n(.*?)```", (Path(__file__).parents[1] / "docs/sql.md").read_text(), re.DOTALL)
HOSTILE = "<img src=x onerror=alert(1)>"


@pytest.fixture
def mapped(work):
    shapes = [((-4, 40, -2, 41), "ES"), ((-4, 40, -3, 41), "W"), ((-3, 40, -2, 41), "E")]
    work.features("regions", [(box, {"code": code, "timezone": "Europe/Madrid"}) for box, code in shapes])
    work.inventory["year"], work.job["start"] = 2018, "2018-07-16"
    rows = ["ES,2018,F,NOx,800,t", "ES,2018,A,NOx,200,t", "ES,2017,F,NOx,900,t"]
    work.table("totals", "\n".join(["region,year,sector,pollutant,amount,unit", *rows]))
    work.table("facilities", f"facility,lon,lat,sector,pollutant,amount,unit\n{HOSTILE},-3.7,40.4,A,NOx,200,t")
    work.features(
        "proxy", [("POINT (-3.7 40.4)", {"weight": 3}), ("POINT (-2.2 40.7)", {"weight": 1})], name="population"
    )
    work.more = '[job.sql]\ngrid = "g"\nformat = "database"'
    work.run()
    return work


def test_the_cookbook(mapped):
    answers = [mapped.query(query.replace("%", "%%")).to_numpy().tolist() for query in COOKBOOK]
    peak = mapped.read("NOx").sum(axis=1)[:, 0, 0]
    assert answers[2][0] == ["W", pytest.approx(800e3 / 9412, rel=1e-3)]
    assert (answers[6][0][0].hour, answers[6][0][1]) == (peak.argmax(), pytest.approx(peak.max() / 1000, rel=1e-6))
    del answers[6], answers[2]
    expected = [[["F", 0.8], ["A", 0.2]], [[2017, 0.9], [2018, 1]], [[HOSTILE, 200]], [[0, 0, 800], [3, 1, 200]]]
    expected += [[["A", 200], ["F", 600]], [["gnfr_F", "built in"]], [["A", "NOx", 1]], [[1, 1]]]
    assert answers == [[pytest.approx(row) for row in rows] for rows in expected]


def test_hourly_sql_equals_the_files(mapped):
    def hourly(call):
        return 1000 * mapped.query(f"SELECT sum(mass_kg) AS kg FROM report.{call} GROUP BY hour ORDER BY hour").kg

    grams = mapped.read("NOx").sum(axis=1)
    np.testing.assert_allclose(hourly("hourly_in_cell(-3.7, 40.4, '2018-07-16', 24)"), grams[:, 0, 0], rtol=1e-6)
    np.testing.assert_allclose(
        hourly("hourly_in_region('e', '2018-07-16', 24)"), grams[:, :, 2:].sum(axis=(1, 2)), rtol=1e-6
    )
    for call in (
        "hourly_in_region('X', '2018-07-16', 1)",
        "hourly_in_region('E', '2019-07-16', 1)",
        "hourly_in_cell(9, 9, '2018-07-16', 1)",
    ):
        with pytest.raises(InputError):
            hourly(call)


def test_explain_adds_up_to_the_file_and_links_have_no_sql_hours(mapped):
    mapped.table("fleets", f"{FLEET}one,{DIESEL_4},1")
    links(mapped)
    mapped.run()
    rows = printed(mapped, "explain", "--lon", -3.7, "--lat", 40.4, "--time", "2018-07-16T07:00")
    rows = [row for row in rows if row["pollutant"] == "NOx"]
    assert sum(float(row["g_per_h"]) for row in rows) == pytest.approx(mapped.read("NOx")[7, :, 0, 0].sum(), rel=1e-6)
    (traffic,) = (row for row in rows if row["method"] == "reported")
    assert (float(traffic["cell_share"]), "hour=gnfr_F" in traffic["profiles"]) == (pytest.approx(0.75), True)
    found = mapped.query("SELECT * FROM report.hourly_in_cell(-3.7, 40.4, '2018-07-16', 1) WHERE pollutant = 'NOx'")
    assert found.mass_kg.isna().tolist() == [False, True]
    assert mapped.query("SELECT sum(mass_kg) AS kg FROM report.cell_emission WHERE pollutant = 'NOx'").kg[
        0
    ] == pytest.approx(1e6)


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_report_in_a_browser(mapped):
    mapped.more += "\n[scenario.half]\nrules = [{scale = 0.5}]"
    page = mapped.folder / "report.html"
    mapped.command("report", "--output", page, "--scenario", "half")
    browser = [
        "chromium",
        "--headless",
        "--no-sandbox",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ]
    shown = subprocess.run(
        [*browser, f"--user-data-dir={mapped.folder}/c", "--dump-dom", page.as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
    ).stdout
    assert "<td>&lt;img src=x" in shown
    assert "<img" not in shown
    assert re.findall("<figcaption>(.*?)<", shown)[:3] == [
        "All sectors: 500.000 t",
        "Sector A: 100.000 t",
        "Sector F: 400.000 t",
    ]
    assert "Changes since release 1" in shown
    assert not re.search("https?:", page.read_text())


@pytest.mark.parametrize(("layout", "name"), [("geotiff", "a.tif"), ("emep", "a.txt"), ("cams-reg", "a.csv")])
def test_other_outputs_can_be_drawn(mapped, layout, name):
    from matplotlib.image import imread

    from emisbase.cli import run_command

    mapped.grid |= {"dx": 0.1, "dy": 0.05 if layout == "cams-reg" else 0.1, "nx": 20, "ny": 20}
    mapped.run(format=layout, start=None, hours=None, output=name)
    assert run_command(["plot", str(mapped.folder / name), "-v", "NOx"]) == 0
    red, green = imread(mapped.folder / "a.png")[..., :2].transpose(2, 0, 1)
    assert ((red > 0.4) & (green < 0.1)).any()


def test_a_plot_does_not_take_no2_for_no():
    from emisbase.exports.reports.maps import _chosen

    for names in (["NO2", "NO"], ["NO2 2019", "NO 2019"], ["NO2_mol", "NO_mol"]):
        assert [_chosen(Path("a"), wanted, names) for wanted in (None, "no")] == names
