"""Grids from WRF's files: wrfinput, wrfout, geo_em and namelist.wps."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from emisbase.etl.config.grids.centres import M_PER_DEGREE, fitted_to_centres, read_coordinate
from emisbase.etl.config.grids.stated import GridFile, checked_projection
from emisbase.models.spatial.grid import Domain, Grid
from emisbase.models.spatial.projections import Projection
from emisbase.models.support.errors import BadValue

if TYPE_CHECKING:
    import netCDF4

_Geogrid = Mapping[str, Any]
"""The group &geogrid of a namelist, as f90nml reads it: each key has one value, or a list with one for each domain."""

# The attribute MAP_PROJ for each `map_proj` of a namelist.
_MAP_PROJ = {"lambert": 1, "polar": 2, "mercator": 3, "lat-lon": 6}
_UNKNOWN_MAP_PROJ = 0
# WPS takes parallels this near to each other for a tangent cone.
_TANGENT_DEG = 0.1
# The attributes that are wrong in a file that was cut out of a larger one.
_EXTENT_ATTRIBUTES = ("CEN_LAT", "CEN_LON", "WEST-EAST_GRID_DIMENSION", "SOUTH-NORTH_GRID_DIMENSION")


def domain_from_wrf(dataset: netCDF4.Dataset, settings: GridFile) -> Domain:
    """Return the domain of a wrfinput, wrfout or geo_em file, with the attributes that emission files must repeat."""
    attributes = {name: dataset.getncattr(name) for name in dataset.ncattrs()}
    projection = _projection(attributes)
    # A geo_em file calls the cell centres XLONG_M and XLAT_M.
    suffix = "_M" if "XLAT_M" in dataset.variables else ""
    lon = read_coordinate(dataset.variables["XLONG" + suffix])
    lat = read_coordinate(dataset.variables["XLAT" + suffix])
    ny, nx = lat.shape
    stated = _grid_of_attributes(attributes, projection, nx, ny, tuple(settings.layer_tops_m))
    fitted = fitted_to_centres(stated, lon, lat)
    if fitted.warnings:
        for name in _EXTENT_ATTRIBUTES:
            attributes.pop(name, None)
    return Domain("", fitted.grid, wrf_attributes=attributes, warnings=fitted.warnings)


def _grid_of_attributes(
    attributes: Mapping[str, float], projection: Projection, nx: int, ny: int, layer_tops_m: tuple[float, ...]
) -> Grid:
    """Return the grid of `nx` by `ny` cells round the centre that the attributes state."""
    dx = _short_decimal(attributes["DX"])
    dy = _short_decimal(attributes["DY"])
    centre_lon = _short_decimal(attributes["CEN_LON"])
    centre_lat = _short_decimal(attributes["CEN_LAT"])
    centre_x, centre_y = map(float, projection.to_map(centre_lon, centre_lat))
    if projection.in_degrees:
        dx = _step_in_degrees(dx, nx, global_span_deg=360)
        dy = _step_in_degrees(dy, ny, global_span_deg=180)
        centre_x = round(centre_x, 4)
        centre_y = round(centre_y, 4)
    return Grid(projection, centre_x - nx * dx / 2, centre_y - ny * dy / 2, dx, dy, nx, ny, layer_tops_m)


def _step_in_degrees(step_m: float, cells: int, global_span_deg: int) -> float:
    """Return a cell's size in degrees. Cells that span the globe to within a tenth of one are made to span it."""
    step_deg = float(f"{step_m / M_PER_DEGREE:.6g}")
    is_global = abs(cells * step_deg - global_span_deg) < step_deg / 10
    return global_span_deg / cells if is_global else step_deg


def _short_decimal(value: float) -> float:
    """Return the short decimal that a single-precision attribute stands for: 40.1, and not 40.099998."""
    return float(str(np.float32(value)))


def _projection(attributes: Mapping[str, float]) -> Projection:
    """Return the projection that WRF's global attributes describe."""
    code = int(attributes["MAP_PROJ"])
    if code not in _MAP_PROJ.values():
        raise BadValue(f"MAP_PROJ is {code}", "Only 1 (Lambert), 2 (polar), 3 (Mercator) and 6 (lat-lon) are known.")
    if code == _MAP_PROJ["lat-lon"]:
        return _latlon_projection(attributes)
    first_parallel = _short_decimal(attributes["TRUELAT1"])
    if code == _MAP_PROJ["mercator"]:
        return checked_projection("mercator", _short_decimal(attributes["CEN_LON"]), 0, (first_parallel,))
    stand_lon = _short_decimal(attributes["STAND_LON"])
    if code == _MAP_PROJ["polar"]:
        return checked_projection("polar", stand_lon, 0, (first_parallel,))
    second_parallel = _short_decimal(attributes.get("TRUELAT2", first_parallel))
    is_secant = abs(second_parallel - first_parallel) > _TANGENT_DEG
    parallels = (first_parallel, second_parallel if is_secant else first_parallel)
    return checked_projection("lambert", stand_lon, _short_decimal(attributes["MOAD_CEN_LAT"]), parallels)


