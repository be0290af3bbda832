"""Day profiles from the weather, over whole years."""

import numpy as np
import pytest

from emisbase.models.temporal import weather_profiles as tempo
from tests.support.profiles import SEASONS, heating

WINDS = np.random.default_rng(1).uniform(1, 8, 365)
MONTHS = np.arange("2019-01-01", "2020-01-01", dtype="M8[D]").astype("M8[M]").astype(int) % 12


@pytest.fixture
def year(work):
    """A year of weather, 5 degrees warmer in the east, and a job for all of it."""
    work.features(
        "regions", [((x, 40, x + 1, 41), {"code": code, "timezone": "UTC"}) for code, x in (("W", -4), ("E", -3))]
    )
    work.weather("2019-01-01", t2m=np.add.outer(SEASONS, [0, 5]), si10=WINDS)
    work.job |= {"start": "2019-01-01", "hours": 8760}
    return work


def daily_t(work, variable, columns=slice(None)):
    return work.read(variable)[..., columns].reshape(-1, 24 * 3 * 2 * len(range(4)[columns])).sum(axis=1) / 1e6


def test_heating_becomes_the_default_cell_by_cell_and_is_cached(year):
    year.totals("W,C,NOx,1,t", "E,C,NOx,1,t", "W,C,PM10,1,t", "W,C,CO,1,t")
    year.table("assignments", "sector,region,pollutant,month,day\nC,,CO,flat,\nC,E,,,mild")
    year.table("weather_profiles", "id,method,base_c,offset\nmild,heating,18,0.5")
    assert "these day profiles are now the defaults: heating" in year.run()
    np.testing.assert_allclose(daily_t(year, "NOx", slice(0, 2)), heating(SEASONS), rtol=1e-5)
    np.testing.assert_allclose(daily_t(year, "NOx", slice(2, 4)), heating(SEASONS + 5, 0.5, 18), rtol=1e-5)
    np.testing.assert_allclose(daily_t(year, "PM10"), heating(SEASONS, 0.1), rtol=1e-5)
    assert len(np.unique(daily_t(year, "CO").round(9))) == 2, "the user's month profile, with weekdays and weekends"
    whole = year.read("NOx")
    assert "Day profile" not in year.run(start="2019-03-01T05:00:00Z", hours=3)
    np.testing.assert_array_equal(year.read("NOx"), whole[59 * 24 + 5 :][:3])


def test_livestock_fertiliser_and_roads_follow_their_equations_and_sum_to_the_year(year):
    year.totals("W,K,NH3,1,t", "E,L,NH3,1,t", "W,F2,NOx,1,t", "W,F1,CO,1,t")
    year.table("weather_profiles", "id,method,open_barn,closed_barn,storage\nlivestock,livestock,0.5,0.3,0.2")
    year.table("week_profiles", "id,mon,tue,wed,thu,fri,sat,sun\ngnfr_F,1,1,1,1,1,1,1")
    year.run()
    terms = tempo.open_barn(SEASONS), tempo.closed_barn(SEASONS), tempo.storage(SEASONS, WINDS)
    blend = sum(share * term / term.sum() for share, term in zip((0.5, 0.3, 0.2), terms, strict=True))
    np.testing.assert_allclose(daily_t(year, "NH3", slice(0, 2)), blend, rtol=1e-5)

    fertiliser, lengths = daily_t(year, "NH3", slice(2, 4)), np.bincount(MONTHS)
    monthly = lengths * [0, 2, 4.75, 2.9, 0.5, 0.4, 0.2, 0.5, 0.75, 0, 0, 0]
    np.testing.assert_allclose(np.bincount(MONTHS, fertiliser), monthly / monthly.sum(), rtol=1e-5)
    march = np.exp(0.0223 * SEASONS + 0.0419 * WINDS)[MONTHS == 2]
    np.testing.assert_allclose(fertiliser[MONTHS == 2] / fertiliser[MONTHS == 2].sum(), march / march.sum(), rtol=1e-5)

    means = np.bincount(MONTHS, SEASONS) / lengths
    traffic = np.array([0.88, 0.92, 0.98, 1.03, 1.05, 1.06, 1.01, 1.02, 1.06, 1.05, 1.01, 0.93])
    for name, cold, share in (
        ("NOx", tempo.diesel_nox_penalty(means), 0.5),
        ("CO", np.exp(-0.038 * (means * 1.8 - 43)), 0.45),
    ):
        days = (share * cold / cold.mean() + (1 - share) * traffic)[MONTHS]
        np.testing.assert_allclose(daily_t(year, name), days / days.sum(), rtol=1e-5)
    assert year.balance().written_kg.to_dict() == pytest.approx({"NH3": 2000, "NOx": 1000, "CO": 1000}, rel=1e-6)


def test_another_years_weather_is_used_only_when_the_job_says_so(year):
    year.totals("W,C,NOx,1,t")
    year.job |= {"start": "2020-01-01", "hours": 8784}
    year.refused("lacks temperature for 2020-01-01 to 2020-12-31", "set weather = 2019")
    year.run(weather=2019)
    np.testing.assert_allclose(daily_t(year, "NOx"), heating(np.insert(SEASONS, 59, SEASONS[58])), rtol=1e-5)


def test_a_forecast_is_normalised_against_the_climatology(year):
    year.totals("W,C,NOx,1,t")
    year.weather("2018-01-01", file="2018.nc", t2m=SEASONS - 4)
    year.weather("2021-01-10", 1, "forecast.nc", lon=(-3.7, -3.2), lat=(40.2, 40.7), t2m=[-10] * 24 + [5] * 24)
    usual = (np.maximum(15.5 - SEASONS, 1) + np.maximum(19.5 - SEASONS, 1)) / 2
    year.run(start="2021-01-10", hours=72, weather="climatology")
    np.testing.assert_allclose(daily_t(year, "NOx"), (usual[9:12] / usual.mean() + 0.2) / 1.2 / 365, rtol=1e-5)
    assert "lacks all or part of 2021-01-12; the climatology stands in" in year.run(weather="forecast")
    expected = (np.array([25.5, 10.5, usual[11]]) / usual.mean() + 0.2) / 1.2 / 365
    np.testing.assert_allclose(daily_t(year, "NOx"), expected, rtol=1e-5)


def test_the_defaults_can_be_turned_off_and_need_a_whole_year(year):
    year.totals("W,C,NOx,1,t")
    year.job |= {"start": "2025-01-06", "hours": 1}
    year.table("assignments", "sector,day\nC,none")
    year.run()
    fixed = year.read("NOx")
    year.inputs.pop()
    year.weather("2019-01-01", t2m=SEASONS[:300])
    year.run()
    np.testing.assert_array_equal(year.read("NOx"), fixed)
    year.table("assignments", "sector,day\nC,heating")
    year.job["start"] = "2019-01-06"
    year.refused("lacks temperature for 2019-10-28 to 2019-12-31")
