"""Residential heating, against the check values of the reference tables."""

import numpy as np
import pytest

from tests.support.activities import daily, kg


def test_heating_gives_the_check_values(town):
    found = kg(town, "category", "pollutant")
    assert [found["residential_wood", name] for name in ("PM2_5", "BC")] == pytest.approx([74, 7.4])
    assert found["residential_natural_gas", "NOx"] == pytest.approx(42)
    # One day of 5 degrees in a year with a mean of 4 degree days.
    town.weather("2019-01-01", t2m=np.append(5, np.full(364, 15.5 - (4 * 365 - 10.5) / 364)))
    for category, share in {"residential_natural_gas": 0.00644977, "residential_wood": 0.00719178}.items():
        town.job["categories"] = category
        grams = daily(town, "PM2_5")
        assert grams[0] / grams.sum() == pytest.approx(share, rel=1e-5)
    assert 17 <= town.hourly("PM2_5")[:24].argmax() <= 21


def test_wood_burns_in_the_country_and_needs_its_appliances(town):
    town.raster("population", [[9, 1, 0, 0]], -4, 41, 0.5)
    town.raster("rural", [[0, 1, 0, 0]], -4, 41, 0.5)
    np.testing.assert_allclose(town.map_t("NOx")[1] * 1000, [0.9 * 42, 0.1 * 42 + 5, 0, 0], rtol=1e-5)
    town.inputs[1]["wood_appliances"] = {"stove": 0.5, "pellets": 0.5}
    assert kg(town, "pollutant")["PM2_5"] == pytest.approx(37 + 3 + 0.2)
    town.inputs[1]["wood_appliances"] = {"stove": 0.5}
    town.refused("add up to 0.5")
    town.inputs[1]["wood_appliances"] = None
    town.refused("row 2: the factors for wood depend on the appliance")
