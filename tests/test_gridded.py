"""Gridded inventories: each reader against an independent total, the remapping against cdo, and the masks.

No real CAMS or EMEP file is at hand, so these are made up in the documented layouts.
"""

import shutil
import subprocess

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

CAMS = "Lon_rounded;Lat_rounded;ISO3;Year;GNFR_Sector;SourceType;NOX;PM10;PM2_5\n"
YEAR_S, FLUX = 365 * 86_400, "kg m-2 s-1"


def areas(lon_step, lat, lat_step):
    return (
        6_371_000**2
        * np.radians(lon_step)
        * (np.sin(np.radians(lat + lat_step / 2)) - np.sin(np.radians(lat - lat_step / 2)))
    )


def write(work, file, variables, lon, lat, coordinates=(), units=FLUX, attributes=(), **options):
    extra = dict(coordinates)
    data = {
        name: ((*extra, "lat", "lon"), np.float32(values), {"units": units, **dict(attributes)})
        for name, values in variables.items()
    }
    xr.Dataset(data, {**extra, "lat": np.float32(lat), "lon": np.float32(lon)}).to_netcdf(work.folder / file)
    work.add("gridded", file, **options)


def uniform(work, file, tonnes, west=-4, columns=4, **options):
    """Tonnes of NOx in sector C in each half-degree cell."""
    lon, options = west + 0.25 + 0.5 * np.arange(columns), {"sector": "C", "pollutant": "NOx"} | options
    write(work, file, {"emissions": np.full((2, columns), tonnes)}, lon, [40.25, 40.75], units="Tonnes", **options)


def test_cams_reg_text_with_points_countries_and_their_clocks(work):
    rows = [
        "-3.95;40.025;ESP;2019;F1;A;1000;30;10",
        "-3.95;40.025;ESP;2019;F1;A;500;0;0",
        "-3.45;40.025;PRT;2019;F1;A;1500;0;0",
    ]
    rows += [
        "-2.123;40.9;ESP;2019;A;P;4000;50;20",
        "-29.95;60.025;ATL;2019;G;A;107.728119;0;0",
        "-3.95;40.025;ESP;2018;A;A;9;9;9",
    ]
    work.table("gridded", CAMS + "\n".join(rows))
    np.testing.assert_allclose(work.map_t(), [[1.5, 1.5, 0, 0], [0, 0, 0, 4]], rtol=1e-6)
    assert work.balance().outside_domain_kg["NOx"] == pytest.approx(107.728119)
    assert work.annual_t("pollutant", "region")["NOx", "PT"] == pytest.approx(1.5)
    work.run(format="cf", start="2019-07-15", hours=24)
    spain, portugal = work.read("NOx")[:, 0, 0, :2].T
    np.testing.assert_allclose(spain[2:20], portugal[3:21], rtol=1e-4)
    work.run(mechanism="cb05_aero5")
    assert work.hourly("PMC").sum() > 0
    work.table("gridded", CAMS + "40.025;-3.95;ESP;2019;A;A;1;1;1")
    work.refused("row 2: longitude 40.025", "swapped")
    work.table("gridded", f"{CAMS}{rows[0]}\n# A remark\n#DIV/0!;40.025;ESP;2019;A;A;1;1;1")
    work.refused("row 4: in 'lon', '#DIV/0!' is not a number")


def test_cams_reg_netcdf_by_source(work):
    source = {
        "longitude_source": [-3.95, -3.95, -2.2],
        "latitude_source": [40.025, 40.025, 40.7],
        "country_index": [2, 2, 2],
    }
    source |= {"emission_category_index": [2, 2, 1], "source_type_index": [1, 1, 2]}
    data = {name: ("source", values) for name, values in source.items()}
    data |= {name: ("source", [1000.0, 2000, 4000], {"units": "kg/year"}) for name in ("nox", "co2_ff", "co2_bf")}
    data |= {"country_id": ("c", np.array([b"ATL", b"ESP"])), "emis_cat_code": ("e", np.array([b"A ", b"F2"]))}
    data["source_type_code"] = "t", np.array([b"a", b"p"])
    axes = {
        "longitude": np.float32(-29.95 + 0.1 * np.arange(900)),
        "latitude": np.float32(30.025 + 0.05 * np.arange(840)),
    }
    xr.Dataset(data, axes).to_netcdf(work.folder / "tno.nc")
    work.add("gridded", "tno.nc")
    np.testing.assert_allclose(work.map_t(), [[3, 0, 0, 0], [0, 0, 0, 4]], rtol=1e-6)
    assert work.annual_t("pollutant")["CO2"] == pytest.approx(14)


