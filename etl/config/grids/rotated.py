"""Grids from rotated-pole CF files, such as MONARCH's."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from emisbase.etl.config.grids.centres import fitted_to_centres, read_coordinate
from emisbase.etl.config.grids.stated import GridFile, projection_with_pole
from emisbase.models.spatial.grid import Domain, Grid
from emisbase.models.support.errors import BadValue

if TYPE_CHECKING:
    import netCDF4

# The share by which a step between centres may differ from the mean step.
_STEP_TOLERANCE = 0.01


class _Axis(NamedTuple):
    """Equal cells along a rotated longitude or latitude."""

    first_edge_deg: float
    step_deg: float
    cells: int


def domain_from_rotated(dataset: netCDF4.Dataset, settings: GridFile) -> Domain:
    """Return the domain of a file with `rotated_pole`, `rlon` and `rlat`, checked against any `lon` and `lat` in it."""
    pole = dataset.variables["rotated_pole"].__dict__
    projection = projection_with_pole(float(pole["grid_north_pole_longitude"]), float(pole["grid_north_pole_latitude"]))
    x0, dx, nx = _read_axis(dataset, "rlon")
    y0, dy, ny = _read_axis(dataset, "rlat")
    grid = Grid(projection, x0, y0, dx, dy, nx, ny, tuple(settings.layer_tops_m))
    if "lon" not in dataset.variables or "lat" not in dataset.variables:
        return Domain("", grid)
    lon = read_coordinate(dataset.variables["lon"])
    lat = read_coordinate(dataset.variables["lat"])
    fitted = fitted_to_centres(grid, lon, lat)
    return Domain("", fitted.grid, warnings=fitted.warnings)


def _read_axis(dataset: netCDF4.Dataset, name: str) -> _Axis:
    """Return the cells that have a coordinate's centres, rounded to shed the noise of single precision."""
    centres = read_coordinate(dataset.variables[name])
    span = float(centres[-1]) - float(centres[0])
    mean_step = span / max(len(centres) - 1, 1)
    step = float(f"{mean_step:.6g}")
    if step <= 0 or not np.allclose(np.diff(centres), step, rtol=_STEP_TOLERANCE):
        raise BadValue(f"{name} does not rise in equal steps", "Spell the grid out instead.")
    first_centre = round(float(centres[0]), 5)
    return _Axis(first_centre - step / 2, step, len(centres))
