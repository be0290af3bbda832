"""A model grid: its cells, their positions and their true areas. Row 0 is in the south."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from emisbase.models.spatial.projections import EARTH_RADIUS_M, Projection
from emisbase.models.support.arrays import Floats, Ints
from emisbase.models.support.errors import BadValue

MOST_CELLS = 50_000_000
# Rounded coordinates may put a grid's edge slightly past a pole, or past one turn round the earth.
_MOST_LATITUDE = 90.000001
_TURN_TOLERANCE = 1e-6
# A grid's reach is measured at this many points each way. The number is odd, so that one point is the centre.
_REACH_SAMPLES = 201
_LEAST_MARGIN_DEG = 1e-3
# A grid that reaches this far east or west of its centre is taken to hold all longitudes.
_NEARLY_HALF_A_TURN_DEG = 170


class LonLatBox(NamedTuple):
    """A box in degrees. Its longitudes may lie beyond -180 to 180."""

    west: float
    south: float
    east: float
    north: float


@dataclass(frozen=True)
class Grid:
    """A regular grid in a projection's x and y. A cell's number is row * nx + column."""

    projection: Projection
    x0: float  # (x0, y0) is the south-west corner, in the projection's units
    y0: float
    dx: float
    dy: float
    nx: int
    ny: int
    layer_tops_m: tuple[float, ...]  # above the ground, from the lowest layer up

    def __post_init__(self) -> None:
        if self.cells > MOST_CELLS:
            raise BadValue(f"{self.nx} x {self.ny} cells are too many", f"A grid may have {MOST_CELLS:,} cells.")
        north = self.y0 + self.ny * self.dy
        if self.projection.in_degrees and not -_MOST_LATITUDE <= self.y0 < north <= _MOST_LATITUDE:
            raise BadValue(
                f"latitudes run from {self.y0:g} to {north:g}",
                "Keep them within -90 and 90: x0, y0, dx and dy are in degrees on this projection.",
            )
        period = self.projection.x_period
        if period and self.nx * self.dx > period * (1 + _TURN_TOLERANCE):
            raise BadValue("the grid goes more than once round the earth", "Reduce nx or dx.")

    @property
    def cells(self) -> int:
        return self.nx * self.ny

    @property
    def layers(self) -> int:
        return len(self.layer_tops_m)

    @property
    def circles_the_earth(self) -> bool:
        period = self.projection.x_period
        return period is not None and math.isclose(self.nx * self.dx, period, rel_tol=_TURN_TOLERANCE)

    @property
    def x_edges(self) -> Floats:
        return self.x0 + self.dx * np.arange(self.nx + 1.0)

    @property
    def y_edges(self) -> Floats:
        edges = self.y0 + self.dy * np.arange(self.ny + 1.0)
        return np.clip(edges, -90, 90) if self.projection.in_degrees else edges

    @property
    def x(self) -> Floats:
        """The x of each column's centre."""
        return self.x0 + self.dx * (np.arange(self.nx) + 0.5)

    @property
    def y(self) -> Floats:
        """The y of each row's centre."""
        return self.y0 + self.dy * (np.arange(self.ny) + 0.5)

    @cached_property
    def centres(self) -> tuple[Floats, Floats]:
        """The longitudes and latitudes of the cells' centres, each (ny, nx)."""
        return self.projection.to_lonlat(*np.meshgrid(self.x, self.y))

    def corners(self) -> tuple[Floats, Floats]:
        """Return the longitudes and latitudes of the cells' corners, each (ny, nx, 4), in the order SW, SE, NE, NW.

        A corner's longitude is within 180 degrees of its cell's centre, so a cell on the date line stays whole.
        """
        lon, lat = map(_corners_by_cell, self.projection.to_lonlat(*np.meshgrid(self.x_edges, self.y_edges)))
        centre_lon = self.centres[0][..., None]
        return centre_lon + (lon - centre_lon + 180) % 360 - 180, lat

    @cached_property
    def cell_area_m2(self) -> Floats:
        """The cells' true areas on the sphere, as (ny, nx)."""
        if self.projection.in_degrees:
            bands = EARTH_RADIUS_M**2 * math.radians(self.dx) * np.diff(np.sin(np.radians(self.y_edges)))
            return np.repeat(bands[:, None], self.nx, axis=1)
        # Two-point Gauss quadrature each way, as the map factor varies within a large cell.
        offsets = (-0.5 / math.sqrt(3), 0.5 / math.sqrt(3))
        area = np.zeros((self.ny, self.nx))
        for along_x, along_y in product(offsets, offsets):
            _, lat = self.projection.to_lonlat(*np.meshgrid(self.x + along_x * self.dx, self.y + along_y * self.dy))
            area += self.dx * self.dy / 4 / self.projection.map_factor(lat) ** 2
        return area

    def locate(self, cells: Ints) -> tuple[Floats, Floats]:
        """Return the longitudes and latitudes of the centres of the cells with these numbers."""
        lon, lat = self.centres
        return lon.ravel()[cells], lat.ravel()[cells]

    def reach(self) -> list[LonLatBox]:
        """Return boxes that together hold the grid with a margin, however longitudes are counted.

        Most grids give one box three times: a turn to the west, in place, and a turn to the east. A grid that holds a
        pole or nearly all longitudes gives a single band of latitudes.
        """
        x = np.linspace(self.x_edges[0], self.x_edges[-1], _REACH_SAMPLES)
        y = np.linspace(self.y_edges[0], self.y_edges[-1], _REACH_SAMPLES)
        lon, lat = self.projection.to_lonlat(*np.meshgrid(x, y))
        south, north = _range_with_margin(lat)
        middle = _REACH_SAMPLES // 2
        centre_lon = float(lon[middle, middle] + 180) % 360 - 180
        east_of_centre = (lon - centre_lon + 180) % 360 - 180
        if np.abs(east_of_centre).max() > _NEARLY_HALF_A_TURN_DEG or north >= 90 or south <= -90:
            return [LonLatBox(-360.0, south, 360.0, north)]
        west, east = (centre_lon + offset for offset in _range_with_margin(east_of_centre))
        return [LonLatBox(west + turn, south, east + turn, north) for turn in (-360, 0, 360)]


def _corners_by_cell(nodes: Floats) -> Floats:
    """Turn values at the grid's nodes, (ny + 1, nx + 1), into (ny, nx, 4) in the order SW, SE, NE, NW."""
    return np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], axis=-1)


def _range_with_margin(degrees: Floats) -> tuple[float, float]:
    """Return the least and greatest of a mesh of samples, widened by the largest step between neighbours."""
    margin = max(np.abs(np.diff(degrees, axis=0)).max(), np.abs(np.diff(degrees, axis=1)).max(), _LEAST_MARGIN_DEG)
    return float(degrees.min() - margin), float(degrees.max() + margin)


@dataclass(frozen=True)
class Domain:
    """A named grid, with the attributes of the file that defined it, which a model's files must repeat."""

    name: str
    grid: Grid
    wrf_attributes: Mapping[str, Any] = field(default_factory=dict)  # NetCDF global attributes
    ioapi_attributes: Mapping[str, Any] = field(default_factory=dict)  # the I/O API header
    warnings: tuple[str, ...] = ()  # doubts about the file, for the jobs that use the grid
