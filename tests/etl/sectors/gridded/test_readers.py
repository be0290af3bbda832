"""Gridded inventories: each reader against an independent total.

No real CAMS or EMEP file is at hand, so these are made up in the documented layouts.
"""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.support.gridded import CAMS, YEAR_S, areas, write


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
