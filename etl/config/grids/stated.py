"""The three forms of a [grid.NAME] table: a grid spelt out, a grid in MONARCH's terms, and a model's file."""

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
# How far a computed number of cells may be from a whole number.
_WHOLE_CELLS_TOLERANCE = 1e-6


def _check_rising(tops: list[float]) -> list[float]:
    if not tops or any(lower >= upper for lower, upper in pairwise([0, *tops])):
        raise ValueError("Give heights above zero, in rising order")
    return tops


LayerTops = Annotated[list[float], AfterValidator(_check_rising), Field(max_length=MOST_LAYERS)]
"""The height of each layer's top, in metres, from the lowest layer up."""

Latitude = Annotated[float, Field(ge=-90, le=90)]


class Position(Settings):
    """A place on the earth, in degrees."""

    lon: float = Field(ge=-360, le=360)
    lat: Latitude


class StatedGrid(Settings):
    """A grid that the project file spells out. Lengths are in degrees for latlon and rotated, and else in metres."""

    projection: ProjectionName
    x0: float  # the west edge
    y0: float  # the south edge
    dx: PositiveFloat
    dy: PositiveFloat
    nx: PositiveInt
    ny: PositiveInt
    layer_tops_m: LayerTops
    standard_parallels: OneOrMore[Latitude] = Field(default=[], max_length=2)  # the latitudes of true scale
    origin: Position | None = None  # where x = y = 0
    pole: Position | None = None  # a rotated grid's north pole, in place of `origin`

    def grid(self) -> Grid:
        projection = self._projection()
        origin_y = 0.0
        if self.origin and self.projection in ("mercator", "polar"):
            # `y0` counts from the origin, but these projections count from the equator or the pole.
            origin_y = float(projection.to_map(self.origin.lon, self.origin.lat)[1])
        y0 = self.y0 + origin_y
        return Grid(projection, self.x0, y0, self.dx, self.dy, self.nx, self.ny, tuple(self.layer_tops_m))

    def _projection(self) -> Projection:
        self._check_projection_keys()
        if self.pole:
            return projection_with_pole(self.pole.lon, self.pole.lat)
        if self.origin is None:
            return Projection(self.projection)
        return checked_projection(self.projection, self.origin.lon, self.origin.lat, tuple(self.standard_parallels))

    def _check_projection_keys(self) -> None:
        """Refuse a grid that lacks a key of its projection, or has a key of another projection."""
        needed: set[str]
        if self.projection == "latlon":
            needed = set()
        elif self.projection == "rotated":
            needed = {"pole"} if self.pole else {"origin"}
        else:
            needed = {"standard_parallels", "origin"}
        given = {key for key in ("standard_parallels", "origin", "pole") if getattr(self, key)}
        if given != needed:
            keys = " and ".join(sorted(needed)) or "none of standard_parallels, origin and pole"
            raise BadValue(f"a {self.projection} grid takes {keys}", "Add or remove those keys.")


class MonarchGrid(Settings):
    """A rotated grid in MONARCH's own terms, in degrees. It is symmetric about its centre."""

    projection: Literal["rotated"] = "rotated"
    centre_lat: Latitude
    centre_lon: float
    west_boundary: NegativeFloat  # the rotated longitude of the westernmost cells' centres
    south_boundary: NegativeFloat  # the rotated latitude of the southernmost cells' centres
    inc_rlat: PositiveFloat  # a cell's height
    inc_rlon: PositiveFloat  # a cell's width
    layer_tops_m: LayerTops

    def grid(self) -> Grid:
        dx = self.inc_rlon
        dy = self.inc_rlat
        nx = 1 - 2 * self.west_boundary / dx
        ny = 1 - 2 * self.south_boundary / dy
        if nx * ny > MOST_CELLS:
            raise BadValue(f"{nx:g} x {ny:g} cells are too many", f"A grid may have {MOST_CELLS:,} cells.")
        if max(abs(nx - round(nx)), abs(ny - round(ny))) > _WHOLE_CELLS_TOLERANCE:
            raise BadValue(f"these give {nx:g} x {ny:g} cells", "Make twice each boundary a multiple of its step.")
        projection = Projection("rotated", self.centre_lon, self.centre_lat)
        x0 = self.west_boundary - dx / 2
        y0 = self.south_boundary - dy / 2
        return Grid(projection, x0, y0, dx, dy, round(nx), round(ny), tuple(self.layer_tops_m))


class GridFile(Settings):
    """A grid that is read from the file that defines a model's domain."""

    path: str
    layer_tops_m: LayerTops
    name: str | None = None  # which grid of a GRIDDESC; with an MCIP file, the GDNAM to write
    domain: PositiveInt | None = None  # which nest of a namelist.wps, from 1


def projection_with_pole(pole_lon: float, pole_lat: float) -> Projection:
    """Return the rotated projection that has its north pole at this position."""
    return Projection("rotated", pole_lon % 360 - 180, 90 - pole_lat)


def checked_projection(name: ProjectionName, lon: float, lat: float, parallels: tuple[float, ...]) -> Projection:
    """Return the projection with its origin at `lon` and `lat`, and refuse standard parallels that do not suit it.

    Mercator has y = 0 on the equator and polar stereographic at the pole, whatever `lat` is.
    """
    if name == "rotated":
        return Projection(name, lon, lat)
    if name == "lambert":
        in_one_hemisphere = parallels[0] * parallels[-1] > 0
        usable = in_one_hemisphere and max(map(abs, parallels)) < 90
        parallels = (min(parallels), max(parallels))
    elif name == "mercator":
        usable = len(set(parallels)) == 1 and abs(parallels[0]) != 90
        parallels = parallels[:1]
        lat = 0.0
    else:
        usable = len(set(parallels)) == 1 and parallels[0] != 0
        parallels = parallels[:1]
        lat = 90.0 if parallels[0] > 0 else -90.0
    if not usable:
        raise BadValue(
            f"the standard parallels {list(parallels)} do not suit a {name} grid",
            "Lambert takes two in one hemisphere; Mercator and polar take the one latitude of true scale.",
        )
    return Projection(name, lon, lat, parallels)
