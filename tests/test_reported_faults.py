"""Faults that users of other tools report in reading their inputs, and in caches. All data are made up."""

import sqlite3
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import xarray as xr

from emisbase.etl.config.inputs import InputFile
from emisbase.etl.kinds import KINDS
from emisbase.etl.profiles.gridded_profiles import sample_gridded_profile
from emisbase.etl.reference.tables import reference_rows
from emisbase.etl.weather.file import WeatherFile
from emisbase.etl.weather.settings import WeatherSettings
from emisbase.models.sectors.roads.equations import HotCurve, hot_factor
from emisbase.models.sectors.roads.vehicle_factors import SPEEDS
from emisbase.models.support.activity_units import activity_measure, factor_measure
from emisbase.models.support.errors import BadValue, InputError
from emisbase.models.support.journal import Journal
from emisbase.models.temporal.allocation import GriddedProfile

NO2_PER_N, NO2_PER_NO = 46.0055 / 14.0067, 46.0055 / 30.0061
NETCDF_FILL = 9.969209968386869e36
CAMS = "Lon_rounded;Lat_rounded;ISO3;Year;GNFR_Sector;SourceType;NOX\n"
EMEP = "ISO2;YEAR;SECTOR;POLLUTANT;LONGITUDE;LATITUDE;UNIT;EMISSION\n"
FACILITY = "facility,lon,lat,sector,"
CURVE = "category,fuel,segment,euro,technology,pollutant," + ",".join(HotCurve._fields) + "\nPC,D,Medium,IV,DPF,NOx,"


@pytest.fixture
def read(tmp_path):
    """Give text or an xarray dataset to a kind's reader, with no database."""

    def rows(kind, content, **options):
        path = tmp_path / ("input.csv" if isinstance(content, str) else "input.nc")
        path.write_text(content) if isinstance(content, str) else content.to_netcdf(path)
        settings = KINDS[kind].settings(kind=kind, path=path.name, **options).in_project(path, 2019, [])
        return KINDS[kind].reader()(InputFile(path, path.name, tmp_path, (), Journal(quiet=True)), settings)

    return rows


def refused(message):
    return pytest.raises((BadValue, InputError), match=message)


def gridded_kg(tables):
    on_cells = sum(field.amounts.sum() for field in tables["field"]["field"])
    return on_cells + (tables["facility"]["mass_kg"].sum() if "facility" in tables else 0)


def as_map(values, unit):
    return xr.Dataset({"ene": (("lat", "lon"), values, {"units": unit})}, {"lat": [40.5, 41.5], "lon": [1.5, 2.5]})


def by_source(values, unit):
    """Rows of CAMS-REG's NetCDF form, all in one cell."""
    same = {"longitude_source": 1.5, "latitude_source": 40.5, "country_index": 1, "emission_category_index": 1}
    data = {name: ("source", [value] * len(values)) for name, value in (same | {"source_type_index": 1}).items()}
    codes = {"country_id": ("c", ["ESP"]), "emis_cat_code": ("e", ["A"]), "source_type_code": ("t", ["a"])}
    nox = {"nox": ("source", np.array(values, float), {"units": unit})}
    return xr.Dataset(data | codes | nox, {"longitude": [1.5, 2.5], "latitude": [40.5, 41.5]})


def test_two_columns_of_one_pollutant_do_not_overwrite_each_other(read):
    table = FACILITY + "SO2 (t),SOx (t)\nP,1,40,A,1,2"
    with refused("SOx"):
        read("facilities", table)
    assert read("facilities", table, duplicates="add")["facility"]["mass_kg"].sum() == 3000


@pytest.mark.parametrize(
    ("basis", "factor"), [("", 1), (" NO2", 1), (" NO", NO2_PER_NO), (" N", NO2_PER_N), (" (as N)", NO2_PER_N)]
)
def test_every_reader_of_masses_knows_what_nox_is_weighed_as(read, basis, factor):
    unit, listed = f"t{basis}", CAMS + "1.55;40.025;ESP;2019;A;A;0.5\n1.5;40;ESP;2019;A;P;1.5"
    activity = FACILITY + f"activity,activity_unit,pollutant,factor,factor_unit\nP,1,40,A,2,TJ,NOx,1,kg{basis}/GJ"
    found = [
        read("totals", f"region,sector,pollutant,amount,unit\nR,A,NOx,2,{unit}")["total"]["mass_kg"].sum(),
        read("facilities", FACILITY + f"NOx,unit\nP,1,40,A,2,{unit}")["facility"]["mass_kg"].sum(),
        read("facilities", activity)["facility"]["mass_kg"].sum(),
        gridded_kg(read("gridded", as_map([[2, 0], [0, 0]], f"{unit} yr-1"), pollutant="NOx", nox_as="NO2")),
        gridded_kg(read("gridded", by_source([2], f"{unit}/year"))),
        gridded_kg(read("gridded", listed, unit=unit)),
        gridded_kg(read("gridded", listed, unit="t", nox_as=basis.strip(" ()as") or None)),
        gridded_kg(read("gridded", EMEP + f"ES;2019;A;NOx;1.55;40.05;{unit};2")),
        2000 * factor_measure(f"kg AAP-1{basis.replace('(as N)', 'N')}", "NOx").size,
    ]
    assert found == pytest.approx([2000 * factor] * len(found))


