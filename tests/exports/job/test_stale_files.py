"""A job keeps no file that its inputs have outdated, and refuses weather that is no longer its release's."""

import netCDF4
import numpy as np
import pytest

from tests.support.projects import one_kg_an_hour


def write_wrfinput(path, land_use):
    """Made up: 4 x 2 half-degree cells from 4 W, 40 N."""
    with netCDF4.Dataset(path, "w") as file:
        file.setncatts({"MAP_PROJ": 6, "DX": 55588.7, "DY": 55588.7, "CEN_LON": -3.0, "CEN_LAT": 40.5})
        file.MMINLU = land_use
        surface = [file.createDimension(name, size) for name, size in (("south_north", 2), ("west_east", 4))]
        centres = np.meshgrid([-3.75, -3.25, -2.75, -2.25], [40.25, 40.75])
        for name, values in zip(("XLONG", "XLAT"), centres, strict=True):
            file.createVariable(name, "f4", surface)[:] = values


def test_a_grid_file_with_other_attributes_and_the_same_cells(work):
    one_kg_an_hour(work).grid = {"path": "wrfinput"}
    write_wrfinput(work.folder / "wrfinput", "USGS")
    work.run(format="wrf-chem", hours=48, output="out/{date}")
    assert "2 of 2 files are there already" in work.run()
    write_wrfinput(work.folder / "wrfinput", "MODIFIED_IGBP_MODIS_NOAH")
    work.run()
    for day in ("20190715", "20190716"):
        with netCDF4.Dataset(work.folder / "out" / day) as file:
            assert file.MMINLU == "MODIFIED_IGBP_MODIS_NOAH"


def test_a_polygon_file_with_another_shape(work):
    one_kg_an_hour(work).job |= {"hours": 48, "output": "out/{date}.nc", "polygon": "area.csv"}
    work.more = '[job.sql]\ngrid = "g"\nformat = "database"\npolygon = "area.csv"'
    for east, share in ((-3, 1 / 2), (-3.5, 1 / 4)):
        (work.folder / "area.csv").write_text(f'wkt\n"POLYGON ((-4 39, {east} 39, {east} 42, -4 42, -4 39))"')
        work.command("update")
        assert work.read("NOx", "out/20190716.nc").sum() == pytest.approx(24_000 * share)
        assert work.query("SELECT mass_kg FROM report.cell_emission").mass_kg.sum() == pytest.approx(8760 * share)


def test_weather_that_a_held_release_overwrote(work):
    one_kg_an_hour(work).weather("2019-01-01", t2m=np.full(365, 5))
    work.command("update")
    work.weather("2019-01-01", t2m=np.full(365, 6))
    work.totals("R,C,NOx,876,t")
    messages = work.command("update", status=2)
    assert "Release 2 of test is held back" in messages and "since release 1 was loaded" in messages
    work.refused("weather.nc is gone or has changed", "see `emisbase diff 1 2`, then `emisbase publish 2`")
    assert work.hourly()[0] == pytest.approx(1000)
    work.command("diff", 1, 2)
    work.command("publish", 2)
    work.command("update")
    assert work.hourly()[0] == pytest.approx(100_000)
    work.job["release"] = 1
    work.refused("take `release` out of the job")
