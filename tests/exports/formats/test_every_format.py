"""What must hold in every output format. All data are made up.

Each file is read here by its own coordinates and units, so a flipped row, a swapped axis or a shifted species shows.
"""

from collections import defaultdict

import geopandas as gpd
import netCDF4
import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr

from tests.support.model_files import emit_around
from tests.support.roads import DIESEL_4, FLEET, LINE
from tests.support.workspace import toml

NORTH_WEST, SOUTH_EAST = (-3.95, 40.15), (-3.75, 40.05)
HOURLY = ("cf", "cmaq", "wrf-chem", "monarch", "chimere")
SUMMED = {"netcdf-totals": "nc", "geotiff": "tif", "geopackage": "gpkg"}
AVOGADRO = 6.02214076e23
SPECIATION = "id,mechanism,pollutant,species,factor,unit\n"


def cell_m2(lat, radius=6_370_000):
    return radius**2 * np.radians(0.1) * (np.sin(np.radians(lat + 0.05)) - np.sin(np.radians(lat - 0.05)))


def moles_per_hour(path, kind, species):
    """The values as (record, y, x), and the cells' longitudes and latitudes."""
    with netCDF4.Dataset(path) as file:
        values = file[f"E_{species}" if kind == "wrf-chem" else species][:]
        assert not np.ma.is_masked(values)
        if kind == "cmaq":
            lon = file.XORIG + file.XCELL * (np.arange(file.NCOLS) + 0.5)
            lat = file.YORIG + file.YCELL * (np.arange(file.NROWS) + 0.5)
        else:
            names = {"cf": "xy", "wrf-chem": ("XLONG", "XLAT")}.get(kind, ("lon", "lat"))
            lon, lat = (np.asarray(file[name][:], float) for name in names)
    lon, lat = np.round(np.meshgrid(lon, lat) if lon.ndim == 1 else (lon, lat), 3)
    per_unit = {
        "cf": 1,
        "cmaq": 3600,
        "wrf-chem": cell_m2(lat) / 1e6,
        "monarch": 3600 * cell_m2(lat, 6_371_000),
        "chimere": 3600 * 1e4 * cell_m2(lat) / AVOGADRO,
    }
    return np.asarray(values, float).sum(axis=1) * per_unit[kind], lon, lat


def by_place(lon, lat, values):
    found = defaultdict(float)
    for x, y, value in zip(np.ravel(lon), np.ravel(lat), np.ravel(values), strict=True):
        if value != 0:
            found[round(float(x), 3), round(float(y), 3)] += float(value)
    return dict(found)


def summed_moles(path, kind, species):
    if kind == "netcdf-totals":
        with xr.open_dataset(path) as file:
            return by_place(*np.meshgrid(file["x"], file["y"]), file[species][0])
    if kind == "geotiff":
        with rasterio.open(path) as file:
            values = file.read(file.descriptions.index(f"{species} 2019") + 1)
            return by_place(*file.xy(*np.indices(values.shape).reshape(2, -1)), values)
    cells = gpd.read_file(path)
    west, south, east, north = cells.bounds.to_numpy().T
    return by_place((west + east) / 2, (south + north) / 2, cells[f"{species}_mol"])


def jobs(work, **each):
    for name, keys in each.items():
        work.more += f"[job.{name}]\n" + "".join(f"{k} = {toml(v)}\n" for k, v in ({"grid": "g"} | keys).items())


def in_every_format(work, start, hours, **more):
    period = {"start": start, "hours": hours, "mechanism": "m", **more}
    endings = dict.fromkeys(HOURLY, "nc") | SUMMED
    jobs(work, **{kind: {"format": kind, "output": f"out/{kind}.{end}", **period} for kind, end in endings.items()})
    return {kind: work.folder / f"out/{kind}.{end}" for kind, end in endings.items()}


def as_inventories(work):
    work.more += "[grid.tno]\n" + "".join(
        f"{key} = {toml(value)}\n" for key, value in (work.grid | {"dy": 0.05, "ny": 4, "layer_tops_m": [50]}).items()
    )
    jobs(work, emep={"format": "emep"}, cams={"format": "cams-reg", "grid": "tno"})


def inventories(work):
    emep = pd.read_csv(work.folder / "out/emep.txt", sep=";", skiprows=4)
    return emep, pd.read_csv(work.folder / "out/cams.csv", sep=";")


@pytest.fixture
def small(work):
    """Three by two cells of 0.1 degrees, with all people in the north-western one."""
    work.grid |= {"dx": 0.1, "dy": 0.1, "nx": 3}
    work.region((-4, 40, -3.7, 40.2), timezone="UTC", country="ES")
    work.table("proxy", "lon,lat\n-3.96,40.16\n-3.94,40.17", name="population")
    return work


