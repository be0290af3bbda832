"""Facilities: activity times factor, measured hours, published layouts, and plume rise."""

import netCDF4
import numpy as np
import pytest

from emisbase.models.engine.rising import plume_layer_shares
from emisbase.models.vertical import plume

STACK = plume.Stacks(*np.array([100.0, 5, 15, 420]))


@pytest.mark.parametrize(
    ("weather", "flux", "rise", "penetrating"),
    [
        ((288, 6, 289, 0.5, 1 / 1000, 1200), 289.04, 194.76, (197.38, 392.13)),
        ((290, 4, 288, 0.2, 1 / 50, 300), 284.67, 107.50, (153.75, 261.26)),
        ((296, 3, 298, 0.4, -1 / 15, 1800), 271.53, 275.38, (0, 513.06)),
        ((288, 6, 289, 0.5, 1 / 1000, 320), 289.04, 194.76, (183.68, 320)),
        ((287, 5, 288, 0.3, -1 / 200, 80), 291.23, 184.22, (192.11, 376.32)),
    ],
)
def test_plume_rise_gives_the_check_values(weather, flux, rise, penetrating):
    air = plume.Air(*np.array(weather))
    found = plume.plume_rise_m(STACK, air)
    assert (plume.buoyancy_flux(STACK, air), found) == pytest.approx((flux, rise), abs=0.01)
    assert plume.penetrating_extent_m(STACK, air, found) == pytest.approx(penetrating, abs=0.01)


def test_plume_geometry_of_as_pontes_and_of_the_layers():
    assert plume.plume_extent_m(356, np.array([219.3, 259.4]))[1] == pytest.approx([685.5, 745.7], abs=0.7)
    shares = plume_layer_shares(np.array([197.38, 75, 900]), np.array([392.13, 75, 1400]), [75, 200, 300, 500, 1000])
    np.testing.assert_allclose(
        shares.T, [[0, 0.01346, 0.51346, 0.47308, 0], [0, 1, 0, 0, 0], [0, 0, 0, 0, 1]], atol=2e-5
    )


@pytest.mark.parametrize("pattern", ["wrf/WRFOUT_*", "cmaq/MET*"])
def test_plumes_rise_with_the_models_weather(work, shared, pattern):
    samples = shared / "formats/samples"
    with netCDF4.Dataset(samples / "cmaq/GRIDCRO2D_au-test_v1") as grid:
        lon, lat = (grid[name][0, 0, 5, 5] for name in ("LON", "LAT"))
    work.grid, work.layer_tops_m = {"path": samples / "cmaq/GRIDDESC_au-test"}, list(range(20, 3001, 20))
    work.flat()
    work.add("weather", f"{samples}/{pattern}")
    columns = "facility,lon,lat,sector,SOx (kg),stack_height_m,stack_diameter_m,exit_velocity_m_s,exit_temperature_k"
    work.table("facilities", f"{columns}\nP,{lon},{lat},A,8760,100,5,15,420")
    work.run(start="2022-12-07T05:00:00Z", hours=2)
    with (
        netCDF4.Dataset(samples / "cmaq/METCRO2D_au-test_v1") as flat,
        netCDF4.Dataset(samples / "cmaq/METCRO3D_au-test_v1") as deep,
    ):
        heights, surface = (
            deep["ZH"][5, :, 5, 5],
            [flat[name][5, 0, 5, 5] for name in ("TEMP2", "USTAR", "MOLI", "PBL")],
        )
        with netCDF4.Dataset(samples / "cmaq/METDOT3D_au-test_v1") as dots:
            wind = np.hypot(dots["UWINDC"][5, :, 5, 5:7].mean(axis=1), dots["VWINDC"][5, :, 5:7, 5].mean(axis=1))
        air = plume.Air(np.interp(100, heights, deep["TA"][5, :, 5, 5]), np.interp(100, heights, wind), *surface)
    column = work.read("SOx")[0, :, 5, 5]
    assert column.sum() == pytest.approx(1000, rel=1e-6)
    assert column @ np.arange(10, 3000, 20) / 1000 == pytest.approx(100 + plume.plume_rise_m(STACK, air), rel=0.03)
    work.run(plume_rise=False)
    assert work.read("SOx")[0, 5, 5, 5] == pytest.approx(1000)
    work.job |= {"plume_rise": True, "start": "2022-12-09"}
    assert "the weather lacks level_height for 2022-12-09T00 to 2022-12-09T01" in work.command("run", status=2)