def test_eccads_form_leaves_out_the_sum_and_takes_the_year(work):
    years = {"time": ("time", [0, 365], {"units": "days since 2018-01-01"})}
    values = np.array([1, 2])[:, None, None] * np.full((2, 2), 1e-6)
    variables = {"A_PublicPower": values, "I_OffRoad": 3 * values, "SumAllSectors": 4 * values}
    write(
        work,
        "CAMS-REG-ANT_EUR_0.05x0.1_anthro_pm2_5_v6.1_yearly.nc",
        variables,
        [-3.95, -3.85],
        [40.025, 40.075],
        years,
        "Tg",
    )
    work.command("load")
    assert work.annual_t("pollutant", "sector") == pytest.approx({("PM2_5", "A"): 8, ("PM2_5", "I"): 24})


def test_cams_glob_months_replace_the_profile_and_no_becomes_no2(work):
    months = {"time": ("time", np.arange(12), {"units": "months since 2019-01-01"})}
    lat, flux = np.array([40.75, 40.25]), np.arange(1, 13)[:, None, None] * np.array([[1, 0], [0, 2]]) * 1e-10
    write(
        work,
        "CAMS-GLOB-ANT_v4.2_nitrogen-oxides_2019.nc",
        {"swd": flux, "sum": flux},
        [356.25, 356.75],
        lat,
        months,
        attributes={"molecular_weight": 30},
    )
    work.run(start="2019-07-31", hours=48)
    rate = np.array([[0, 2], [1, 0]]) * areas(0.5, lat[::-1], 0.5)[:, None] * 1e-10 * 3.6e6 * 46.0055 / 30.0061
    np.testing.assert_allclose(work.read("NOx").sum(axis=1)[[23, 24], :, :2], [7 * rate, 8 * rate], rtol=1e-5)
    hours = 24 * pd.date_range("2019", periods=12, freq="MS").days_in_month
    assert work.balance().in_domain_kg["NOx"] == pytest.approx(
        rate.sum() * (hours * np.arange(1, 13)).to_numpy().sum() / 1000, rel=1e-6
    )


def test_daily_ships_and_aircraft_by_altitude(work):
    days = {"time": ("time", np.arange(365), {"units": "days since 2019-01-01"})}
    kg = np.arange(1, 366)[:, None, None] * np.ones((2, 2))
    name = "CAMS-GLOB-SHIP_Glb_0.5x0.5_anthro_NOx_v3.2_daily.nc"
    write(work, name, {"shipping": kg}, [-3.75, -3.25], [40.25, 40.75], days, "kg/day")
    work.refused("nox_as")
    work.inputs[0]["nox_as"] = "NO2"
    work.run(start="2019-02-01", hours=48)
    np.testing.assert_allclose(work.hourly(), np.repeat([32, 33], 24) * 4000 / 24, rtol=1e-6)
    flux = np.array([1, 0, 3])[:, None, None] * np.full((2, 2), 1e-12)
    write(
        work,
        "CAMS-GLOB-AIR_Glb_0.5x0.5_anthro_co_v1.1_yearly_2019.nc",
        {"avi": flux},
        [-3.75, -3.25],
        [40.25, 40.75],
        {"level": [1, 2, 3]},
    )
    work.layer_tops_m = [305, 1220, 3000]
    work.run()
    by_layer = work.read("CO").sum(axis=(0, 2, 3))
    expected = np.array([0.5, 0.5, 3]) * 1e-12 * 2 * areas(0.5, np.array([40.25, 40.75]), 0.5).sum() * 48 * 3.6e6
    np.testing.assert_allclose(by_layer, expected, rtol=1e-5)


@pytest.mark.parametrize(
    ("file", "variable", "pollutant"),
    [
        ("CAMS-GLOB-BIO_Glb_0.25x0.25_bio_isoprene_v3.1_2019.nc", "emiss_bio", "NMVOC"),
        ("CAMS-GLOB-OCE_Glb_0.5x0.5_oce_DMS_v3.1_2019.nc", "emi_oceans", "DMS"),
        ("CAMS-GLOB-TERM_Glb_0.5x0.5_termites_v1.1_2019.nc", "CH4", "CH4"),
        ("CAMS-GLOB-SOIL_Glb_0.5x0.5_soil_nox_v2.4_2019.nc", "TotalSoilEmis", "NOx"),
    ],
)
def test_cams_natural_files(work, file, variable, pollutant):
    write(
        work, file, {variable: [[1e-12, np.nan], [0, 0]], "FertEmis": np.ones((2, 2))}, [-3.75, -3.25], [40.25, 40.75]
    )
    expected = 1e-15 * areas(0.5, 40.25, 0.5) * YEAR_S * (46.0055 / 30.0061 if pollutant == "NOx" else 1)
    assert work.map_t(pollutant)[0, 0] == pytest.approx(expected, rel=1e-6)
    assert list(work.annual_t("sector")) == ["N"]