def test_rates_and_fluxes_are_not_taken_for_a_years_mass(read):
    assert gridded_kg(read("gridded", by_source([2], "kg s-1"))) == pytest.approx(2 * 365 * 86_400)
    per_second = as_map([[2, 0], [0, 0]], "KG S-1")
    assert gridded_kg(read("gridded", per_second, pollutant="SOx")) == pytest.approx(2 * 365 * 86_400)
    with refused("is a flux"):
        read("gridded", by_source([2], "kg m-2 s-1"))
    for unit in ("GJ per day", "GJ d-1", "t / month"):
        with refused(unit):
            activity_measure(unit)
    assert activity_measure("GJ per year") == activity_measure("GJ")


@pytest.mark.parametrize("unit", ["tons", "lb", "kg/day", "MT", "t P"])
def test_an_unknown_unit_is_never_taken_for_a_default(read, unit):
    for kind, content, options in [
        ("totals", f"region,sector,pollutant,amount,unit\nR,A,NOx,2,{unit}", {}),
        ("totals", f"region,sector,CO (t),NOx ({unit})\nR,A,1,2", {}),
        ("facilities", FACILITY + f"pollutant,amount,unit\nP,1,40,A,NOx,2,{unit}", {}),
        ("emission_factors", f"method,activity,pollutant,factor,unit\nports,a,NOx,2,{unit}/GJ", {}),
        ("speciation_profiles", f"id,mechanism,pollutant,species,factor,unit\nS,m,NOx,X,1,{unit}", {}),
        ("gridded", EMEP + f"ES;2019;A;NOx;1.55;40.05;{unit};2", {}),
        ("gridded", as_map([[2, 0], [0, 0]], f"{unit} week-1"), {"pollutant": "NOx"}),
        ("gridded", by_source([2], f"{unit} week-1"), {}),
    ]:
        with refused(unit):
            read(kind, content, **options)
    weather = as_map([[2, 0], [0, 0]], unit).rename(ene="si10").expand_dims(time=pd.to_datetime(["2019-01-01"]))
    with refused(unit):
        read("weather", weather)


def test_maps_land_in_the_same_cells_however_their_axes_are_stored(work):
    work.region()
    weights = np.array([[1.0, 0, 0, 2], [7, 0, 0, 0]])
    axes = {"lat": [40.25, 40.75], "lon": [-3.75, -3.25, -2.75, -2.25]}
    upright = xr.Dataset({"x": (("lat", "lon"), weights, {"units": "t"})}, axes)
    upright["lat"].attrs["units"], upright["lon"].attrs["units"] = "degrees_north", "degrees_east"
    stored = {"CO": upright, "NH3": upright.isel(lat=[1, 0]), "SOx": upright.isel(lon=[3, 2, 1, 0]).transpose()}
    for pollutant, data in stored.items():
        data.to_netcdf(work.folder / f"{pollutant}.nc")
        work.add("gridded", f"{pollutant}.nc", sector="A", pollutant=pollutant)
    proxies = {"CH4": "CO.nc", "CO2": "NH3.nc", "NOx": "south_up.tif"}
    shape = {
        "height": 2,
        "width": 4,
        "count": 1,
        "dtype": "float64",
        "transform": rasterio.Affine(0.5, 0, -4, 0, 0.5, 40),
    }
    with rasterio.open(work.folder / "south_up.tif", "w", "GTiff", **shape) as file:
        file.write(weights, 1)
    work.inputs += [{"kind": "proxy", "path": path, "name": name, "crs": 4326} for name, path in proxies.items()]
    work.totals(*(f"R,C,{name},10,t" for name in proxies))
    work.table("assignments", "\n".join(["pollutant,proxy", *(f"{name},{name}" for name in proxies)]))
    work.map_t()
    for pollutant in (*stored, *proxies):
        np.testing.assert_allclose(work.read(pollutant)[0] / 1000, weights, rtol=1e-6, atol=1e-6, err_msg=pollutant)
    work.inputs.append({"kind": "proxy", "path": "SOx.nc", "name": "NOx", "crs": 4326})
    work.refused("SOx.nc", "longitude")