def test_sources_in_one_cell_and_pollutants_of_one_species_add_up_in_the_right_place(small):
    # 8.76 t a year are 1 kg an hour.
    small.totals("R,C,NOx,8.76,t", "R,F,NOx,17.52,t", "R,C,NH3,8.76,t")
    stacks = ["P,-3.95,40.16,A,NOx,35.04,t,20", "Q,-3.95,40.16,A,NOx,70.08,t,20", "T,-3.95,40.16,A,NOx,140.16,t,300"]
    stacks += ["U,-3.75,40.06,B,NH3,26.28,t,"]
    small.table("facilities", "\n".join(["facility,lon,lat,sector,pollutant,amount,unit,stack_height_m", *stacks]))
    for sector, kg in (("71", 280_320), ("74", 560_640)):
        rows = [f"-3.95;{lat};ESP;2019;{sector};A;{kg / 2}" for lat in (40.125, 40.175)]
        text = "\n".join(["Lon;Lat;ISO3;Year;SNAP;SourceType;NOX", *rows])
        small.table("gridded", text, file=f"{sector}.csv", add=True)
    small.table("speciation_profiles", SPECIATION + "S,m,NOx,X,0.01,mol/g\nS,m,NH3,X,0.05,mol/g\nS,m,NH3,Y,0.002,mol/g")
    small.table("assignments", "month,week,hour,speciation\nflat,flat,flat,S")
    paths = in_every_format(small, "2019-07-15", 2)
    as_inventories(small)
    small.run()

    nox_kg_h = 1 + 2 + 4 + 8 + 16 + 32 + 64
    expected = {"X": {NORTH_WEST: 10 * nox_kg_h + 50, SOUTH_EAST: 150}, "Y": {NORTH_WEST: 2, SOUTH_EAST: 6}}
    for species, moles in expected.items():
        for kind in HOURLY:
            values, lon, lat = moles_per_hour(paths[kind], kind, species)
            assert by_place(lon, lat, values[1]) == pytest.approx(moles, rel=1e-5), kind
        for kind in SUMMED:
            twice = {place: 2 * amount for place, amount in moles.items()}
            assert summed_moles(paths[kind], kind, species) == pytest.approx(twice, rel=1e-5), kind
    emep, cams = inventories(small)
    nox = emep[emep["POLLUTANT"] == "NOx"]
    assert by_place(nox["LONGITUDE"], nox["LATITUDE"], nox["EMISSION"]) == pytest.approx({NORTH_WEST: 8.76 * nox_kg_h})
    kg_h = {(-3.95, 40.125): 48, (-3.95, 40.175): 48 + 1 + 2, (-3.95, 40.16): 4 + 8 + 16}
    assert by_place(cams["Lon_rounded"], cams["Lat_rounded"], cams["NOX"] / 8760) == pytest.approx(kg_h)
    small.run(format="database", start=None, hours=None)
    cells = small.query("SELECT * FROM report.cell_emission WHERE pollutant = 'NOx'")
    assert cells.total_bounds == pytest.approx([-4, 40.1, -3.9, 40.2])
    assert cells["mass_kg"].tolist() == pytest.approx([8760 * nox_kg_h])


def test_an_empty_sector_an_idle_weekend_and_a_missing_pollutant_shift_nothing(small):
    # 2019 has 261 days from Monday to Friday, so 6.264 t are 1 kg in each of their hours.
    small.totals("R,A,NOx,0,t", "R,A,CO,0,t", "R,B,NOx,NE,t", "R,C,NOx,6.264,t", "R,F,NH3,12.528,t", "R,F,NOx,0,t")
    pollutants = ("CO", "NOx", "SOx", "NH3")
    small.table("speciation_profiles", SPECIATION + "\n".join(f"S,m,{name},X{name},0.01,mol/g" for name in pollutants))
    small.table("week_profiles", "id,mon,tue,wed,thu,fri,sat,sun\nwork,1,1,1,1,1,0,0")
    small.table("assignments", "month,week,hour,speciation\nflat,work,flat,S")
    paths = in_every_format(small, "2019-07-19", 96)
    sunday = {"start": "2019-07-21", "hours": 24, "mechanism": "m"}
    jobs(
        small,
        **{f"idle-{kind}": {"format": kind, "output": f"out/idle.{end}", **sunday} for kind, end in SUMMED.items()},
    )
    days = {"start": "2019-07-19", "hours": 96, "mechanism": "m", "output": "out/{sector}_{date}.nc", "compress": True}
    jobs(small, days={"format": "cmaq", **days})
    as_inventories(small)
    small.run()

    # Friday to Monday, and the closing record of some models, which falls on Tuesday.
    working = np.repeat([1, 0, 0, 1, 1], 24)
    for species, moles in {"XCO": 0, "XNOx": 10, "XSOx": 0, "XNH3": 20}.items():
        for kind in HOURLY:
            values = moles_per_hour(paths[kind], kind, species)[0].sum(axis=(1, 2))
            records = 97 if kind in ("cmaq", "chimere") else 96
            np.testing.assert_allclose(values, moles * working[:records], rtol=1e-5, err_msg=kind)
        for kind, end in SUMMED.items():
            assert sum(summed_moles(paths[kind], kind, species).values()) == pytest.approx(48 * moles, rel=1e-5)
            assert summed_moles(small.folder / f"out/idle.{end}", kind, species) == {}
        for sector, emitted in {"C": "XNOx", "F": "XNH3"}.items():
            for day in range(4):
                values = moles_per_hour(small.folder / f"out/{sector}_201907{19 + day}.nc", "cmaq", species)[0]
                wanted = moles * (species == emitted) * working[24 * day : 24 * day + 25]
                np.testing.assert_allclose(values.sum(axis=(1, 2)), wanted, rtol=1e-5)
    emep, cams = inventories(small)
    by_sector = {("N14 C_OtherStationaryComb", "NOx"): 6.264, ("N14 F_RoadTransport", "NH3"): 12.528}
    assert emep.groupby(["SECTOR", "POLLUTANT"])["EMISSION"].sum().to_dict() == pytest.approx(by_sector)
    assert cams.iloc[:, 6:].sum().to_dict() == pytest.approx(
        {"CH4": 0, "CO": 0, "NH3": 12_528, "NMVOC": 0, "NOX": 6264, "PM10": 0, "PM2_5": 0, "SO2": 0}
    )


