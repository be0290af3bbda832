"""Jobs limited to part of the inventory, files per sector, and totals for GIS."""

import geopandas as gpd
import numpy as np
import pytest
import rasterio

from tests.test_cf import CF_GRIDS, assert_compliant


@pytest.fixture
def mixed(work):
    provinces = [((-4, 40, -3, 41), {"code": "W", "parent": "ES"}), ((-3, 40, -2, 41), {"code": "E", "parent": "ES"})]
    work.features("regions", provinces)
    work.flat()
    rows = ["ES,1A3bi,diesel,NOx,8,t", "ES,1A3bi,petrol,NOx,4,t", "ES,C,,NOx,16,t", "ES,C,,CO,1,t"]
    work.table("totals", "\n".join(["region,sector,category,pollutant,amount,unit", *rows]))
    work.table("facilities", "facility,lon,lat,sector,NOx (t)\nP,-2.2,40.1,A,100")
    work.features("proxy", [("LINESTRING (-4 40.2, -2 40.2)", {})], name="roads")
    return work


@pytest.mark.parametrize(
    ("selection", "columns"),
    [
        ({"sectors": ["F_RoadTransport", "A"]}, [3, 3, 3, 103]),
        ({"categories": "Diesel"}, [2, 2, 2, 2]),
        ({"categories": "1A3bi"}, [3, 3, 3, 3]),
        ({"regions": "w", "pollutants": "nox"}, [7, 7, 0, 0]),
        ({"polygon": "POLYGON ((-3.755 39, -3 39, -3 42, -3.755 42, -3.755 39))"}, [3.57, 7, 0, 0]),
    ],
)
def test_a_job_takes_what_it_selects_and_lists_the_rest(mixed, selection, columns):
    np.testing.assert_allclose(mixed.map_t(**selection).sum(axis=0), columns, rtol=1e-5)
    assert mixed.balance().annual_kg["NOx"] == pytest.approx(1000 * sum(columns), rel=1e-5)
    rest = mixed.query("SELECT sum(mass_kg) FROM report.set_aside WHERE pollutant = 'NOx' AND reason LIKE 'not sel%'")
    assert rest.iloc[0, 0] + mixed.balance().annual_kg["NOx"] == pytest.approx(128_000, rel=1e-9)


@pytest.mark.parametrize(
    "selection", [{"sectors": "K"}, {"regions": "X"}, {"categories": "coal"}, {"polygon": "a.shp"}]
)
def test_a_selection_that_matches_nothing_is_refused(mixed, selection):
    mixed.job |= selection
    mixed.refused("[job.a]")


def test_one_file_per_sector(mixed):
    mixed.run(hours=1, output="out/{sector}.nc")
    assert [mixed.read("NOx", f"out/{name}.nc").sum() * 8760 / 1e6 for name in "ACF"] == pytest.approx([100, 16, 12])
    mixed.run(format="cmaq", output=None, file_per_sector=True)
    assert (
        mixed.read("CO", "out/C/emis_g_20190715.ncf").any() and not mixed.read("CO", "out/F/emis_g_20190715.ncf").any()
    )
    assert mixed.balance().written_kg["NOx"] == pytest.approx(128_000 / 8760)


def test_monthly_totals_as_netcdf(mixed):
    mixed.map_t(period="month")
    days = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    np.testing.assert_allclose(mixed.read("NOx").sum(axis=(1, 2)), 128_000 * days / 365, rtol=1e-6)
    assert_compliant(mixed.folder / "out/a.nc")


@pytest.mark.parametrize("grid", [None, "lambert"])
def test_totals_as_geotiff_and_geopackage(mixed, grid):
    mixed.grid = CF_GRIDS.get(grid, mixed.grid)
    mixed.run(format="geotiff", start=None, hours=None, output="out/", variable_per_sector=True)
    with rasterio.open(mixed.folder / "out/a.tif") as raster:
        band = raster.descriptions.index("NOx_A 2019")
        plant = gpd.GeoSeries.from_xy([-2.2], [40.1], crs=4326).to_crs(raster.crs)[0]
        assert next(raster.sample([(plant.x, plant.y)]))[band] == 100_000
        assert raster.read().sum(dtype=float) == pytest.approx(129_000, rel=1e-6)
    mixed.run(format="geopackage", period="month", variable_per_sector=False)
    cells = gpd.read_file(mixed.folder / "out/a.gpkg")
    assert cells["NOx_kg"].sum() == pytest.approx(128_000) and cells["period"].nunique() == 12
    assert cells.loc[cells["NOx_kg"].idxmax(), "geometry"].contains(gpd.points_from_xy([-2.2], [40.1])[0])