def test_weather_is_found_by_its_coordinates_and_not_by_the_order_of_its_axes(tmp_path):
    lon, lat = np.array([1.0, 2, 3]), np.array([41.0, 40])
    celsius = {"t2m": (("lon", "time", "lat"), (10 * lon[:, None] + lat - 40)[:, None], {"units": "degC"})}
    xr.Dataset(celsius, {"lon": lon, "lat": lat, "time": pd.to_datetime(["2019-01-01"])}).to_netcdf(tmp_path / "w.nc")
    with WeatherFile(tmp_path / "w.nc", WeatherSettings(kind="weather", path="w.nc")) as file:
        np.testing.assert_allclose(file.read("temperature", np.array([0]))[0], (10 * file.lon + file.lat - 40).ravel())


def test_swapped_longitude_and_latitude_are_pointed_out(work):
    work.region()
    work.totals("R,A,NOx,10,t", "R,C,NOx,8,t")
    work.table("proxy", "lon,lat\n40.2,-3.8", name="population")
    rows = ["named,40.2,-3.8,A,1,R", "stray,40.3,-3.7,A,2,", "right,-3.8,40.2,A,4,R"]
    work.table("facilities", "\n".join([FACILITY + "NOx (t),region", *rows]))
    assert work.map_t().sum() == pytest.approx(18 - 1)
    swapped = [line for line in work.messages.splitlines() if line.startswith("warning") and "swapped" in line]
    assert all(name in "".join(swapped) for name in ("named (lon 40.2, lat -3.8)", "stray (lon 40.3, lat -3.7)"))
    assert "right" not in "".join(swapped) and "population" in work.messages.partition("Job a")[2]
    work.inputs = [item for item in work.inputs if item["kind"] != "facilities"]
    (work.folder / "docks.csv").write_text("port,lon,lat\nHarbour,40.2,-3.8")
    work.table("ports", "port,vessel,calls,gross_tonnage\nHarbour,ferry,1,10000", areas="docks.csv")
    work.table("fleets", "fleet,category,fuel,segment,euro,technology,share\none,PC,D,Medium,IV,DPF,1")
    link = 'speed_kmh,aadt,heavy_share,fleet,wkt\n50,1000,0,one,"LINESTRING (40.1 -3.9, 40.1 -3.8)"'
    work.table("roads", link, temperature_c=10, processes=["hot"])
    swapped = "".join(line for line in work.command("load").splitlines() if "swapped" in line)
    assert "harbour" in swapped.lower() and "roads.csv" in swapped, work.messages
    work.table("facilities", FACILITY + "NOx (t)\nP,35.7,139.7,A,1")
    work.refused("row 2", "latitude 139.7", "swapped")


@pytest.mark.parametrize("fill", [-9999, 1e20, NETCDF_FILL])
def test_a_fill_value_is_no_mass_in_any_gridded_layout(read, fill):
    for content in [
        as_map([[fill, 12_000], [0, 0]], "kg NO2"),
        by_source([fill, 12_000], "kg"),
        CAMS + f"1.55;40.025;ESP;2019;A;A;{fill}\n1.55;40.025;ESP;2019;A;A;12000",
        CAMS + f"1.5;40;ESP;2019;A;P;{fill}\n1.55;40.025;ESP;2019;A;A;12000",
        EMEP + f"ES;2019;A;NOx;1.55;40.05;Mg;{fill}\nES;2019;A;NOx;1.55;40.05;Mg;12",
    ]:
        with refused("add nodata = "):
            read("gridded", content, pollutant="NOx")
        assert gridded_kg(read("gridded", content, pollutant="NOx", nodata=fill)) == pytest.approx(12_000)


@pytest.mark.parametrize("fill", [-9999, 1e20, NETCDF_FILL])
def test_a_fill_value_is_no_weather_and_no_profile(tmp_path, fill):
    values = np.arange(1.0, 13)[:, None, None] * np.ones((2, 2))
    values[5, 0, 0] = fill
    axes = {"time": pd.date_range("2019-01-01", periods=12, freq="MS"), "lat": [40, 41], "lon": [1, 2]}
    names = {"si10": (tuple(axes), values, {"units": "m/s"}), "FM_A": (tuple(axes), values)}
    xr.Dataset(names, axes).to_netcdf(tmp_path / "w.nc")
    with WeatherFile(tmp_path / "w.nc", WeatherSettings(kind="weather", path="w.nc")) as file:
        np.testing.assert_array_equal(file.read("wind_speed", np.array([5])), [[np.nan, 6, 6, 6]])
    profile, journal = GriddedProfile("w.nc", "month", ("FM_A",)), Journal(quiet=True)
    site, weights = sample_gridded_profile(profile, tmp_path, np.array([1, 2]), np.array([40, 40]), 2019, journal)
    np.testing.assert_allclose(weights[:, site].T, [np.ones(12), np.arange(1, 13) / 6.5])
    assert "flat there" in journal.warnings[0]


