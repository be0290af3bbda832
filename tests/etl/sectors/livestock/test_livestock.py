"""Livestock, against the check values of the reference tables."""

import numpy as np
import pytest

from tests.support.activities import CROPS, bell, daily, kg


def test_the_nitrogen_flow_gives_the_check_values(farm):
    farm.table("livestock", "region,animal,heads\nR,pigs_03,1\nR,Cattle 10,1")
    found = kg(farm, "category", "pollutant")
    assert (found["pigs_03", "NH3"], found["cattle_10", "NH3"]) == pytest.approx((3.22036, 27.11017), abs=1e-5)
    as_no = [found[animal, "NOx"] * 30 / 46 for animal in ("pigs_03", "cattle_10")]
    assert as_no == pytest.approx([0.00108, 0.14439], abs=1e-5)
    assert [found["cattle_10", name] for name in ("NMVOC", "PM10", "PM2_5")] == pytest.approx([12.992, 0.63, 0.41])
    stages = farm.query("SELECT activity, mass_kg FROM report.activity_emission WHERE pollutant = 'NH3'")
    stages = stages.set_index("activity").mass_kg * 14 / 17
    wanted = [f"cattle 10 {stage}" for stage in ("housing", "yard", "storage")]
    assert list(stages[wanted]) == pytest.approx([5.29471, 9.94624, 7.08507], abs=1e-5)


def test_each_stage_has_its_own_days_and_a_groups_proxy_spreads_it(farm):
    (farm.folder / "animals.csv").write_text("animal,like,stored_slurry_share\nindoors,pigs_03,0\n")
    farm.table("livestock", "region,indoors,roaming\nR,1000,10", parameters="animals.csv")
    farm.inputs[-1]["animals"] = {"indoors": "indoors", "cattle_07": "roaming"}
    farm.raster("pigs", [[0, 1, 0, 0]], -4, 41, 0.5)
    farm.weather("2019-01-01", t2m=np.where(np.arange(365) % 2, 20, 5), si10=np.full(365, 3))
    farm.job["categories"] = "indoors"
    housed = daily(farm, "NH3")
    assert housed[1] / housed[0] == pytest.approx(13.0464 / 9.3364, rel=1e-4)
    assert housed.sum() == pytest.approx(2.09918e6 * 17 / 14, rel=1e-5)
    assert np.count_nonzero(farm.read("NH3").sum(axis=(0, 1))) == 1
    assert np.ptp(farm.hourly("NMVOC")) == 0
    farm.job["categories"] = "cattle_07"
    expected = np.exp(0.0223 * np.where(np.arange(365) % 2, 20, 5)) * bell(170, 60)
    np.testing.assert_allclose(
        daily(farm, "NH3"), expected / expected.sum() * 71727.64552 * 6 * 0.14 * 17 / 14, rtol=1e-5
    )
    assert farm.annual_t("category", "sector")["cattle_07", "L"] > 0


def test_all_unknown_categories_are_listed_at_once(farm):
    farm.table("livestock", "region,animal,heads\nR,pig_03,1\nR,llama,1")
    farm.table("fertiliser", f"{CROPS}R,weat,1,1")
    farm.refused("row 2: in 'animal', 'pig_03'", "Did you mean 'pigs_03'", "row 3: in 'animal', 'llama'", "'wheat'")
