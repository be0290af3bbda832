"""Gridded totals in the reporting layouts."""

import pandas as pd
import pytest


@pytest.mark.parametrize(("layout", "dy"), [("cams-reg", 0.05), ("emep", 0.1)])
def test_the_reporting_layouts(work, layout, dy):
    work.features(
        "regions", [((-4, 40, -3.85, 40.1), {"code": "ES"}), ((-3.85, 40, -3.8, 40.1), {"code": "PT", "country": "PT"})]
    )
    work.totals("ES,B,NOx,40,t", "PT,B,NOx,5,t", "ES,C,SOx,3,t")
    work.table("facilities", "facility,lon,lat,sector,pollutant,amount,unit\nF,-3.93,40.02,B,NOx,10,t")
    work.grid |= {"dx": 0.1, "dy": dy}
    work.run(format=layout, start=None, hours=None, output="out/a.txt")
    if layout == "emep":
        rows = pd.read_csv(
            work.folder / "out/a.txt", sep=";", comment="#", names="area year sector pollutant lon lat unit t".split()
        )
        nox = rows[rows.pollutant == "NOx"].set_index(["area", "sector", "lon", "lat"]).t.to_dict()
        expected = {("ES", -3.95): 30, ("ES", -3.85): 10, ("PT", -3.85): 5}
        assert nox == pytest.approx({(area, "N14 B_Industry", lon, 40.05): t for (area, lon), t in expected.items()})
    else:
        rows = pd.read_csv(work.folder / "out/a.txt", sep=";")
        assert rows.groupby(["ISO3", "SourceType"]).NOX.sum().to_dict() == pytest.approx(
            {("ESP", "A"): 30e3, ("ESP", "P"): 10e3, ("PRT", "A"): 5e3}
        )
    before = work.annual_t("sector", "pollutant")
    work.inputs = [{"kind": "gridded", "path": "out/a.txt"}]
    work.job["output"] = "out/b.txt"
    work.command("load")
    assert work.annual_t("sector", "pollutant") == pytest.approx(before)