def test_the_real_edgar_sample(work, shared):
    work.inventory["year"] = 2015
    work.add("gridded", f"{shared}/formats/samples/inventories/v6.0_CH4_2015_TOTALS.5.3x5.1.nc")
    work.grid |= {"x0": -180, "y0": -90, "dx": 30, "dy": 30, "nx": 12, "ny": 6}
    assert work.map_t("CH4").sum() * 1000 / YEAR_S == pytest.approx(13055, abs=0.5)
    assert work.balance().outside_domain_kg["CH4"] < 1e-3


def test_a_large_file_is_loaded_in_a_window_and_fill_values_are_refused(work):
    tonnes = np.zeros((1800, 3600), np.float32)
    tonnes[1302, 1762], tonnes[100, 100], tonnes[1303, 1762] = 5, 7, -9999
    lon, lat = -179.95 + 0.1 * np.arange(3600), -89.95 + 0.1 * np.arange(1800)
    write(work, "v8.1_FT2022_AP_NOx_2019_ENE_emi.nc", {"emissions": tonnes}, lon, lat, units="Tonnes")
    work.refused("the sector of 'emissions' is not known")
    work.inputs[0]["sector"] = "A"
    work.refused("nodata = -9999")
    work.inputs[0]["nodata"] = -9999
    assert work.map_t()[0, 0] == pytest.approx(5)
    assert work.query("SELECT mass_kg FROM report.set_aside WHERE reason LIKE '%%window'").mass_kg.tolist() == [7000]


def test_emep_text_and_volcanoes(work):
    rows = [
        "ES;2019;N14 B_Industry;SOx;-3.95;40.05;Mg;2",
        "PT;2019;N14 B_Industry;SOx;-3.95;40.05;Mg;1",
        "ES;2019;N14 National Total;SOx;-3.95;40.05;Mg;2",
    ]
    work.table(
        "gridded",
        "# Made up\n# Format: ISO2;YEAR;SECTOR;POLLUTANT;LONGITUDE;LATITUDE;UNIT;EMISSION\n" + "\n".join(rows),
    )
    work.table(
        "gridded", "volcano,lon,lat,altitude_m,ground_m,month,amount,unit\nV,-2.2,40.7,1500,1000,7,744,t", file="v.csv"
    )
    np.testing.assert_allclose(work.map_t("SOx"), [[3, 0, 0, 0], [0, 0, 0, 744]], rtol=1e-6)
    work.run(format="cf", start="2019-07-15", hours=24)
    np.testing.assert_allclose(work.read("SOx")[:, 2, 1, 3], 1e6, rtol=1e-6)


@pytest.mark.skipif(not shutil.which("cdo"), reason="cdo is not installed")
def test_remapping_agrees_with_cdo_in_every_cell(work):
    lon, lat = -4.95 + 0.1 * np.arange(40), 39.025 + 0.05 * np.arange(50)
    write(
        work,
        "in.nc",
        {"flux": np.random.default_rng(7).lognormal(-22, 1, (50, 40))},
        lon,
        lat,
        sector="B",
        pollutant="CO",
    )
    work.region((-3.62, 39.93, -2.71, 40.44))
    work.grid = {"projection": "lambert", "standard_parallels": [37, 43], "origin": {"lon": -3, "lat": 40}}
    work.grid |= {"x0": -90_000, "y0": -60_000, "dx": 4000, "dy": 4000, "nx": 45, "ny": 35}
    ours = work.map_t("CO") * 1000 / YEAR_S / work.read("cell_area")
    with netCDF4.Dataset(work.folder / "in.nc", "a") as data:
        data["lon"].units, data["lat"].units = "degrees_east", "degrees_north"
    subprocess.run(["cdo", "-s", "remapcon,out/a.nc", "in.nc", "cdo.nc"], cwd=work.folder, check=True)
    error = abs(ours / work.read("flux", "cdo.nc") - 1).max()
    print(f"largest difference from cdo: {error:.3%}")
    assert error < 0.005


