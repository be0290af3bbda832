"""The HTML report and the plots."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest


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
