"""Road links as line sources for R-LINE."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from tests.support.grids import GRIDS
from tests.support.roads import links


def test_rline_files_hold_the_links_mass_in_straight_segments(street):
    links(street, ("LINESTRING (30 40, 30.1 40)", {}), processes=["hot"])
    street.grid = GRIDS["lambert"][0]
    street.run(format="rline", hours=2, pollutants="NOx", output="out/s")
    lines = (street.folder / "out/s_NOx_2019071501.txt").read_text().splitlines()
    fields = np.array([line.split()[1:] for line in lines[3:]], float)
    assert fields.shape == (2, 17) and max(map(len, lines)) <= 200 and list(fields[0, 3:5]) == list(fields[1, 0:2])
    metres = np.hypot(*(fields[:, 3:5] - fields[:, 0:2]).T)
    assert fields[:, 9] @ metres * 3600 == pytest.approx(838.990, rel=1e-5)
    street.run(variant="bsc")
    roads, hours = pd.read_csv(street.folder / "out/roads.txt", sep=" "), pd.read_csv(street.folder / "out/s_NOx.csv")
    assert roads.shape == (2, 32) and list(roads["Emis"]) == [1, 1] and list(hours.iloc[1, :5]) == [2019, 7, 15, 196, 1]
    assert hours.iloc[1, 5:] @ metres * 3600 == pytest.approx(838.990, rel=1e-5)
    street.run(format="links", variant=None, hourly=True, output="out/s.gpkg")
    assert list(gpd.read_file(street.folder / "out/s.gpkg")["NOx_g_km_h"]) == pytest.approx([838.990 / 2] * 2, rel=1e-5)
    assert street.balance().outside_domain_kg["NOx"] == pytest.approx(7349.5524, rel=1e-5)
