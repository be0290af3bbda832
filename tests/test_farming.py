"""Livestock, fertiliser, crop operations and machinery, against the check values of the reference tables."""

import numpy as np
import pytest

from emisbase.models.temporal.weather_profiles import crop_calendar, growth_day
from tests.workspace import band

CROPS = "region,crop,area_ha,n_kg_ha\n"


@pytest.fixture
def farm(work):
    work.region(timezone="UTC")
    return work


def kg(work, *keys):
    work.command("load")
    return {key: tonnes * 1000 for key, tonnes in work.annual_t(*keys).items()}


def daily(work, variable):
    work.run(start="2019-01-01", hours=8760)
    return work.hourly(variable).reshape(365, 24).sum(axis=1)


def bell(peak, sigma):
    return np.exp(-((np.arange(1, 366) - peak) ** 2) / (2 * sigma**2)) / (sigma * np.sqrt(2 * np.pi))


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


def test_fertiliser_by_tier_1_and_by_a_mix(farm):
    farm.table("fertiliser", f"{CROPS}R,olive,100,80")
    assert kg(farm, "pollutant") == pytest.approx({"NH3": 100 * 0.5 * 80 * 0.085})
    farm.table("fertiliser", f"{CROPS}R,rice,100,80", mix={"urea": 0.25, "ammonium_nitrate": 0.75}, fill={"ph": 8})
    farm.refused("high_ph_above")
    farm.inputs[-1]["high_ph_above"] = 7
    assert kg(farm, "pollutant")["NH3"] == pytest.approx(8000 * (0.25 * 0.206 + 0.75 * 0.052))
    farm.table("fertiliser", "region,crop,area_ha,n_kg_ha,ph,share_urea\nR,rice,100,80,7,1", high_ph_above=7)
    assert kg(farm, "pollutant")["NH3"] == pytest.approx(8000 * 0.195)


def test_soil_rasters_set_the_factor_pixel_by_pixel(farm):
    farm.write_raster("land.tif", [[14, 14, 2, 2], [14, 12, 2, 2]], -4, 41, 0.5)
    farm.write_raster("ph.tif", [[60, 80, 80, 80], [80, 60, 60, 60]], -4, 41, 0.5)
    options = {"land_cover": "land.tif", "mix": {"ammonium nitrate": 1}, "high_ph_above": 7}
    farm.table("fertiliser", f"{CROPS}R,rice,10000,100", ph="ph.tif", **options)
    farm.refused("ph.tif holds 60", "scale")
    farm.inputs[-1]["ph"] = {"path": "ph.tif", "scale": 0.1}
    south, north = band(40, 40.5), band(40.5, 41)
    expected = np.array([[52 * south, 0, 0, 0], [24 * north, 52 * north, 0, 0]]) / (south + 2 * north)
    np.testing.assert_allclose(farm.map_t("NH3"), expected, rtol=1e-5)
    farm.table("fertiliser", f"{CROPS}R,olive,1,1", land_cover="land.tif")
    farm.refused("no pixel in the classes of olive (17)")
    farm.inputs[-1]["land_classes"] = {"other": 12}
    assert np.flatnonzero(farm.map_t("NH3")).tolist() == [1]


def test_bouwmans_model_on_the_users_terms(farm):
    """The user's terms are made up; with the built-in soil terms they sum to the check value's -2.120."""
    terms = {"crop": {"flooded": -0.2}, "fertiliser": {"urea": 0.7}, "application": -1.3, "climate": -0.399}
    farm.table("fertiliser", f"{CROPS}R,rice,1,1", mix={"urea": 1}, fill={"ph": 6.5, "cec": 20}, bouwman=terms)
    assert kg(farm, "pollutant")["NH3"] == pytest.approx(0.12003 * 17 / 14, abs=1e-5)


def test_crop_calendars_with_and_without_weather(farm):
    rice = {"share_1": 0.6, "share_2": 0.2, "share_3": 0.2, "day_1": 56, "day_2": 162, "day_3": 301}
    assert crop_calendar(162, rice | {"sigma_1": 32.5, "sigma_2": 16, "sigma_3": 30.5}) == pytest.approx(0.00502294)
    farm.table("fertiliser", f"{CROPS}R,rice,100,80")
    calendar, found = 0.6 * bell(56, 32.5) + 0.2 * bell(162, 16) + 0.2 * bell(301, 30.5), daily(farm, "NH3")
    np.testing.assert_allclose(found / found.sum(), calendar / calendar.sum(), rtol=1e-5)
    farm.table("fertiliser", f"{CROPS}R,wheat,100,80")
    assert "The growth stage of wheat has no date" in farm.command("load")
    (farm.folder / "crops.csv").write_text("crop,gdd_base_c,gdd_threshold\nwheat,5,670\n")
    farm.inputs[-1]["parameters"] = "crops.csv"
    wind = 1.0 + np.arange(365) % 3
    farm.weather("2019-01-01", t2m=np.full(365, 10), si10=wind)
    # 134 days of 5 degrees, from day 332, end on day 100.
    calendar = (0.1 * bell(332, 32) + 0.7 * bell(100, 39) + 0.2 * bell(211, 34.5)) * np.exp(0.0419 * wind)
    found = daily(farm, "NH3")
    np.testing.assert_allclose(found / found.sum(), calendar / calendar.sum(), rtol=1e-5)


def test_a_crop_that_is_never_warm_enough_is_fed_at_harvest():
    calendar = {"day_1": 332, "day_3": 211, "gdd_base_c": 5, "gdd_threshold": 670}
    assert growth_day(np.zeros((365, 1)), calendar) == [211]


def test_crop_operations_follow_their_calendars(farm):
    farm.table("crop_operations", "region,crop,area_ha,climate\nR,wheat,100,dry\nR,olive,5,dry")
    assert kg(farm, "pollutant") == pytest.approx({"PM10": 470, "PM2_5": 21.8})
    assert "no dust factor for olive" in farm.messages
    for category, peak in {"wheat_harvest": 211, "wheat_cultivation": 332}.items():
        farm.job["categories"] = category
        assert abs(daily(farm, "PM10").argmax() - peak) < 31


def test_machinery_gives_the_check_values(farm):
    rows = "R,tractor,Stage II,1,60,844.2\nR,harvester,uncontrolled diesel,1,150,321.8\n"
    header = "region,machine,stage,count,power_kw,hours\n"
    farm.table("machinery", f"{header}{rows}R,two-wheel tractor,uncontrolled petrol,1,5,50")
    found = kg(farm, "category", "pollutant")
    found = [found[key] for key in (("tractor", "NOx"), ("harvester", "PM10"), ("two_wheel_tractor", "CO"))]
    assert found == pytest.approx([139.711, 21.2913, 56.7], rel=1e-5)
    farm.table("machinery", f"{header}R,tractor,V,1,100,10")
    farm.refused("'tractor v' is not among the machines")
    (farm.folder / "machines.csv").write_text("machine,like\ntractor_v,tractor_iiib\n")
    farm.inputs[-1]["parameters"] = "machines.csv"
    farm.refused("no emission factor for 'tractor v'")
    farm.table("emission_factors", "method,activity,pollutant,factor,unit\nmachinery,tractor_V,NOx,0.4,g/kWh")
    assert kg(farm, "pollutant") == pytest.approx({"NOx": 0.2})
