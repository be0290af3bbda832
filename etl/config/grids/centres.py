"""Checking a grid against the cell centres that its file stores.

A file that was cut out of a larger one often keeps the larger one's attributes, which then misplace its grid.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from emisbase.models.spatial.grid import MOST_CELLS, Grid
from emisbase.models.spatial.projections import EARTH_RADIUS_M
from emisbase.models.support.arrays import Floats
from emisbase.models.support.errors import BadValue

if TYPE_CHECKING:
    import netCDF4

M_PER_DEGREE = math.radians(EARTH_RADIUS_M)
# A stored centre may miss the grid's by this share of a cell, or by this distance if that is more.
_TOLERANCE_CELLS = 0.01
_LEAST_TOLERANCE_M = 10.0
# Not the maximum: single-precision coordinates are poor in the few cells next to a pole.
_MISFIT_QUANTILE = 0.999


class FittedGrid(NamedTuple):
    grid: Grid
    warnings: tuple[str, ...]  # empty unless the grid had to be moved


def read_coordinate(variable: netCDF4.Variable) -> Floats:
    """Return a coordinate as (y, x), from its first time and layer. A one-dimensional coordinate is returned whole."""
    cells = math.prod(variable.shape[-2:])
    if cells > MOST_CELLS:
        raise BadValue(f"{cells:,} cells are too many", f"A grid may have {MOST_CELLS:,} cells.")
    first_field = (0,) * (variable.ndim - 2)
    return np.asarray(variable[first_field or ...], float)


def fitted_to_centres(grid: Grid, lon: Floats, lat: Floats) -> FittedGrid:
    """Return the grid if it has these centres (degrees, as (y, x)); else the grid moved onto them, with a warning.

    A grid that no shift can fit to the centres is refused.
    """
    m_per_unit = M_PER_DEGREE if grid.projection.in_degrees else 1
    tolerance_m = max(_LEAST_TOLERANCE_M, _TOLERANCE_CELLS * grid.dy * m_per_unit)
    misfit_m = _misfit_m(grid, lon, lat)
    if misfit_m <= tolerance_m:
        return FittedGrid(grid, ())
    moved = _moved_onto(grid, lon, lat)
    misfit_text = f"{misfit_m / 1000:,.1f} km"
    if _misfit_m(moved, lon, lat) <= tolerance_m:
        warning = f"The grid file's attributes misplace it by {misfit_text}, so its coordinates were used."
        return FittedGrid(moved, (warning,))
    raise BadValue(
        f"the stored coordinates do not fit the stated projection (they are up to {misfit_text} away)",
        "Use a file that was not cut down or edited, or spell the grid out.",
    )


def _misfit_m(grid: Grid, lon: Floats, lat: Floats) -> float:
    """Return the distance from the grid's centres within which nearly all the stored centres lie."""
    grid_lon, grid_lat = grid.centres
    east_deg = ((lon - grid_lon + 180) % 360 - 180) * np.cos(np.radians(lat))
    distance_deg = np.hypot(east_deg, lat - grid_lat)
    return float(np.quantile(distance_deg, _MISFIT_QUANTILE) * M_PER_DEGREE)


def _moved_onto(grid: Grid, lon: Floats, lat: Floats) -> Grid:
    """Return the grid shifted by the median offset between the stored centres and its own."""
    x, y = grid.projection.to_map(lon, lat)
    if period := grid.projection.x_period:
        x = np.unwrap(x, period=period, axis=1)
    x_shift = float(np.median(x - grid.x))
    y_shift = float(np.median(y - grid.y[:, None]))
    return replace(grid, x0=grid.x0 + x_shift, y0=grid.y0 + y_shift)
