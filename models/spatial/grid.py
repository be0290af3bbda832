"""A model grid: its cells, their positions and their true areas. Row 0 is in the south."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from emisbase.models.spatial.projections import EARTH_RADIUS_M, Projection
from emisbase.models.support.arrays import Floats, Ints
from emisbase.models.support.errors import BadValue

MOST_CELLS = 50_000_000


@dataclass(frozen=True)
class Grid:
    """(x0, y0) is the south-west corner. Cell number = row * nx + column."""

    projection: Projection
    x0: float
    y0: float
    dx: float
    dy: float
    nx: int
    ny: int
    layer_tops_m: tuple[float, ...]

    def __post_init__(self) -> None:
        if self.cells > MOST_CELLS:
            raise BadValue(f"{self.nx} x {self.ny} cells are too many", f"A grid may have {MOST_CELLS:,} cells.")
        if self.projection.in_degrees and not -90.000001 <= self.y0 < self.y0 + self.ny * self.dy <= 90.000001:
            raise BadValue(
                f"latitudes run from {self.y0:g} to {self.y0 + self.ny * self.dy:g}",
                "Keep them within -90 and 90: x0, y0, dx and dy are in degrees on this projection.",
            )
        period = self.projection.x_period
        if period and self.nx * self.dx > period * (1 + 1e-6):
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
        return period is not None and math.isclose(self.nx * self.dx, period, rel_tol=1e-6)

    @property
    def x_edges(self) -> Floats:
        return self.x0 + self.dx * np.arange(self.nx + 1.0)

    @property
    def y_edges(self) -> Floats:
        edges = self.y0 + self.dy * np.arange(self.ny + 1.0)
        return np.clip(edges, -90, 90) if self.projection.in_degrees else edges

    @property
    def x(self) -> Floats:
        return self.x0 + self.dx * (np.arange(self.nx) + 0.5)

    @property
    def y(self) -> Floats:
        return self.y0 + self.dy * (np.arange(self.ny) + 0.5)

    @cached_property
    def centres(self) -> tuple[Floats, Floats]:
        """Longitudes and latitudes, each (ny, nx)."""
        return self.projection.to_lonlat(*np.meshgrid(self.x, self.y))

    def corners(self) -> tuple[Floats, Floats]:
        """Longitudes and latitudes, each (ny, nx, 4), in the order SW, SE, NE, NW."""
        lon, lat = (
            np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], axis=-1)
            for nodes in self.projection.to_lonlat(*np.meshgrid(self.x_edges, self.y_edges))
        )
        centre = self.centres[0][..., None]
        return centre + (lon - centre + 180) % 360 - 180, lat

    @cached_property
    def cell_area_m2(self) -> Floats:
        """True areas on the sphere, (ny, nx)."""
        if self.projection.in_degrees:
            bands = EARTH_RADIUS_M**2 * math.radians(self.dx) * np.diff(np.sin(np.radians(self.y_edges)))
            return np.repeat(bands[:, None], self.nx, axis=1)
        # Two-point Gauss quadrature each way, as the map factor varies within a large cell.
        offsets = (-0.5 / math.sqrt(3), 0.5 / math.sqrt(3))
        area = np.zeros((self.ny, self.nx))
        for i in offsets:
            for j in offsets:
                _, lat = self.projection.to_lonlat(*np.meshgrid(self.x + i * self.dx, self.y + j * self.dy))
                area += self.dx * self.dy / 4 / self.projection.map_factor(lat) ** 2
        return area

    def locate(self, cells: Ints) -> tuple[Floats, Floats]:
        """The longitudes and latitudes of some cells' centres."""
        return self.centres[0].ravel()[cells], self.centres[1].ravel()[cells]

    def reach(self) -> list[tuple[float, float, float, float]]:
        """Longitude-latitude boxes (west, south, east, north) that together hold the grid, with a margin."""
        x = np.linspace(self.x_edges[0], self.x_edges[-1], 201)
        y = np.linspace(self.y_edges[0], self.y_edges[-1], 201)
        lon, lat = self.projection.to_lonlat(*np.meshgrid(x, y))
        margin = max(np.abs(np.diff(lat, axis=0)).max(), np.abs(np.diff(lat, axis=1)).max(), 1e-3)
        south, north = float(lat.min() - margin), float(lat.max() + margin)
        centre = float(lon[100, 100] + 180) % 360 - 180
        offsets = (lon - centre + 180) % 360 - 180
        if np.abs(offsets).max() > 170 or north >= 90 or south <= -90:
            return [(-360.0, south, 360.0, north)]
        margin = max(np.abs(np.diff(offsets, axis=0)).max(), np.abs(np.diff(offsets, axis=1)).max(), 1e-3)
        west, east = centre + float(offsets.min() - margin), centre + float(offsets.max() + margin)
        return [(west + turn, south, east + turn, north) for turn in (-360, 0, 360)]


@dataclass(frozen=True)
class Domain:
    """A grid, with what the file that defined it says and a model's files must repeat."""

    name: str
    grid: Grid
    wrf_attributes: Mapping[str, Any] = field(default_factory=dict)
    ioapi_attributes: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
