"""Annual and monthly totals as NetCDF, GeoTIFF and GeoPackage."""

import geopandas as gpd
import numpy as np
import pytest
import rasterio

from tests.support.grids import CF_GRIDS
from tests.support.model_files import assert_compliant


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
