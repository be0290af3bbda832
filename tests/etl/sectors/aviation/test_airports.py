"""Aircraft at airports, against the check values of the reference tables."""

import numpy as np
import pandas as pd
import pytest

from tests.support.activities import kg, side

RUNWAY = "airport,lon_1,lat_1,lon_2,lat_2,departures_1,arrivals_1\nLEBL,-3.02,40.25,-2.98,40.25,1,1\n"


@pytest.fixture
def airport(work):
    work.region(timezone="UTC")
    (work.folder / "runways.csv").write_text(RUNWAY)
    work.table(
        "aviation", "airport,aircraft,cycles\nLEBL,A320,1000", runways="runways.csv", approach_deg=3, climb_deg=6
    )
    return work


def test_the_eight_phases_and_wear(airport):
    (airport.folder / "types.csv").write_text("aircraft,mtow_t\nA320,77\n")
    airport.inputs[-1]["parameters"] = "types.csv"
    found = kg(airport, "pollutant", "category")
    phases = {"pre_taxi_out": 336.9, "taxi_out": 869.8, "take_off": 2155.3, "climb_out": 4338.4, "approach": 1422.7}
    phases |= {"landing": 71.1, "taxi_in": 264.8, "post_taxi_in": 117.9}
    assert {phase: found["NOx", phase] for phase in phases} == pytest.approx(phases, abs=0.06)
    assert found["PM10", "landing_wear"] == pytest.approx(36.652)


def test_icao_cycles_give_the_guidebooks_figures(airport):
    published = {
        "A320": (816.17, 11.28, 8.25, 1.64),
        "B738": (881.10, 12.30, 7.07, 0.72),
        "B744": (3319.68, 44.45, 25.27, 2.05),
    }
    times = "".join(f"{name},none,42,132,240,0\n" for name in published)
    (airport.folder / "types.csv").write_text(f"aircraft,apu,take_off_s,climb_out_s,approach_s,landing_s\n{times}")
    rows = "".join(f"LEBL,{name},{name},1,1560,0\n" for name in published)
    (airport.folder / "aviation.csv").write_text(f"airport,aircraft,category,cycles,taxi_out_s,taxi_in_s\n{rows}")
    airport.inputs[-1]["parameters"] = "types.csv"
    found = pd.Series(kg(airport, "category", "pollutant")).unstack()
    ours = np.column_stack([found.CO2 / 3.15, found.NOx, found.CO, found.NMVOC + found.CH4])
    np.testing.assert_allclose(ours, list(published.values()), atol=0.006)


def test_paths_rise_to_1000_m_beyond_the_runways_ends(airport):
    airport.grid |= {"x0": -3.3, "y0": 40.2, "dx": 0.002, "dy": 0.1, "nx": 300, "ny": 1}
    airport.layer_tops_m = [20, 500, 1000]
    lon, metres_per_degree = -3.299 + 0.002 * np.arange(300), 85_083
    for phase, end, reach_m in (("approach", -3.02, -19_081), ("climb_out", -2.98, 9_514)):
        airport.run(categories=phase)
        grams = airport.read("NOx").sum(axis=(0, 2))
        np.testing.assert_allclose(grams.sum(axis=1) / grams.sum(), [0.02, 0.48, 0.5], rtol=1e-5)
        upper_middle = (np.average(lon, weights=grams[2]) - end) * metres_per_degree
        assert upper_middle == pytest.approx(0.75 * reach_m, abs=30)
    airport.run(categories="take_off")
    assert not airport.read("NOx")[:, 1:].any()


def test_given_paths_areas_and_months(airport):
    path = side(
        airport, "paths.geojson", [("LINESTRING (-3.02 40.8, -3.02 40.25)", {"airport": "LEBL", "phase": "approach"})]
    )
    area = side(airport, "area.geojson", [((-3.9, 40.1, -3.8, 40.2), {"airport": "lebl"})])
    rows = "airport,aircraft,arrivals,departures,in_month\nLEBL,A320,310,0,7\nLEBL,A320,999,0,8"
    airport.table("aviation", rows, runways="runways.csv", paths=path, areas=area)
    airport.refused("climb_deg")
    airport.inputs[-1]["climb_deg"] = 6
    airport.run(categories=["approach", "taxi_in"])
    grams = airport.read("NOx").sum(axis=0)
    assert grams[0, 0, 0] == pytest.approx(10 * 264.8, abs=1)
    assert grams[:, 1, 1].sum() == grams[2, 1, 1] == pytest.approx(10 * 1422.7 * 0.3 / 0.55, rel=1e-3)
