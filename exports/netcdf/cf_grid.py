"""The coordinates, cell bounds and projection of a grid, as the CF-1.8 conventions describe them."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import UTC, datetime

import numpy as np

from emisbase.exports.netcdf.file import Header
from emisbase.exports.times import as_datetime
from emisbase.models.spatial.grid import Grid
from emisbase.models.spatial.projections import EARTH_RADIUS_M, Projection
from emisbase.models.support.arrays import Floats, Hours

# The dimensions and variables that describe the grid. No species may have one of these names.
COORDINATE_NAMES = (
    *("time", "layer", "x", "y", "lon", "lat", "crs", "cell_area", "nv", "corner"),
    *("time_bnds", "layer_bnds", "x_bnds", "y_bnds", "lon_bnds", "lat_bnds"),
)
LONGITUDE = {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"}
LATITUDE = {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"}


def define_cf_grid(header: Header, grid: Grid, time_edges: Hours, title: str, provenance: Mapping[str, str]) -> None:
    """Define the global attributes, the horizontal grid, and a time axis whose steps lie between `time_edges`."""
    history = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} written by emisbase"
    header.attributes({"Conventions": "CF-1.8", "title": title, "source": "emisbase", "history": history, **provenance})
    header.dimensions(time=len(time_edges) - 1, y=grid.ny, x=grid.nx, nv=2)
    _define_time(header, time_edges)
    _define_map_axes(header, grid)
    if grid.projection.name != "latlon":
        _define_lon_lat(header, grid)
    header.variable("crs", "i4", [], 0, **_grid_mapping(grid.projection), earth_radius=EARTH_RADIUS_M)
    area_attributes = {"standard_name": "cell_area", "units": "m2", **grid_references(grid)}
    header.variable("cell_area", "f8", ["y", "x"], grid.cell_area_m2, **area_attributes)


def grid_references(grid: Grid) -> dict[str, str]:
    """Return the attributes that tie a variable to its grid."""
    if grid.projection.name == "latlon":
        return {"grid_mapping": "crs"}
    return {"grid_mapping": "crs", "coordinates": "lat lon"}


def time_units(start: np.datetime64) -> dict[str, str]:
    """Return the attributes of a time axis that counts hours from `start`."""
    return {"units": f"hours since {as_datetime(start):%Y-%m-%d %H:%M:%S}", "calendar": "standard"}


def bounds_between(edges: Floats) -> Floats:
    """Turn n + 1 edges into the lower and upper bounds of n intervals, as (n, 2)."""
    return np.column_stack([edges[:-1], edges[1:]])


def _define_time(header: Header, edges: Hours) -> None:
    hours = (edges - edges[0]).astype("timedelta64[h]").astype(float)
    attributes = {"standard_name": "time", "axis": "T", "bounds": "time_bnds", **time_units(edges[0])}
    header.variable("time", "f8", ["time"], hours[:-1], **attributes)
    header.variable("time_bnds", "f8", ["time", "nv"], bounds_between(hours))


def _define_map_axes(header: Header, grid: Grid) -> None:
    """Define x and y, in the projection's own units."""
    if grid.projection.name == "latlon":
        x_attributes = LONGITUDE
        y_attributes = LATITUDE
    elif grid.projection.name == "rotated":
        x_attributes = {"standard_name": "grid_longitude", "units": "degrees"}
        y_attributes = {"standard_name": "grid_latitude", "units": "degrees"}
    else:
        x_attributes = {"standard_name": "projection_x_coordinate", "units": "m"}
        y_attributes = {"standard_name": "projection_y_coordinate", "units": "m"}
    header.variable("x", "f8", ["x"], grid.x, axis="X", bounds="x_bnds", **x_attributes)
    header.variable("x_bnds", "f8", ["x", "nv"], bounds_between(grid.x_edges))
    header.variable("y", "f8", ["y"], grid.y, axis="Y", bounds="y_bnds", **y_attributes)
    header.variable("y_bnds", "f8", ["y", "nv"], bounds_between(grid.y_edges))


def _define_lon_lat(header: Header, grid: Grid) -> None:
    """Define the true longitude and latitude of each cell's centre and corners."""
    lon, lat = grid.centres
    corner_lon, corner_lat = grid.corners()
    # Four corners cannot bound a cell that holds a pole: its centre is nearer to the pole than any of them.
    has_bounds = (np.abs(lat) <= np.abs(corner_lat).max(axis=-1)).all()
    header.dimensions(corner=4)

    def define(name: str, centres: Floats, corners: Floats, attributes: Mapping[str, str]) -> None:
        if has_bounds:
            header.variable(name, "f8", ["y", "x"], centres, **attributes, bounds=f"{name}_bnds")
            header.variable(f"{name}_bnds", "f8", ["y", "x", "corner"], corners)
        else:
            header.variable(name, "f8", ["y", "x"], centres, **attributes)

    define("lon", lon, corner_lon, LONGITUDE)
    define("lat", lat, corner_lat, LATITUDE)


def _grid_mapping(projection: Projection) -> dict[str, object]:
    """Return the attributes of the variable `crs`, which name the projection and give its parameters."""
    parallels_and_offsets = {
        "standard_parallel": list(dict.fromkeys(projection.parallels)),
        "false_easting": 0.0,
        "false_northing": 0.0,
    }
    match projection.name:
        case "latlon":
            return {"grid_mapping_name": "latitude_longitude"}
        case "rotated":
            return {"grid_mapping_name": "rotated_latitude_longitude", **_rotated_pole(projection)}
        case "lambert":
            return {
                "grid_mapping_name": "lambert_conformal_conic",
                "longitude_of_central_meridian": projection.origin_lon,
                "latitude_of_projection_origin": projection.origin_lat,
                **parallels_and_offsets,
            }
        case "mercator":
            return {
                "grid_mapping_name": "mercator",
                "longitude_of_projection_origin": projection.origin_lon,
                **parallels_and_offsets,
            }
        case "polar":
            return {
                "grid_mapping_name": "polar_stereographic",
                "straight_vertical_longitude_from_pole": projection.origin_lon,
                "latitude_of_projection_origin": projection.origin_lat,
                **parallels_and_offsets,
            }


def _rotated_pole(projection: Projection) -> dict[str, float]:
    """Return where a rotated grid's north pole lies, which is 90 degrees north of the grid's centre."""
    if projection.origin_lat >= 0:
        return {
            "grid_north_pole_longitude": projection.origin_lon % 360 - 180,
            "grid_north_pole_latitude": 90 - projection.origin_lat,
        }
    # South of the equator the pole lies on the centre's own meridian, and the rotated longitudes start opposite it.
    return {
        "grid_north_pole_longitude": projection.origin_lon,
        "grid_north_pole_latitude": 90 + projection.origin_lat,
        "north_pole_grid_longitude": 180.0,
    }