@pytest.mark.parametrize("fill", [-9999, 1e20, NETCDF_FILL])
def test_a_fill_value_is_no_total_and_no_weight(read, fill):
    totals = f"region,sector,NOx (t),CO (t)\nR,A,{fill},2"
    for kind, text, options in [("totals", totals, {}), ("proxy", f"lon,lat,weight\n1,40,{fill}", {"name": "p"})]:
        with refused("row 2"):
            read(kind, text, **options)
    assert read("totals", totals, missing=[str(fill)])["total"]["mass_kg"].tolist() == [2000]


def test_the_largest_integer_in_a_raster_is_pointed_out(work):
    work.region()
    work.totals("R,C,NOx,1,t")
    shape = {"height": 1, "width": 2, "count": 1, "dtype": "uint16", "transform": rasterio.Affine(1, 0, -4, 0, -1, 41)}
    with rasterio.open(work.folder / "people.tif", "w", "GTiff", crs="EPSG:4326", **shape) as file:
        file.write(np.array([[1, 65535]], np.uint16), 1)
    work.add("proxy", "people.tif", name="population")
    assert "warning: people.tif: Some pixels hold 65535" in work.command("load")
    work.add("proxy", "people.tif", name="population", nodata=65535)
    assert work.map_t()[:, :2].sum() == pytest.approx(1) and "warning" not in work.messages


def test_no_built_in_speed_curve_goes_below_zero_or_up_a_pole():
    poles = 0
    for row in reference_rows("road_coefficients"):
        curve = HotCurve(*(float(row[name]) for name in HotCurve._fields))
        assert hot_factor(curve, np.append(SPEEDS, [0, 200])).min() >= 0
        if curve.zita**2 > 4 * curve.epsilon * curve.hta:
            for pole in np.roots([curve.epsilon, curve.zita, curve.hta]):
                if curve.min_speed <= pole <= curve.max_speed:
                    poles += 1
                    near, around = (hot_factor(curve, pole + np.array([-1, 0, 1]) * step) for step in (1e-3, 2))
                    assert around[[0, 2]].min() / 2 < near.min() <= near.max() < 2 * around[[0, 2]].max()
    assert poles == 12
    # (v - 49.99) / (v - 50) is 0.98 at 49.5 km/h and 1.02 at 50.5.
    curve = HotCurve(10, 100, 0, 1, -49.99, 0, 0, 1, -50, 0)
    assert hot_factor(curve, np.array([49, 50, 50.25, 51])) == pytest.approx([0.99, 1, 1.01, 1.01])


def test_a_users_speed_curve_stops_at_zero_and_at_the_ends_of_its_range(work):
    work.region(timezone="UTC")
    work.table("road_coefficients", CURVE + "10,100,0,-0.02,1,0,0,0,1,0")
    work.table("fleets", "fleet,category,fuel,segment,euro,technology,share\none,PC,D,Medium,IV,DPF,1")
    speeds = {"crawl": 2, "town": 25, "road": 80, "race": 190}
    links = [f'{name},{speed},1000,1,0,one,"LINESTRING (-3.9 40.1, -3.8 40.1)"' for name, speed in speeds.items()]
    text = "\n".join(["link,speed_kmh,aadt,length_km,heavy_share,fleet,wkt", *links])
    work.table("roads", text, temperature_c=10, processes=["hot"])
    # 1 - 0.02 v in g/km, for 365,000 km a year.
    assert work.map_t().sum() == pytest.approx(0.365 * (0.8 + 0.5 + 0 + 0), rel=1e-6)
    work.table("road_coefficients", CURVE + "10,100,0,0,1,0,0,0,0,0")
    work.refused("row 2", "divides by zero")


