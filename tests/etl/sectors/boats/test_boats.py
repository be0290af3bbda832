"""Recreational boats: their mass, and where on the water it lands."""

import numpy as np
import pytest

from tests.support.activities import kg, side


def test_boats_spread_from_marinas_over_water_only(harbour):
    (harbour.folder / "marinas.csv").write_text("lon,lat,berths\n-3.5,40.25,300\n-2.5,40.75,100\n")
    land = side(harbour, "land.geojson", [((-4, 40, -3.5, 41), {})])
    harbour.table("boats", "boat,count\nMB_001,1000", marinas="marinas.csv", land=land)
    np.testing.assert_allclose(harbour.map_t() / 96.75, [[0, 0.75, 0, 0], [0, 0, 0.125, 0.125]], atol=1e-4)
    harbour.grid |= {"x0": -3.5, "y0": 40.25 + 12 * 1852 / 111_040 - 0.002, "dx": 0.1, "dy": 0.003, "nx": 1}
    assert (harbour.map_t() > 0).tolist() == [[True], [False]]


def test_boats_on_a_raster(harbour):
    harbour.write_raster("sea.tif", [[1, 0, 0, 0, 4], [0, 0, 3, 0, 0]], -4, 41, 0.5)
    harbour.table("boats", "boat,count\nYB_002,8000", waters="sea.tif")
    np.testing.assert_allclose(harbour.map_t("NMVOC") / 85.225, [[0, 0, 3, 0], [1, 0, 0, 0]], atol=1e-5)
    assert harbour.balance().outside_domain_kg["NMVOC"] == pytest.approx(4000 * 85.225)


def test_the_example_fleet_of_boats(harbour, shared):
    harbour.write_raster("sea.tif", [[1]], -4, 41, 0.5)
    columns = {"boat": "code", "count": "example_number"}
    harbour.add("boats", f"{shared}/reference/mobile/boats.csv", waters="sea.tif", columns=columns)
    found = kg(harbour, "pollutant")
    assert (found["NOx"], found["CO"]) == pytest.approx((2358.14e3, 5212.28e3), rel=1e-5)
