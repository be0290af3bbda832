"""Made-up inputs of the size of the case in section 4 of Guevara et al. (2020)."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
import xarray as xr
from scipy.ndimage import zoom

from emisbase.etl.kinds import KINDS
from emisbase.etl.reference.tables import packaged_rows

# About the area of Spain, in 50 provinces.
WEST, SOUTH, EAST, NORTH = -8.0, 37.0, 1.0, 43.0
PROVINCES = [f"P{number}" for number in range(50)]
_GASES = ["NOx", "CO", "NMVOC", "SOx", "NH3"]
_VEHICLE = ["category", "fuel", "segment", "euro", "technology"]


def _places(random: np.random.Generator, count: int) -> Any:
    return random.uniform([WEST + 0.1, SOUTH + 0.1], [EAST - 0.1, NORTH - 0.1], (count, 2))


def write_regions(folder: Path) -> None:
    frame = shapely.box(WEST, SOUTH, EAST, NORTH)
    cells = shapely.voronoi_polygons(shapely.multipoints(_places(np.random.default_rng(3), 50)), extend_to=frame)
    outlines = shapely.segmentize(shapely.intersection(shapely.get_parts(cells), frame), 0.02)
    described = {"code": PROVINCES, "country": "ES", "timezone": "Europe/Madrid"}
    gpd.GeoDataFrame(described, geometry=outlines, crs=4326).to_file(folder / "regions.gpkg")


def write_roads(folder: Path, links: int) -> None:
    random = np.random.default_rng(4)
    vehicles = pd.DataFrame(_built_in("road_coefficients"))[_VEHICLE].drop_duplicates()
    vehicles = vehicles.sample(491, random_state=4)
    shares = pd.DataFrame(random.random((491, 200)), vehicles.index, [f"share_f{n}" for n in range(200)])
    vehicles.join(shares).to_csv(folder / "fleets.csv", index=False)
    speeds = pd.DataFrame(random.uniform(0.5, 1.1, (20, 24)), [f"s{n}" for n in range(20)])
    speeds.to_csv(folder / "speeds.csv", index_label="id")
    points = _places(random, links)[:, None] + random.normal(0, 0.004, (links, 4, 2)).cumsum(axis=1)
    described = {
        "aadt": random.lognormal(8, 1, links),
        "speed_kmh": random.uniform(20, 120, links),
        **{f"{name}_share": random.uniform(0, 0.1, links) for name in ("heavy", "moped", "motorcycle")},
        "fleet": [f"f{n}" for n in random.integers(200, size=links)],
        "speed_profile": random.choice(speeds.index, links),
    }
    gpd.GeoDataFrame(described, geometry=shapely.linestrings(points), crs=4326).to_file(folder / "roads.gpkg")


def write_weather(folder: Path) -> None:
    """A year of hours at a quarter of a degree, with the month before it."""
    random, hours = np.random.default_rng(5), np.arange(-744, 8784)[:, None, None]
    lon, lat = np.arange(WEST - 0.5, EAST + 0.6, 0.25), np.arange(SOUTH - 0.5, NORTH + 0.6, 0.25)
    local = random.random((len(lat), len(lon)))
    fields = {
        "t2m": (285 - 9 * np.cos(hours / 1394) - 5 * np.cos(hours / 3.82) + 4 * local, "K"),
        "si10": (3 + np.sin(hours / 50) + local, "m s**-1"),
        "tp": (0.002 * (np.sin(hours / 40 + 6 * local) > 0.95), "m"),
    }
    data = {
        name: (("time", "latitude", "longitude"), np.float32(values), {"units": unit})
        for name, (values, unit) in fields.items()
    }
    time = np.datetime64("2018-01-01", "ns") + hours.ravel() * np.timedelta64(1, "h")
    xr.Dataset(data, {"time": time, "latitude": lat, "longitude": lon}).to_netcdf(folder / "weather.nc")


def write_air_aloft(folder: Path) -> None:
    """July on 15 levels, under MCIP's names and with CF coordinates."""
    lon, lat = np.arange(WEST - 0.5, EAST + 0.6, 0.25), np.arange(SOUTH - 0.5, NORTH + 0.6, 0.25)
    flat, heights = (
        np.ones((746, len(lat), len(lon)), np.float32),
        np.linspace(10, 2000, 15, dtype=np.float32)[:, None, None],
    )
    surface = {"zust": (0.4, "m/s"), "blh": (900, "m"), "moli": (-0.01, "1/m")}
    aloft = {"zh": (heights, "m"), "ta": (295 - 0.0065 * heights, "K"), "wind": (4 + heights / 400, "m/s")}
    data: dict[str, Any] = {
        name: (("time", "latitude", "longitude"), flat * value, {"units": unit})
        for name, (value, unit) in surface.items()
    }
    data |= {
        name: (("time", "level", "latitude", "longitude"), flat[:, None] * value, {"units": unit})
        for name, (value, unit) in aloft.items()
    }
    time = np.datetime64("2018-07-01", "ns") + np.arange(746) * np.timedelta64(1, "h")
    xr.Dataset(data, {"time": time, "latitude": lat, "longitude": lon}).to_netcdf(folder / "aloft.nc")


