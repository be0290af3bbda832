"""Fertiliser and its crop calendars, against the check values of the reference tables."""

import numpy as np
import pytest

from emisbase.models.temporal.weather_profiles import crop_calendar, growth_day
from tests.support.activities import CROPS, bell, daily, kg
from tests.support.workspace import band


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