def test_activity_times_tier_1_or_own_factors(work):
    header = "facility,lon,lat,sector,fuel,activity,activity_unit,pollutant,factor,factor_unit,amount,unit\n"
    rows = "Coal,-3,40,A,Hard Coal,1000,TJ,,,,,\nGas,-3,40,A,natural gas,1000000,GJ,SOx,,,7,t\n"
    rows += "Kiln,-3,40,B,,2,kt,CO,3,kg/t,,"
    work.table("facilities", header + rows)
    work.command("load")
    found = work.query("SELECT * FROM report.facility_emission").set_index(["facility", "pollutant"])["mass_kg"] / 1000
    expected = {
        ("Coal", "NOx"): 209,
        ("Coal", "SOx"): 820,
        ("Coal", "PM2_5"): 3.4,
        ("Gas", "CO2"): 56_100,
        ("Gas", "SOx"): 7,
        ("Kiln", "CO"): 6,
    }
    assert {key: found[key] for key in expected} == pytest.approx(expected)
    work.table("facilities", header + rows.replace("kg/t", "g/GJ"))
    work.refused("row 4: an activity in 'kt' does not fit a factor in 'g/GJ'")


def test_measured_hours_stand_and_the_year_still_adds_up(work):
    work.flat()
    hours = "facility,time,pollutant,value,unit\nP,2019-07-15 03:00+02:00,SO2,500,kg/h\nP,2019-07-15T02:00,SO2,0,kg/h\n"
    (work.folder / "stack.csv").write_text(hours + "P,2019-07-15T00:00,NOx,1,g/s")
    work.table("facilities", "facility,lon,lat,sector,SOx (kg)\nP,-3,40.2,A,9258", measured={"path": "stack.csv"})
    work.run(hours=4)
    np.testing.assert_allclose(work.hourly("SOx"), [1000, 500_000, 0, 1000], rtol=1e-6)
    np.testing.assert_allclose(work.hourly("NOx"), [3600, 0, 0, 0], rtol=1e-6)
    assert work.map_t("SOx").sum() == pytest.approx(9.258)


def test_clrtap_large_point_sources_with_their_height_classes(work, shared):
    work.add("facilities", f"{shared}/data/germany/point_sources/clrtap_lps.csv", duplicates="add")
    work.grid |= {"x0": 5, "y0": 47, "dx": 11, "dy": 9, "nx": 1, "ny": 1}
    work.layer_tops_m = [45, 100, 150, 200, 1000]
    work.run(hours=1, pollutants="NOx")
    found = work.annual_t("pollutant")
    assert [found[name] for name in ("NOx", "SOx", "NH3")] == pytest.approx([273_016, 189_747, 17_142], abs=0.6)
    assert work.read("NOx").all() and work.read("NOx").argmax() == 4


def test_e_prtr_layouts_and_likely_duplicates(work, shared):
    folder = f"{shared}/data/spain/point_sources"
    work.inventory["year"] = 2014
    work.add("facilities", f"{folder}/eprtr_CO2.csv", columns={"amount": "MTonnes"}, fill={"sector": "B", "unit": "Mt"})
    work.add(
        "facilities",
        f"{folder}/coco2_ps_catalogue_v1.1.csv",
        fill={"sector": "A"},
        where={"ISO3": "ESP"},
        pollutants={"CO2": "co2_emis_ty"},
    )
    for role, name in (("month", "monthly"), ("week", "weekly"), ("hour", "hourly"), ("vertical", "vertical")):
        work.add(f"{role}_profiles", f"{folder}/coco2_ps_{name}_profiles_v1.1.csv")
    work.region(code="ES")
    assert "pairs of facilities may be one and the same" in work.command("load")
    assert work.annual_t("sector")["B"] == pytest.approx(107.519e6, rel=1e-5)
    work.inputs, work.inventory["year"] = [], 2015
    columns = {"facility": "prtr_code", "amount": "kg_per_year"}
    options = {"fill": {"unit": "kg"}, "where": {"lon": {"min": -180}}, "unknown_pollutants": "skip"}
    work.add("facilities", f"{folder}/prtr_es_2015_air.csv", columns=columns, **options)
    work.command("load")
    assert work.annual_t("pollutant")["NOx"] == pytest.approx(0.856 * 284_118.2, rel=1e-3)