def _raster(path: Path, values: Any) -> None:
    transform = rasterio.transform.from_bounds(WEST, SOUTH, EAST, NORTH, values.shape[1], values.shape[0])
    shape = {"height": values.shape[0], "width": values.shape[1], "count": 1, "dtype": values.dtype}
    with rasterio.open(path, "w", "GTiff", crs=4326, transform=transform, **shape) as raster:
        raster.write(values, 1)


def write_rasters(folder: Path) -> None:
    random = np.random.default_rng(6)
    _raster(folder / "population.tif", np.float32(random.lognormal(2, 2, (666, 765))))
    classes = random.choice([12, 13, 14, 15, 16, 17, 25], (333, 383), p=[0.19, 0.05, 0.005, 0.02, 0.025, 0.04, 0.67])
    _raster(folder / "land.tif", zoom(classes.astype(np.uint8), 8, order=0))


def _crossed(**columns: list[Any]) -> pd.DataFrame:
    return pd.MultiIndex.from_product(columns.values(), names=list(columns)).to_frame(index=False)


def _built_in(kind: str) -> list[dict[str, str]]:
    return packaged_rows(KINDS[kind].built_in)


def write_activities(folder: Path) -> None:
    random = np.random.default_rng(7)
    kinds = {
        name: [next(iter(row.values())) for row in _built_in(f"{name.removesuffix('s')}_types")]
        for name in ("animals", "crops", "vessels", "boats", "aircraft")
    }
    ports, airports = [f"H{n}" for n in range(48)], [row["airport"] for row in _built_in("taxi_times")][:47]
    at = {
        name: dict(zip(("lon", "lat"), _places(random, count).T, strict=True))
        for name, count in (("ports", 48), ("runways", 47), ("stacks", 2000), ("marinas", 60))
    }
    stacks = {
        "stack_height_m": random.uniform(20, 250, 2000),
        "stack_diameter_m": 3,
        "exit_velocity_m_s": 15,
        "exit_temperature_k": 400,
    }
    runways = {f"{axis}_{end}": at["runways"][axis] + 0.01 * end for axis in ("lon", "lat") for end in (1, 2)}
    tables = {
        "residential": _crossed(region=PROVINCES, fuel=["natural gas", "gas oil", "coal", "wood"]).assign(
            amount=900, unit="TJ", appliance=lambda rows: np.where(rows["fuel"] == "wood", "stove", "")
        ),
        "livestock": _crossed(region=PROVINCES, animal=kinds["animals"]).assign(heads=20_000),
        "fertiliser": _crossed(region=PROVINCES, crop=kinds["crops"]).assign(area_ha=8000, n_kg_ha=90),
        "crop_operations": _crossed(region=PROVINCES, crop=["wheat", "rye", "barley", "oats"]).assign(
            area_ha=8000, climate="dry"
        ),
        "machinery": _crossed(region=PROVINCES, machine=["tractor", "harvester"], stage=["I", "II", "IIIA"]).assign(
            count=2000, power_kw=70, hours=400
        ),
        "solvents": _crossed(region=PROVINCES).assign(product="domestic western europe", amount=9e5, unit="persons"),
        "ports": _crossed(port=ports, vessel=kinds["vessels"]).assign(calls=300, gross_tonnage=15_000),
        "totals": _crossed(year=[*range(2010, 2019)], sector=[*"ACDJ"], pollutant=_GASES).assign(
            region="ES", amount=50, unit="kt"
        ),
        "docks": pd.DataFrame({"port": ports, **at["ports"]}),
        "boats": _crossed(boat=kinds["boats"]).assign(count=4000),
        "marinas": pd.DataFrame({"berths": 500, **at["marinas"]}),
        "aviation": _crossed(airport=airports, aircraft=kinds["aircraft"]).assign(cycles=400),
        "runways": pd.DataFrame({"airport": airports, **runways}),
        "facilities": pd.DataFrame(
            {
                "facility": range(2000),
                "sector": "B",
                **at["stacks"],
                **stacks,
                "fuel": "hard coal",
                "activity": 500,
                "activity_unit": "TJ",
            }
        ),
    }
    for name, rows in tables.items():
        rows.to_csv(folder / f"{name}.csv", index=False)
