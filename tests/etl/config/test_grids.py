"""Grids read from the files that define a model's domain, against the centres and areas of real samples."""

import netCDF4
import numpy as np
import pytest

from emisbase.etl.config.grids import read_domain
from emisbase.models.support.errors import BadValue
from tests.support.grids import SPHERE


@pytest.fixture
def domain(shared):
    def read(path=None, **keys):
        keys = {**({"path": str(path)} if path else {}), "layer_tops_m": [50], **keys}
        return read_domain("g", keys, shared / "formats/samples/emisbase.toml")

    return read


def metres_from_stored(grid, path):
    with netCDF4.Dataset(path) as data:
        pairs = (("XLONG_M", "XLAT_M"), ("XLONG", "XLAT"), ("LON", "LAT"), ("lon", "lat"))
        lon, lat = (np.squeeze(data[name][:]) for name in next(pair for pair in pairs if pair[0] in data.variables))
    assert lon.shape == (grid.ny, grid.nx)
    return np.quantile(SPHERE.inv(lon, lat, *grid.centres)[2], 0.99)


@pytest.mark.parametrize(
    ("path", "area_km2"),
    [
        ("wrf/wrfinput_d01", 1192978),
        ("wrf/wrfinput_d02", 28917.4),
        ("wrf/geo_em_d01_lambert.nc", 33602793),
        ("wrf/geo_em_d03_lambert.nc", 78057.3),
        ("wrf/geo_em_d01_mercator.nc", 23857680),
        ("wrf/geo_em_d02_mercator.nc", 3810493),
        ("wrf/geo_em_d02_polarstereo.nc", 3085684),
        ("wrf/WRFOUT_d01_2022-12-07T0400Z.nc", 20440.5),
        ("wrf/geo_em.d01_lon-lat.nc", None),
        ("cmaq/GRIDCRO2D_au-test_v1", None),
        ("monarch/nes_rotated_reference.nc", None),
    ],
)
def test_centres_and_areas_match_the_samples(domain, shared, path, area_km2):
    found = domain(path)
    assert found.warnings == ()
    assert metres_from_stored(found.grid, shared / "formats/samples" / path) < 20
    if area_km2:
        assert found.grid.cell_area_m2.sum() / 1e6 == pytest.approx(area_km2, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "number"), [("lambert", 1), ("lambert", 2), ("lambert", 3), ("mercator", 1), ("mercator", 2)]
)
def test_every_nest_of_a_namelist_matches_its_geo_em(domain, shared, name, number):
    grid = domain(f"wrf/namelist_{name}.wps", domain=number).grid
    assert metres_from_stored(grid, shared / f"formats/samples/wrf/geo_em_d0{number}_{name}.nc") < 10


def test_stale_attributes_yield_to_coordinates(domain, shared):
    path = shared / "formats/samples/wrf/wrfinput_cropped_stale_attrs.nc"
    found = domain(path)
    assert metres_from_stored(found.grid, path) < 10
    assert "its coordinates were used" in found.warnings[0]


def test_coordinates_that_fit_no_shift_are_refused(domain, shared, tmp_path):
    (tmp_path / "wrfinput").write_bytes((shared / "formats/samples/wrf/wrfinput_d02").read_bytes())
    with netCDF4.Dataset(tmp_path / "wrfinput", "a") as data:
        data.DX = np.float32(9000)
    with pytest.raises(BadValue, match="do not fit the stated projection"):
        domain(tmp_path / "wrfinput")


def test_griddesc_files(domain, shared):
    mcip = shared / "formats/samples/cmaq/GRIDCRO2D_au-test_v1"
    assert metres_from_stored(domain("cmaq/GRIDDESC_au-test").grid, mcip) < 10
    assert metres_from_stored(domain("cmaq/METCRO3D_au-test_v1").grid, mcip) < 10
    for path, name in (("cmaq/GRIDDESC_pseudonetcdf", "12US1"), ("cmaq/GRIDDESC_smoke", "12US1_459X299")):
        lon, lat = domain(path, name=name).grid.centres
        assert (lon.shape, lat[0, 0], lon[0, 0]) == ((299, 459), pytest.approx(21.620968), pytest.approx(-121.024022))


def test_monarchs_own_terms_give_the_sample_grid(domain, shared):
    terms = {"centre_lat": 51, "centre_lon": 10, "west_boundary": -35, "south_boundary": -27, "inc_rlat": 1}
    grid = domain(**terms, inc_rlon=1).grid
    assert metres_from_stored(grid, shared / "formats/samples/monarch/nes_rotated_reference.nc") < 2
    with pytest.raises(BadValue, match="multiple of its step"):
        domain(**terms, inc_rlon=0.3)


@pytest.mark.parametrize(
    ("path", "keys", "message"),
    [
        ("cmaq/GRIDDESC_smoke", {"name": "HTAP"}, "undefined projection"),
        ("cmaq/GRIDDESC_pseudonetcdf", {}, "there are 6 grids"),
        ("cmaq/GRIDDOT2D_au-test_v1", {}, "cell corners"),
        ("wrf/namelist_lambert.wps", {}, "Choose one"),
        ("wrf/namelist_mercator.wps", {"domain": 5}, "Choose one"),
        ("era5/new_era5land_t2m.nc", {}, "lacks 'MAP_PROJ'"),
        ("rline/Source_Example.txt", {}, "no grid is defined"),
    ],
)
def test_unusable_grid_files_are_refused(domain, path, keys, message):
    with pytest.raises(BadValue, match=message):
        domain(path, **keys)
