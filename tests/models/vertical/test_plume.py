"""Plume rise: the check values, the plume's geometry, and a run with a model's weather."""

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
