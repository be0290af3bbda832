"""One day of every sector on the grid of Guevara et al. (2020), and of its road links alone."""

from __future__ import annotations

import time
from pathlib import Path

import netCDF4

from benchmarks import national_inputs as inputs
from benchmarks.timing import Measure, emisbase, median

GRID = """
[grid.g]
projection = "lambert"
standard_parallels = [37, 43]
origin = { lon = -3, lat = 40 }
x0 = -807847.688
y0 = -797137.125
dx = 4000
dy = 4000
nx = 397
ny = 397
"""
_LAYERS = "layer_tops_m = [20, 40, 70, 100, 140, 190, 250, 320, 400, 490, 580, 680, 780, 890, 1000]\n"
_JOB = (
    '[job.day]\ngrid = "g"\nstart = 2018-07-16\nhours = 24\nformat = "cf"\nmechanism = "cb05_aero5"\ncompress = true\n'
)
_ROADS = {
    "regions.gpkg": "regions",
    "roads.gpkg": "roads",
    "fleets.csv": "fleets",
    "speeds.csv": "speed_profiles",
    "weather.nc": "weather",
}
_OPTIONS = {
    "aloft.nc": 'variables = {friction_velocity = "zust", boundary_layer_height = "blh", '
    'inverse_obukhov_length = "moli", level_height = "zh", temperature_aloft = "ta", wind_aloft = "wind"}',
    "population.tif": 'name = "population"',
    "land.tif": 'name = "cropland"\nclasses = [12]',
    "fertiliser.csv": 'land_cover = "land.tif"',
    "ports.csv": 'areas = "docks.csv"',
    "boats.csv": 'marinas = "marinas.csv"',
    "aviation.csv": 'runways = "runways.csv"\napproach_deg = 3\nclimb_deg = 7',
}
_SECTORS = "residential livestock fertiliser crop_operations machinery solvents ports boats aviation facilities".split()


def _write_project(folder: Path, kinds: dict[str, str]) -> None:
    inputs.write_regions(folder)
    inputs.write_roads(folder, 111_000)
    inputs.write_weather(folder)
    listed = "".join(
        f'[[input]]\nkind = "{kind}"\npath = "{path}"\n{_OPTIONS.get(path, "")}\n' for path, kind in kinds.items()
    )
    (folder / "emisbase.toml").write_text(f'[inventory]\nname = "national"\nyear = 2018\n{listed}{GRID}{_LAYERS}{_JOB}')


def _cold_and_warm(folder: Path) -> dict[str, Measure]:
    """The cold run is long, so it is made once."""
    return {"cold": emisbase(folder, "run", cold=True) | {"runs": 1}, "warm": median(lambda: emisbase(folder, "run"))}


def measure_roads(folder: Path) -> dict[str, Measure]:
    _write_project(folder, _ROADS)
    return _cold_and_warm(folder)


def _plain_write(folder: Path) -> Measure:
    """netCDF4 writing the finished arrays with zlib level 1; reading them is not counted."""
    seconds = 0.0
    with netCDF4.Dataset(folder / "out/day.nc") as day, netCDF4.Dataset(folder / "plain.nc", "w") as plain:
        day.set_auto_mask(False)
        for name, dimension in day.dimensions.items():
            plain.createDimension(name, len(dimension))
        for name, field in ((name, item) for name, item in day.variables.items() if item.ndim == 4):
            values, start = field[:], time.monotonic()
            storage = {"zlib": True, "complevel": 1, "shuffle": False, "chunksizes": field.chunking()}
            plain.createVariable(name, "f4", field.dimensions, **storage)[:] = values
            plain.sync()
            seconds += time.monotonic() - start
    return {"seconds": seconds}


def measure(folder: Path) -> dict[str, object]:
    more = {"aloft.nc": "weather", "population.tif": "proxy", "land.tif": "proxy"}
    _write_project(folder, _ROADS | more | {f"{kind}.csv": kind for kind in _SECTORS})
    for write in (inputs.write_air_aloft, inputs.write_rasters, inputs.write_activities):
        write(folder)
    times, plain = _cold_and_warm(folder), median(lambda: _plain_write(folder))
    ratio = round(plain["seconds"] / times["warm"]["seconds"], 2)
    return {**times, "plain_write": plain, "plain_write_over_national_day": ratio}
