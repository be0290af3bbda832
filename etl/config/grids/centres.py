"""Checking a grid against the cell centres that its file stores."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from emisbase.models.spatial.grid import MOST_CELLS, Grid
from emisbase.models.spatial.projections import EARTH_RADIUS_M
from emisbase.models.support.arrays import Floats
from emisbase.models.support.errors import BadValue

M_PER_DEGREE = math.radians(EARTH_RADIUS_M)


def surface(variable: Any) -> Floats:
    """A variable's first two-dimensional field."""
    if (cells := math.prod(variable.shape[-2:])) > MOST_CELLS:
        raise BadValue(f"{cells:,} cells are too many", f"A grid may have {MOST_CELLS:,} cells.")
    return np.asarray(variable[(0,) * (variable.ndim - 2) or ...], float)


def _misfit_m(grid: Grid, lon: Floats, lat: Floats) -> float:
    own_lon, own_lat = grid.centres
    east = ((lon - own_lon + 180) % 360 - 180) * np.cos(np.radians(lat))
    # Not the maximum: single-precision coordinates are poor in the few cells next to a pole.
    return float(np.quantile(np.hypot(east, lat - own_lat), 0.999) * M_PER_DEGREE)


def fitted_to_centres(grid: Grid, lon: Floats, lat: Floats) -> tuple[Grid, tuple[str, ...]]:
    """The grid if it has these centres; else the grid moved onto them, with a warning."""
    tolerance_m = max(10.0, 0.01 * grid.dy * (M_PER_DEGREE if grid.projection.in_degrees else 1))
    misfit_m = _misfit_m(grid, lon, lat)
    if misfit_m <= tolerance_m:
        return grid, ()
    x, y = grid.projection.to_map(lon, lat)
    if period := grid.projection.x_period:
        x = np.unwrap(x, period=period, axis=1)
    moved = replace(grid, x0=grid.x0 + float(np.median(x - grid.x)), y0=grid.y0 + float(np.median(y - grid.y[:, None])))
    if not _misfit_m(moved, lon, lat) <= tolerance_m:
        raise BadValue(
            f"the stored coordinates do not fit the stated projection (they are up to {misfit_m / 1000:,.1f} km away)",
            "Use a file that was not cut down or edited, or spell the grid out.",
        )
    return moved, (
        f"The grid file's attributes misplace it by {misfit_m / 1000:,.1f} km, so its coordinates were used.",
    )