def test_an_empty_street_and_an_idle_day_keep_their_place_in_the_formats_for_links(work):
    work.region(timezone="UTC")
    work.grid = {"projection": "lambert", "standard_parallels": [37, 43], "origin": {"lon": -3.8, "lat": 40.1}}
    work.grid |= {"x0": -5e4, "y0": -5e4, "dx": 1e5, "dy": 1e5, "nx": 1, "ny": 1}
    work.table("fleets", f"{FLEET}one,{DIESEL_4},1")
    work.table("week_profiles", "id,mon,tue,wed,thu,fri,sat,sun\nwork,1,1,1,1,1,0,0")
    work.table("assignments", "month,week,hour\nflat,work,flat")
    link = {"length_km": 1, "speed_kmh": 15, "heavy_share": 0, "fleet": "one"}
    traffic = {"a": 24 * 261, "empty": 0, "c": 3 * 24 * 261}
    features = [(LINE, link | {"link": name, "aadt": aadt}) for name, aadt in traffic.items()]
    work.features("roads", features, temperature_c=10, processes=["hot"])
    period = {"start": "2019-07-21T23:00:00Z", "hours": 2, "pollutants": "NOx"}
    jobs(work, links={"format": "links", "hourly": True, **period})
    jobs(work, stock={"format": "rline", "output": "out/stock", **period})
    work.run(**period)

    # The year's traffic passes on 261 days, so link a has 365 cars an hour, each with 0.838990 g/km.
    grams = {"a": 365 * 0.838990, "c": 3 * 365 * 0.838990}
    np.testing.assert_allclose(work.hourly(), [0, sum(grams.values())], rtol=1e-3)
    links = gpd.read_file(work.folder / "out/links.gpkg").set_index(["start", "link"])["NOx_g_km_h"]
    assert links["2019-07-21T23:00Z"].max() == 0
    assert links[links != 0]["2019-07-22T00:00Z"].to_dict() == pytest.approx(grams, rel=1e-3)
    for stamp, wanted in {"2019072123": {}, "2019072200": grams}.items():
        rows = pd.read_csv(work.folder / f"out/stock_NOx_{stamp}.txt", sep=" ", skiprows=3, header=None)
        found = (rows[10] * 3600 * np.hypot(rows[4] - rows[1], rows[5] - rows[2])).groupby(rows[0].str[1:]).sum()
        assert found[found != 0].to_dict() == pytest.approx(wanted, rel=1e-3)


@pytest.mark.parametrize("name", ["cmaq", "wrf-chem", "monarch", "chimere"])
def test_the_users_own_mechanism_works_with_every_format(work, name):
    emit_around(work, -3, 40.5)
    work.table("speciation_profiles", "id,mechanism,pollutant,species,factor,unit\ndefault,m,SOx,S,0.01560944,mol/g")
    work.run(format=name, mechanism="m", output="out/a.nc", hours=1)
    assert work.read("E_S" if name == "wrf-chem" else "S").sum() > 0
    assert work.balance().written_kg.to_dict() == pytest.approx(
        {"SOx": 64.0638, "NOx": 0, "PM2_5": 0, "PM10": 0, "NMVOC": 0}
    )