def test_a_proxy_moves_mass_within_each_cell(work):
    work.features("regions", [((-4, 40, -3.5, 41), {"code": "W"}), ((-3.5, 40, -2, 41), {"code": "E"})])
    write(
        work,
        "in.nc",
        {"e": [[8, 4], [0, 0]]},
        [-3.5, -2.5],
        [40.5, 41.5],
        units="t",
        sector="C",
        pollutant="NOx",
        proxy="people",
    )
    work.features("proxy", [("POINT (-3.9 40.1)", {"weight": 3}), ("POINT (-3.2 40.7)", {"weight": 1})], name="people")
    found = work.map_t()
    np.testing.assert_allclose(found[:, :2], [[6, 0], [0, 2]], atol=1e-6)
    np.testing.assert_allclose(found[:, 2:], 1, rtol=0.005)
    assert work.map_t(regions="W").sum() == pytest.approx(6)


def test_priorities_leave_no_double_count_and_no_hole(work):
    work.region((-4, 40, -3.75, 41))
    work.totals("R,C,NOx,1000,t")
    uniform(work, "world.nc", 2)
    uniform(work, "europe.nc", 20, west=-4.25, columns=2)
    assert "overlap, and both count" in work.command("load")
    work.inputs[-1]["priority"] = 1
    found = work.map_t()
    np.testing.assert_allclose(found.sum(axis=0), [1000 + 20, 20 + 2, 4, 4], rtol=1e-6)
    aside = work.query("SELECT reason, mass_kg FROM report.set_aside WHERE reason LIKE '%%masked%%'")
    expected = {
        "europe.nc: masked by the own inventory": 20e3,
        "world.nc: masked by the own inventory": 2e3,
        "world.nc: masked by europe.nc": 4e3,
    }
    assert dict(aside.to_numpy()) == pytest.approx(expected)
    given = work.query("SELECT file, mass_kg FROM report.input_emission")
    assert dict(given.to_numpy()) == pytest.approx({"europe.nc": 60e3, "world.nc": 10e3})


def test_a_files_own_countries_decide_what_is_masked(work):
    work.features("regions", [((-4, 40, -3.03, 41), {"code": "ES"})])
    work.totals("ES,B,NOx,100,t")
    rows = [
        "-3.05;40.025;ESP;2019;B;A;7000;0;0",
        "-3.05;40.025;PRT;2019;B;A;3000;0;0",
        "-2.55;40.025;ESP;2019;B;A;500;0;0",
    ]
    rows += ["-3.5;40.5;ESP;2019;B;P;800;0;0", "-3.05;40.025;ESP;2019;C;A;1000;0;0"]
    work.table("gridded", CAMS + "\n".join(rows))
    work.command("load")
    assert work.annual_t("region", "sector") == pytest.approx({("ES", "B"): 100, ("PT", "B"): 3, ("ES", "C"): 1})


def test_coastal_cells_can_go_to_the_land(work):
    work.region((-4, 40, -3.75, 41))
    uniform(work, "in.nc", 2, columns=2, coast="land")
    work.grid |= {"dx": 0.25}
    np.testing.assert_allclose(work.map_t()[0], [2, 0, 1, 1], atol=1e-6)


@pytest.mark.parametrize(("layout", "dy"), [("cams-reg", 0.05), ("emep", 0.1)])
def test_the_reporting_layouts(work, layout, dy):
    work.features(
        "regions", [((-4, 40, -3.85, 40.1), {"code": "ES"}), ((-3.85, 40, -3.8, 40.1), {"code": "PT", "country": "PT"})]
    )
    work.totals("ES,B,NOx,40,t", "PT,B,NOx,5,t", "ES,C,SOx,3,t")
    work.table("facilities", "facility,lon,lat,sector,pollutant,amount,unit\nF,-3.93,40.02,B,NOx,10,t")
    work.grid |= {"dx": 0.1, "dy": dy}
    work.run(format=layout, start=None, hours=None, output="out/a.txt")
    if layout == "emep":
        rows = pd.read_csv(
            work.folder / "out/a.txt", sep=";", comment="#", names="area year sector pollutant lon lat unit t".split()
        )
        nox = rows[rows.pollutant == "NOx"].set_index(["area", "sector", "lon", "lat"]).t.to_dict()
        expected = {("ES", -3.95): 30, ("ES", -3.85): 10, ("PT", -3.85): 5}
        assert nox == pytest.approx({(area, "N14 B_Industry", lon, 40.05): t for (area, lon), t in expected.items()})
    else:
        rows = pd.read_csv(work.folder / "out/a.txt", sep=";")
        assert rows.groupby(["ISO3", "SourceType"]).NOX.sum().to_dict() == pytest.approx(
            {("ESP", "A"): 30e3, ("ESP", "P"): 10e3, ("PRT", "A"): 5e3}
        )
    before = work.annual_t("sector", "pollutant")
    work.inputs = [{"kind": "gridded", "path": "out/a.txt"}]
    work.job["output"] = "out/b.txt"
    work.command("load")
    assert work.annual_t("sector", "pollutant") == pytest.approx(before)
