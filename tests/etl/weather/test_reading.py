"""Reading the weather: real samples against their published means, and made-up files for the traps."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from emisbase.db.queries.releases import current_release
from emisbase.etl.database import open_database
from emisbase.etl.files.netcdf import members
from emisbase.etl.weather.archive import Weather
from emisbase.etl.weather.file import WeatherFile
from emisbase.etl.weather.settings import WeatherSettings
from emisbase.models.support.errors import BadValue
from emisbase.models.support.journal import Journal


def loaded(work):
    work.region()
    work.totals("R,B,NOx,1,t")
    work.command("load")
    with open_database() as db:
        return Weather(db, current_release(db, "test"), work.folder, None, Journal())


def at(weather, variable, lon, lat, start, count=1, unit="h"):
    times = np.datetime64(start, unit) + np.arange(count)
    return weather.sample(variable, np.array([lon]), np.array([lat]), times).at_positions()[..., 0]


@pytest.mark.parametrize(
    ("path", "variable", "mean"),
    [
        ("formats/samples/era5/old_packed_hourly_year.nc", "temperature", 283.332660 - 273.15),
        ("formats/samples/era5/old_packed_global_coarse.nc", "temperature", 277.145872 - 273.15),
        ("formats/samples/era5/old_packed_with_tp.nc", "rain", 0.29383 / 2),
        ("formats/samples/era5/new_zip_named_nc.nc", "rain", 97.50068 / 168),
        ("formats/samples/wrf/WRFOUT_d01_2022-12-07T0500Z.nc", "temperature", 311.1808 - 273.15),
        ("formats/samples/cmaq/METCRO2D_au-test_v1", "temperature", 305.181746 - 273.15),
        ("data/spain/meteo/era5_20230106_6hourly.nc", "temperature", 285.890 - 273.15),
        ("data/spain/meteo/era5land_monthly_1991_1992.nc", "temperature", 286.257 - 273.15),
        ("data/germany/meteo/era5_aachen_20150101_hourly.nc", "boundary_layer_height", 350.191),
    ],
)
def test_real_files_give_their_published_means(shared, path, variable, mean):
    found = []
    for member in members(shared / path):
        with WeatherFile(member, WeatherSettings(kind="weather", path="")) as file:
            if variable in file.recipes:
                found.append(np.nanmean(file.read(variable, np.arange(len(file.stamps)))))
    assert found == [pytest.approx(mean, rel=1e-4)]


def test_wrf_and_its_mcip_files_give_the_same_weather(work, shared):
    series = []
    for pattern in ("wrf/WRFOUT_*", "cmaq/MET*"):
        work.inputs = []
        work.add("weather", f"{shared}/formats/samples/{pattern}")
        weather = loaded(work)
        names = ("temperature", "wind_speed", "rain", "temperature_aloft", "wind_aloft", "level_height")
        series.append({name: at(weather, name, 148.6, -23.3, "2022-12-07T04", 3) for name in names})
    for name, values in series[0].items():
        np.testing.assert_allclose(values[..., :6], series[1][name][..., :6], rtol=0.015, atol=1e-5, err_msg=name)


def test_e_obs_with_a_mapping_gives_its_degree_days(work, shared):
    work.add("weather", f"{shared}/data/spain/meteo/eobs_iberia_daily_2000.nc", variables={"temperature": ["tx", "tn"]})
    weather = loaded(work)
    madrid = at(weather, "temperature", -3.625, 40.375, "2000-01-01", 366, "D")
    assert (madrid.mean(), np.maximum(15.5 - madrid, 0).sum()) == pytest.approx((14.807, 1295.2), rel=1e-4)
    assert np.isfinite(at(weather, "temperature", -0.1, 39.45, "2000-01-01", 366, "D")).all(), "off Valencia"
    with pytest.raises(BadValue, match=r"no temperature near 1 places with sources \(lon -16"):
        at(weather, "temperature", -16, 28, "2000-01-01", 1, "D")


def test_longitudes_to_360_many_files_and_missing_hours(work):
    for day, first in ((1, 0), (2, 24), (4, 72)):
        work.weather(
            f"2019-01-0{day}", 1, f"{day}.nc", lon=(356.5, 357.5), t2m=np.add.outer(first + np.arange(24), [0, -50]) / 2
        )
    weather = loaded(work)
    np.testing.assert_allclose(at(weather, "temperature", -3.4, 40, "2019-01-01T23", 2), [11.5, 12])
    np.testing.assert_allclose(at(weather, "temperature", -2.6, 40, "2019-01-01", 2, "D"), [-19.25, -7.25])
    with pytest.raises(BadValue, match="lacks temperature for 2019-01-03T00 to 2019-01-03T23"):
        at(weather, "temperature", -3.4, 40, "2019-01-02", 60)
    with pytest.raises(BadValue, match="has no wind_speed"):
        at(weather, "wind_speed", -3.4, 40, "2019-01-02")


def test_final_and_provisional_streams_are_merged(work):
    work.weather("2019-01-01", 1, t2m=[1, 2, 3, 4])
    data = xr.load_dataset(work.folder / "weather.nc")
    early = data.time < data.time[2]
    xr.concat([data.where(early), data.where(~early)], "expver").transpose("time", ...).to_netcdf(
        work.folder / "weather.nc"
    )
    np.testing.assert_allclose(at(loaded(work), "temperature", -3, 40, "2019-01-01", 4), [1, 2, 3, 4])


@pytest.mark.parametrize(
    ("accumulation", "stored_mm"),
    [(None, [9, 1, 2, 3]), ("since_midnight", [9, 10, 12, 3]), ("running", [9, 10, 12, 15])],
)
def test_accumulated_rain_becomes_the_rate_of_the_hour_that_starts(work, accumulation, stored_mm):
    work.weather("2019-01-01T22", 1, tp=np.array(stored_mm) / 1000, options={"accumulation": accumulation})
    np.testing.assert_allclose(at(loaded(work), "rain", -3, 40, "2019-01-01T22", 3), [1, 2, 3])


def test_kelvin_that_claims_to_be_celsius_is_refused(work):
    work.weather("2019-01-01", t2m=[280, 281])
    work.refused("weather.nc", "temperatures come to 280")


def test_weather_is_found_by_its_coordinates_and_not_by_the_order_of_its_axes(tmp_path):
    lon, lat = np.array([1.0, 2, 3]), np.array([41.0, 40])
    celsius = {"t2m": (("lon", "time", "lat"), (10 * lon[:, None] + lat - 40)[:, None], {"units": "degC"})}
    xr.Dataset(celsius, {"lon": lon, "lat": lat, "time": pd.to_datetime(["2019-01-01"])}).to_netcdf(tmp_path / "w.nc")
    with WeatherFile(tmp_path / "w.nc", WeatherSettings(kind="weather", path="w.nc")) as file:
        np.testing.assert_allclose(file.read("temperature", np.array([0]))[0], (10 * file.lon + file.lat - 40).ravel())
