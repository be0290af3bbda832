"""The project files of the national case, on the grid of Guevara et al. (2020)."""

from __future__ import annotations

from pathlib import Path

from benchmarks import national_inputs as inputs

LINKS = 111_000
SECTORS = "residential livestock fertiliser crop_operations machinery solvents ports boats aviation".split()
_LAYERS = "layer_tops_m = [20, 40, 70, 100, 140, 190, 250, 320, 400, 490, 580, 680, 780, 890, 1000]\n"
_ROADS = {
    "regions.gpkg": "regions",
    "roads.gpkg": "roads",
    "fleets.csv": "fleets",
    "speeds.csv": "speed_profiles",
    "weather.nc": "weather",
}
_OTHERS = {"aloft.nc": "weather", "population.tif": "proxy", "land.tif": "proxy"}
_OTHERS |= {f"{kind}.csv": kind for kind in [*SECTORS, "facilities", "totals"]}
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


def grid(name: str = "g", across: int = 397) -> str:
    """The same area, whatever the number of cells."""
    size = 4000 * 397 / across
    return (
        f'[grid.{name}]\nprojection = "lambert"\nstandard_parallels = [37, 43]\norigin = {{ lon = -3, lat = 40 }}\n'
        f"x0 = -807847.688\ny0 = -797137.125\ndx = {size}\ndy = {size}\nnx = {across}\nny = {across}\n"
    )


def add_grid(folder: Path, name: str, across: int) -> None:
    with (folder / "emisbase.toml").open("a") as project:
        project.write(grid(name, across) + _LAYERS)


def add_job(folder: Path, name: str, **changes: object) -> None:
    """A change to None leaves that key out."""
    keys = {"grid": "g", "start": "2018-07-16", "hours": 24, "format": "cf", "mechanism": "cb05_aero5"} | changes
    with (folder / "emisbase.toml").open("a") as project:
        project.writelines([f"[job.{name}]\n", *(f"{key} = {value!r}\n" for key, value in keys.items() if value)])


def write_project(folder: Path, links: int = LINKS, only_roads: bool = False) -> None:
    """Its job `day` writes out/day.nc, compressed."""
    inputs.write_regions(folder)
    inputs.write_roads(folder, links)
    inputs.write_weather(folder)
    for write in () if only_roads else (inputs.write_air_aloft, inputs.write_rasters, inputs.write_activities):
        write(folder)
    listed = "".join(
        f'[[input]]\nkind = "{kind}"\npath = "{path}"\n{_OPTIONS.get(path, "")}\n'
        for path, kind in (_ROADS if only_roads else _ROADS | _OTHERS).items()
    )
    (folder / "emisbase.toml").write_text(f'[inventory]\nname = "national"\nyear = 2018\n{listed}')
    add_grid(folder, "g", 397)
    add_job(folder, "day")