def _latlon_projection(attributes: Mapping[str, float]) -> Projection:
    """Return WRF's lat-lon projection, which is rotated unless its pole is the earth's."""
    pole_lat = _short_decimal(attributes.get("POLE_LAT", 90))
    pole_lon = _short_decimal(attributes.get("POLE_LON", 0))
    if pole_lat == 90:
        return Projection("latlon")
    stand_lon = _short_decimal(attributes["STAND_LON"])
    # POLE_LON is 180 for a domain in the northern hemisphere, and 0 for one in the southern.
    if pole_lon == 180:
        return Projection("rotated", -stand_lon, 90 - pole_lat)
    return Projection("rotated", 180 - stand_lon, pole_lat - 90)


def domain_from_namelist(text: str, settings: GridFile) -> Domain:
    """Return the only domain of a namelist.wps, or the nest that `domain` chooses."""
    import f90nml

    number = settings.domain or 1
    try:
        with warnings.catch_warnings(action="ignore"):
            namelist = f90nml.reads(text)
        geogrid = dict(namelist["geogrid"])
        domain_count = namelist.get("share", {}).get("max_dom", np.size(geogrid["e_we"]))
        if number > domain_count or (settings.domain is None and domain_count > 1):
            raise BadValue(f"there are {domain_count} domains", "Choose one, as in domain = 1.")
        code = _MAP_PROJ.get(geogrid["map_proj"].lower(), _UNKNOWN_MAP_PROJ)
        angles = _projection_angles(geogrid)
        projection = _projection(angles | {"MAP_PROJ": code, "CEN_LON": geogrid["ref_lon"]})
        if projection.name == "rotated":
            raise BadValue("the grid is rotated, and a namelist has no coordinates to check it by", "Use its geo_em.")
        grid = _namelist_grid(geogrid, number, projection, tuple(settings.layer_tops_m))
    except BadValue:
        # It is a ValueError too, but already says what is wrong.
        raise
    except (ValueError, TypeError, IndexError, AssertionError, StopIteration) as error:
        raise BadValue(f"the namelist cannot be read ({error})", "Check that WPS accepts it.") from None
    attributes = {name: np.float32(angle) for name, angle in angles.items()}
    return Domain("", grid, wrf_attributes=attributes | {"GRID_ID": np.int32(number)})


def _projection_angles(geogrid: _Geogrid) -> dict[str, float]:
    """Return a namelist's truelat, stand_lon, pole and ref_lat values under the names of WRF's attributes."""
    angles = {key.upper(): value for key, value in geogrid.items() if key.startswith(("true", "stand", "pole"))}
    angles["MOAD_CEN_LAT"] = geogrid["ref_lat"]
    return angles


def _namelist_grid(geogrid: _Geogrid, number: int, projection: Projection, layer_tops_m: tuple[float, ...]) -> Grid:
    """Return the grid of domain `number`. Domain 1 is placed by its reference point, and a nest within its parent."""

    def value_of(key: str) -> Any:
        return np.atleast_1d(geogrid[key]).tolist()[number - 1]

    # e_we and e_sn count the edges of the cells.
    nx = value_of("e_we") - 1
    ny = value_of("e_sn") - 1
    if number == 1:
        dx = float(value_of("dx"))
        dy = float(value_of("dy"))
        reference_x, reference_y = map(float, projection.to_map(geogrid["ref_lon"], geogrid["ref_lat"]))
        # ref_x and ref_y count cell centres from 1, and default to the middle of the domain.
        cells_to_west = geogrid.get("ref_x", (nx + 1) / 2) - 0.5
        cells_to_south = geogrid.get("ref_y", (ny + 1) / 2) - 0.5
        x0 = reference_x - cells_to_west * dx
        y0 = reference_y - cells_to_south * dy
        return Grid(projection, x0, y0, dx, dy, nx, ny, layer_tops_m)
    parent_number = value_of("parent_id")
    if not 1 <= parent_number < number:
        raise BadValue(f"domain {number} has parent_id {parent_number}", "Give it an earlier domain as parent.")
    parent = _namelist_grid(geogrid, parent_number, projection, layer_tops_m)
    ratio = value_of("parent_grid_ratio")
    x0 = parent.x0 + (value_of("i_parent_start") - 1) * parent.dx
    y0 = parent.y0 + (value_of("j_parent_start") - 1) * parent.dy
    return replace(parent, x0=x0, y0=y0, dx=parent.dx / ratio, dy=parent.dy / ratio, nx=nx, ny=ny)
