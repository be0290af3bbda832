"""A grid as CF-1.8 describes it."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

import numpy as np

from emisbase.exports.formats.base import moment
from emisbase.exports.netcdf.file import Header
from emisbase.models.spatial.grid import Grid
from emisbase.models.spatial.projections import EARTH_RADIUS_M, Projection
from emisbase.models.support.arrays import Floats, Hours

COORDINATE_NAMES = (
    *("time", "layer", "x", "y", "lon", "lat", "crs", "cell_area", "nv", "corner"),
    *("time_bnds", "layer_bnds", "x_bnds", "y_bnds", "lon_bnds", "lat_bnds"),
)
LONGITUDE = {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"}
LATITUDE = {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"}


def grid_mapping(projection: Projection) -> dict[str, Any]:
    lon, lat, parallels = projection.origin_lon, projection.origin_lat, list(dict.fromkeys(projection.parallels))
    flat = {"standard_parallel": parallels, "false_easting": 0.0, "false_northing": 0.0}
    # South of the equator the pole lies on the centre's own meridian, and the rotated longitudes start opposite it.
    pole = (lon % 360 - 180, 90 - lat, {}) if lat >= 0 else (lon, 90 + lat, {"north_pole_grid_longitude": 180.0})
    mappings: dict[str, tuple[str, dict[str, Any]]] = {
        "latlon": ("latitude_longitude", {}),
        "rotated": (
            "rotated_latitude_longitude",
            {"grid_north_pole_longitude": pole[0], "grid_north_pole_latitude": pole[1], **pole[2]},
        ),
        "lambert": (
            "lambert_conformal_conic",
            {"longitude_of_central_meridian": lon, "latitude_of_projection_origin": lat, **flat},
        ),
        "mercator": ("mercator", {"longitude_of_projection_origin": lon, **flat}),
        "polar": (
            "polar_stereographic",
            {"straight_vertical_longitude_from_pole": lon, "latitude_of_projection_origin": lat, **flat},
        ),
    }
    name, terms = mappings[projection.name]
    return {"grid_mapping_name": name, **terms}


def on_grid(grid: Grid) -> dict[str, str]:
    """The attributes that tie a variable to its grid."""
    return {"grid_mapping": "crs", **({} if grid.projection.name == "latlon" else {"coordinates": "lat lon"})}


def pairs(edges: Floats) -> Floats:
    return np.column_stack([edges[:-1], edges[1:]])


def define_frame(header: Header, grid: Grid, edges: Hours, title: str, provenance: Mapping[str, str]) -> None:
    """Global attributes, the horizontal grid, and a time axis whose steps lie between `edges`."""
    history = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} written by emisbase"
    header.attributes({"Conventions": "CF-1.8", "title": title, "source": "emisbase", "history": history, **provenance})
    header.dimensions(time=len(edges) - 1, y=grid.ny, x=grid.nx, nv=2)
    hours = (edges - edges[0]).astype("timedelta64[h]").astype(float)
    clock = {"units": f"hours since {moment(edges[0]):%Y-%m-%d %H:%M:%S}", "calendar": "standard"}
    header.variable("time", "f8", ["time"], hours[:-1], standard_name="time", axis="T", bounds="time_bnds", **clock)
    header.variable("time_bnds", "f8", ["time", "nv"], pairs(hours))
    _define_axes(header, grid)
    header.variable("crs", "i4", [], 0, **grid_mapping(grid.projection), earth_radius=EARTH_RADIUS_M)
    area = {"standard_name": "cell_area", "units": "m2", **on_grid(grid)}
    header.variable("cell_area", "f8", ["y", "x"], grid.cell_area_m2, **area)


def _define_axes(header: Header, grid: Grid) -> None:
    name = grid.projection.name
    if name == "latlon":
        x, y = LONGITUDE, LATITUDE
    elif name == "rotated":
        x, y = ({"standard_name": f"grid_{axis}", "units": "degrees"} for axis in ("longitude", "latitude"))
    else:
        x, y = ({"standard_name": f"projection_{axis}_coordinate", "units": "m"} for axis in "xy")
    for axis, centres, edges, attributes in (("x", grid.x, grid.x_edges, x), ("y", grid.y, grid.y_edges, y)):
        header.variable(axis, "f8", [axis], centres, axis=axis.upper(), bounds=f"{axis}_bnds", **attributes)
        header.variable(f"{axis}_bnds", "f8", [axis, "nv"], pairs(edges))
    if name != "latlon":
        _define_positions(header, grid)


def _define_positions(header: Header, grid: Grid) -> None:
    corners = grid.corners()
    # Four corners cannot bound a cell that holds a pole.
    bounded = (np.abs(grid.centres[1]) <= np.abs(corners[1]).max(axis=-1)).all()
    header.dimensions(corner=4)
    for axis, centres, bounds, names in zip(("lon", "lat"), grid.centres, corners, (LONGITUDE, LATITUDE), strict=True):
        header.variable(axis, "f8", ["y", "x"], centres, **names, **({"bounds": f"{axis}_bnds"} if bounded else {}))
        if bounded:
            header.variable(f"{axis}_bnds", "f8", ["y", "x", "corner"], bounds)
