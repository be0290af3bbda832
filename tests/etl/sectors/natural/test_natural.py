"""Natural sources in whole runs, against sums worked out here."""

import numpy as np
import pytest

from tests.support.gridded import areas

CELL_M2 = areas(0.5, 40.75, 0.5)
AS_NO2 = 46.0055 / 14.0067


def source(work, kind, value, **options):
    work.write_raster("map.tif", [[value, 0]], -4, 41, 0.5, nodata=0)
    work.add(kind, "map.tif", **options)


def test_isoprene_follows_the_sun_and_is_speciated(work):
    source(work, "biogenic", 4, classes={4: 7}, lai=5, par_share=0.5)
    light = np.where(abs(np.arange(72) % 24 - 12) < 5, 700.0, 0)
    work.weather(
        "2019-06-20",
        1,
        t2m=np.full(72, 23.85),
        sun=light,
        options={"variables": {"sunlight": "sun"}, "units": {"sunlight": "W/m2"}},
    )
    assert "the 72 hours that have weather" in work.run(start="2019-06-21", categories="isoprene")
    sine = np.sin(np.radians(40.75)) * np.sin(np.radians(23.44)) + np.cos(np.radians(40.75)) * np.cos(
        np.radians(23.44)
    ) * np.cos(np.radians(3.75))
    phi, x = 700 * 2.383 / (sine * (3000 + 99 * np.cos(2 * np.pi * 162 / 365))), (1 / 313 - 1 / 297) / 0.0083144598
    by_light = sine * (2.46 * (1 + 0.0005 * (light.mean() * 2.383 - 400)) * phi - 0.9 * phi**2)
    by_heat = 400 * np.exp(95 * x) / (200 - 95 * (1 - np.exp(200 * x)))
    grams = 0.989936 * 10_000e-6 * 1.000208 * 0.95 * by_light * by_heat * CELL_M2
    assert work.hourly("NMVOC")[[0, 12]] == pytest.approx([0, grams], rel=1e-4)
    work.run(categories=None, mechanism="cb05_aero5", start="2019-06-21T12:00:00Z", hours=1)
    assert work.hourly("ISOP") == pytest.approx([grams / 68.12], rel=1e-4)
    assert work.hourly("TERP") > 0
    work.job["start"] = "2019-07-01"
    work.refused("the weather lacks temperature")


def test_soil_no_with_a_pulse_fertiliser_and_canopy(work):
    source(work, "soil_no", 13, lai=2, fertiliser_kg_ha=100, deposition_kg_ha=10)
    rain = np.zeros(24 * 40 + 1)
    rain[24 * 35 + 5] = 0.003
    work.weather("2019-06-01", 1, t2m=np.full(len(rain), 20), tp=rain)
    work.run(start="2019-07-05", hours=72)
    leaving = (1 + np.exp(-0.48)) / 2 * AS_NO2 * CELL_M2
    inputs = 0.007 * 110 * 1000 / 1e4 / 8760
    expected = (1.76667e-9 * 3600 * np.array([1, 5.003, 11.19 * np.exp(-1.61)]) + inputs) * leaving
    np.testing.assert_allclose(work.hourly()[::24], expected, rtol=1e-4)
    assert work.annual_t("method", "sector").keys() == {("soil_no", "N")}


def test_dms_under_ice_and_a_halocarbon_that_the_sea_takes_up(work):
    source(work, "ocean", 3, gas="DMS")
    options = {"units": {"sea_temperature": "degC"}}
    work.weather(
        "2019-07-15", 1, skt=np.full(24, 20), si10=np.full(24, 8), siconc=np.repeat([0, 0.25], 12), options=options
    )
    work.run()
    k600 = 0.222 * 64 + 0.333 * 8
    grams = k600 * np.sqrt(600 / 940.6088) * 2.778e-15 * 62.13 * 3 * CELL_M2 * 3.6e6
    assert work.hourly("DMS")[[0, 12]] == pytest.approx([grams, 0.75 * grams], rel=1e-4)
    source(work, "ocean", 1, gas="CHBr3", air_ppt=2, salinity_psu=0, density_kg_m3=1000)
    work.run()
    schmidt = 0.01002 / (1.93e-9 * 400 + 1.686e-7 * 20 + 4.0342e-6)
    pmol = k600 * np.sqrt(600 / schmidt) * (1 - 2 / np.exp(-4973 / 293.15 + 13.16)) * 10
    assert work.hourly("CHBr3")[0] == pytest.approx(pmol * 252.731e-12 * CELL_M2, rel=1e-5)
    assert work.balance().written_kg["CHBr3"] == pytest.approx(work.annual_t("pollutant")["CHBr3"] * 1000, rel=1e-6)
    assert pmol < 0


@pytest.mark.parametrize(("rain_mm", "ug_m2_h"), [(400, 0.96 * 7.6), (600, 10.6 * 7)])
def test_termites_by_habitat(work, rain_mm, ug_m2_h):
    source(work, "termites", 9, classes={9: "savanna"}, annual_rain_mm=rain_mm)
    work.run()
    np.testing.assert_allclose(work.read("CH4")[:, 0, 1, 0], ug_m2_h * 1e-6 * CELL_M2, rtol=1e-6)