def test_a_monday_to_friday_profile_is_not_completed_by_guessing(read):
    with refused("5 columns of weights"):
        read("week_profiles", "id,mon,tue,wed,thu,fri\nwork,1.5,1.5,1.5,1.5,1.5")
    for weekend, message in {",": "'sat' is blank", "-0.25,-0.25": "-0.25 is out of range"}.items():
        with refused(message):
            read("week_profiles", f"id,mon,tue,wed,thu,fri,sat,sun\nwork,1.5,1.5,1.5,1.5,1.5,{weekend}")
    with refused("has no weights for sat, sun"):
        read("hour_profiles", f"id,days,{','.join(f'h{n}' for n in range(24))}\nwork,mon-fri{',1' * 24}")
    hours = pd.date_range("2019-07-15", periods=5 * 24, freq="h")
    counts = "time,value\n" + "\n".join(f"{hour},{1 + hour.hour}" for hour in hours)
    derived = read("measurements", counts, id="work", timezone="UTC", hours_by="all")["time_profile"]
    assert derived["role"].tolist() == ["hour"]
    np.testing.assert_allclose(derived["weights"][0], np.arange(1, 25) / 12.5)


def test_weights_follow_a_proxys_options_and_mask_and_a_grids_projection(work):
    work.region()
    work.totals("R,C,NOx,12,t")
    points = "lon,lat,a,b\n-3.75,40.25,1,3\n-2.25,40.25,3,1"
    work.table("proxy", points, name="population", weight="a")
    assert work.map_t()[0].tolist() == pytest.approx([3, 0, 0, 9])
    work.table("proxy", points, name="population", weight="b")
    assert work.map_t()[0].tolist() == pytest.approx([9, 0, 0, 3])
    work.table("proxy", points, name="population", mask={"path": "mask.tif", "classes": 1})
    for classes, tonnes in (([1, 0], [12, 0, 0, 0]), ([0, 1], [0, 0, 0, 12])):
        work.write_raster("mask.tif", [classes], -4, 41, 1)
        assert work.map_t()[0].tolist() == pytest.approx(tonnes)
    work.grid = {"projection": "lambert", "standard_parallels": [37, 43], "x0": -2e5, "y0": -1e5, "dx": 2e5, "dy": 2e5}
    for lon, tonnes in ((-3, [0, 12]), (-2, [12, 0])):
        work.grid |= {"origin": {"lon": lon, "lat": 40}, "nx": 2, "ny": 1}
        assert work.map_t()[0].tolist() == pytest.approx(tonnes)


def test_edits_to_a_geopackage_that_is_still_open_in_a_gis_are_seen(work):
    work.region()
    work.totals("R,C,NOx,12,t")
    towns = gpd.GeoDataFrame({"weight": [1, 3]}, geometry=shapely.points([-3.75, -2.25], 40.25), crs=4326)
    towns.to_file(work.folder / "towns.gpkg", layer="towns", SPATIAL_INDEX="NO")
    work.add("proxy", "towns.gpkg", name="population")
    with closing(sqlite3.connect(work.folder / "towns.gpkg", isolation_level=None)) as gis:
        gis.execute("PRAGMA journal_mode = WAL")
        assert work.map_t()[0].tolist() == pytest.approx([3, 0, 0, 9])
        gis.execute("UPDATE towns SET weight = 1")
        assert work.map_t()[0].tolist() == pytest.approx([6, 0, 0, 6])


def test_a_country_code_that_matches_nothing_never_gives_a_flat_day_in_silence(work):
    countries = {"EL": (-4, 40, -3, 41), "PT": (-3, 40, -2, 41)}
    work.features(
        "regions", [(box, {"code": code, "country": code, "timezone": "UTC"}) for code, box in countries.items()]
    )
    work.totals("GRC,F,NOx,365,kg", "PRT,F,CO,365,kg", "PRT,F,NMVOC,1,kg")
    work.table("hour_profiles", f"id,{','.join(f'h{n}' for n in range(24))}\nmidnight,1{',0' * 23}")
    work.table("assignments", "region,month,week,hour\n,flat,flat,\nGR,,,midnight")
    work.run()
    np.testing.assert_allclose(work.hourly(), [1000] + [0] * 23, rtol=1e-6)
    # A country with no row keeps its sector's built-in profile, and the view says so.
    assert work.hourly("CO").max() > 1.5 * 1000 / 24
    chosen = work.query("SELECT DISTINCT profile FROM report.source_profile WHERE role = 'hour' AND pollutant = 'CO'")
    assert chosen["profile"].tolist() == ["gnfr_F"]

    work.table("nmvoc_split", "ISO3,gnfr,v02\nGRC,F,1\nPOR,F,1")
    assert "nmvoc_split.csv has no row for PT" in work.command("load")
    counts = "time,value\n" + "\n".join(f"2019-07-15 {hour:02d}:00,{hour}" for hour in range(24))
    work.table("measurements", counts, id="m", timezone="UTC", hours_by="all", assign={"sector": "F", "region": "POR"})
    work.refused("measurements.csv", "unknown region 'POR'")
