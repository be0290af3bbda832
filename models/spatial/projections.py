"""Map projections of model grids. All lie on a sphere and take longitudes and latitudes with no datum shift."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pyproj
from numpy.typing import ArrayLike

from emisbase.models.support.arrays import Floats

EARTH_RADIUS_M = 6_370_000.0
ProjectionName = Literal["latlon", "rotated", "lambert", "mercator", "polar"]


@dataclass(frozen=True)
class Projection:
    """A map projection on the models' sphere. Its x and y are in metres, or in degrees if `in_degrees`."""

    name: ProjectionName
    origin_lon: float = 0.0  # the origin is where x = y = 0
    origin_lat: float = 0.0
    parallels: tuple[float, ...] = ()  # the latitudes of true scale

    @property
    def in_degrees(self) -> bool:
        return self.name in ("latlon", "rotated")

    @property
    def proj_string(self) -> str:
        """The definition that PROJ and PostGIS read."""
        lon = self.origin_lon
        lat = self.origin_lat
        match self.name:
            case "latlon":
                terms = "longlat"
            case "rotated":
                terms = f"ob_tran +o_proj=longlat +o_lat_p={90 - lat} +o_lon_p=0 +lon_0={lon}"
            case "lambert":
                terms = f"lcc +lat_1={self.parallels[0]} +lat_2={self.parallels[-1]} +lat_0={lat} +lon_0={lon}"
            case "mercator":
                terms = f"merc +lat_ts={self.parallels[0]} +lon_0={lon}"
            case "polar":
                terms = f"stere +lat_0={lat} +lat_ts={self.parallels[0]} +lon_0={lon}"
        return f"+proj={terms} +R={EARTH_RADIUS_M:.0f} +no_defs"

    @property
    def x_period(self) -> float | None:
        """The distance along x that goes once round the earth, or None if x does not repeat."""
        if self.name == "mercator":
            return 2 * math.pi * EARTH_RADIUS_M * math.cos(math.radians(self.parallels[0]))
        return 360.0 if self.in_degrees else None

    @property
    def cone(self) -> float | None:
        """The cone constant n (Snyder 1987, Eq. 15-3): 0 on Mercator, 1 or -1 at a pole, None for a grid in degrees."""
        if self.in_degrees:
            return None
        if self.name == "mercator":
            return 0.0
        if self.name == "polar":
            return math.copysign(1.0, self.origin_lat)
        first = math.radians(self.parallels[0])
        second = math.radians(self.parallels[-1])
        if math.isclose(first, second):
            return math.sin(first)
        cosine_ratio = math.cos(first) / math.cos(second)
        tangent_ratio = math.tan(math.pi / 4 + second / 2) / math.tan(math.pi / 4 + first / 2)
        return math.log(cosine_ratio) / math.log(tangent_ratio)

    def map_factor(self, lat: Floats) -> Floats:
        """Return map length over ground length at each latitude, on a conformal map (Snyder 1987, Eq. 15-4)."""
        cone = self.cone
        assert cone is not None
        hemisphere = -1.0 if cone < 0 else 1.0

        def unscaled(degrees: ArrayLike) -> Floats:
            half_colatitude = np.maximum(np.radians(90 - hemisphere * np.asarray(degrees)) / 2, 1e-12)
            return np.tan(half_colatitude) ** abs(cone) / np.sin(2 * half_colatitude)

        return unscaled(lat) / unscaled(self.parallels[0])

    @cached_property
    def _transformer(self) -> pyproj.Transformer:
        return pyproj.Transformer.from_crs(Projection("latlon").proj_string, self.proj_string, always_xy=True)

    def to_map(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Floats, Floats]:
        """Return the x and y of longitudes and latitudes in degrees."""
        x, y = (lon, lat) if self.name == "latlon" else self._transformer.transform(lon, lat)
        return np.asarray(x, float), np.asarray(y, float)

    def to_lonlat(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """Return the longitudes and latitudes, in degrees, of points on the map."""
        lon, lat = (x, y) if self.name == "latlon" else self._transformer.transform(x, y, direction="INVERSE")
        return np.asarray(lon, float), np.asarray(lat, float)
