"""Grids from rotated-pole CF files, such as MONARCH's."""

from __future__ import annotations

from typing import Any

import numpy as np

from emisbase.etl.config.grids.centres import fitted_to_centres, surface
from emisbase.etl.config.grids.stated import GridFile
from emisbase.models.spatial.grid import Domain, Grid
from emisbase.models.spatial.projections import Projection
from emisbase.models.support.errors import BadValue


def domain_from_rotated(dataset: Any, settings: GridFile) -> Domain:
    pole = dataset.variables["rotated_pole"].__dict__
    lon, lat = float(pole["grid_north_pole_longitude"]), float(pole["grid_north_pole_latitude"])
    (x0, dx, nx), (y0, dy, ny) = (_axis(surface(dataset.variables[name]), name) for name in ("rlon", "rlat"))
    grid = Grid(Projection("rotated", lon % 360 - 180, 90 - lat), x0, y0, dx, dy, nx, ny, tuple(settings.layer_tops_m))
    if not {"lon", "lat"} <= dataset.variables.keys():
        return Domain("", grid)
    grid, stale = fitted_to_centres(grid, *(surface(dataset.variables[name]) for name in ("lon", "lat")))
    return Domain("", grid, warnings=stale)


def _axis(centres: Any, name: str) -> tuple[float, float, int]:
    step = float(f"{(float(centres[-1]) - float(centres[0])) / max(len(centres) - 1, 1):.6g}")
    if step <= 0 or not np.allclose(np.diff(centres), step, rtol=0.01):
        raise BadValue(f"{name} does not rise in equal steps", "Spell the grid out instead.")
    return round(float(centres[0]), 5) - step / 2, step, len(centres)
