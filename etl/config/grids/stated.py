"""Grids that the project file spells out."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, NegativeFloat, PositiveFloat, PositiveInt

from emisbase.etl.config.settings import OneOrMore, Settings
from emisbase.models.spatial.grid import MOST_CELLS, Grid
from emisbase.models.spatial.projections import Projection, ProjectionName
from emisbase.models.support.errors import BadValue

MOST_LAYERS = 200
KNOWN_FILES = "Give a wrfinput, geo_em, namelist.wps, GRIDDESC, MCIP or MONARCH file."


def _rising(tops: list[float]) -> list[float]:
    if not tops or any(lower >= upper for lower, upper in pairwise([0, *tops])):
        raise ValueError("Give heights above zero, in rising order")
    return tops


LayerTops = Annotated[list[float], AfterValidator(_rising), Field(max_length=MOST_LAYERS)]
Latitude = Annotated[float, Field(ge=-90, le=90)]


class Position(Settings):
    lon: float = Field(ge=-360, le=360)
    lat: Latitude


class StatedGrid(Settings):
    projection: ProjectionName
    x0: float
    y0: float
    dx: PositiveFloat
    dy: PositiveFloat
    nx: PositiveInt
    ny: PositiveInt
    layer_tops_m: LayerTops
    standard_parallels: OneOrMore[Latitude] = Field(default=[], max_length=2)
    origin: Position | None = None
    pole: Position | None = None

    def grid(self) -> Grid:
        projection, north = self._projection(), 0.0
        if self.origin and self.projection in ("mercator", "polar"):
            north = float(projection.to_map(self.origin.lon, self.origin.lat)[1])
        return Grid(projection, self.x0, self.y0 + north, self.dx, self.dy, self.nx, self.ny, tuple(self.layer_tops_m))

    def _projection(self) -> Projection:
        name, parallels = self.projection, tuple(self.standard_parallels)
        given = {key for key in ("standard_parallels", "origin", "pole") if getattr(self, key)}
        needed = {"latlon": set(), "rotated": {"pole" if self.pole else "origin"}}
        wanted = needed.get(name, {"standard_parallels", "origin"})
        if given != wanted:
            keys = " and ".join(sorted(wanted)) or "none of standard_parallels, origin and pole"
            raise BadValue(f"a {name} grid takes {keys}", "Add or remove those keys.")
        if self.pole:
            return Projection(name, self.pole.lon % 360 - 180, 90 - self.pole.lat)
        if self.origin is None:
            return Projection(name)
        return checked_projection(name, self.origin.lon, self.origin.lat, parallels)


def checked_projection(name: ProjectionName, lon: float, lat: float, parallels: tuple[float, ...]) -> Projection:
    """Mercator has y = 0 on the equator and polar stereographic at the pole, whatever `lat` is."""
    if name == "rotated":
        return Projection(name, lon, lat)
    if name == "lambert":
        usable = parallels[0] * parallels[-1] > 0 and max(map(abs, parallels)) < 90
        parallels = (min(parallels), max(parallels))
    else:
        usable = len(set(parallels)) == 1 and abs(parallels[0]) != (90 if name == "mercator" else 0)
        lat, parallels = (0.0 if name == "mercator" else 90.0 if parallels[0] > 0 else -90.0), parallels[:1]
    if not usable:
        raise BadValue(
            f"the standard parallels {list(parallels)} do not suit a {name} grid",
            "Lambert takes two in one hemisphere; Mercator and polar take the one latitude of true scale.",
        )
    return Projection(name, lon, lat, parallels)


class MonarchGrid(Settings):
    """A rotated grid in MONARCH's own terms. The boundaries are the centres of the outermost cells."""

    projection: Literal["rotated"] = "rotated"
    centre_lat: Latitude
    centre_lon: float
    west_boundary: NegativeFloat
    south_boundary: NegativeFloat
    inc_rlat: PositiveFloat
    inc_rlon: PositiveFloat
    layer_tops_m: LayerTops

    def grid(self) -> Grid:
        dx, dy = self.inc_rlon, self.inc_rlat
        nx, ny = 1 - 2 * self.west_boundary / dx, 1 - 2 * self.south_boundary / dy
        if nx * ny > MOST_CELLS:
            raise BadValue(f"{nx:g} x {ny:g} cells are too many", f"A grid may have {MOST_CELLS:,} cells.")
        if max(abs(nx - round(nx)), abs(ny - round(ny))) > 1e-6:
            raise BadValue(f"these give {nx:g} x {ny:g} cells", "Make twice each boundary a multiple of its step.")
        projection = Projection("rotated", self.centre_lon, self.centre_lat)
        corner = self.west_boundary - dx / 2, self.south_boundary - dy / 2
        return Grid(projection, *corner, dx, dy, round(nx), round(ny), tuple(self.layer_tops_m))


class GridFile(Settings):
    """`name` picks a grid of a GRIDDESC, and `domain` a nest of a namelist."""

    path: str
    layer_tops_m: LayerTops
    name: str | None = None
    domain: PositiveInt | None = None
