"""Grids from WRF's files: wrfinput, wrfout, geo_em and namelist.wps."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from emisbase.etl.config.grids.centres import M_PER_DEGREE, fitted_to_centres, surface
from emisbase.etl.config.grids.stated import GridFile, checked_projection
from emisbase.models.spatial.grid import Domain, Grid
from emisbase.models.spatial.projections import Projection
from emisbase.models.support.errors import BadValue

_MAP_PROJ = {"lambert": 1, "polar": 2, "mercator": 3, "lat-lon": 6}
# WPS takes parallels this near to each other for a tangent cone.
_TANGENT_DEG = 0.1


def _decimal(value: Any) -> float:
    """The short decimal that a single-precision attribute stands for."""
    return float(str(np.float32(value)))


def _projection(terms: Mapping[str, Any]) -> Projection:
    code = int(terms["MAP_PROJ"])
    if code == 6:
        pole_lat, pole_lon = _decimal(terms.get("POLE_LAT", 90)), _decimal(terms.get("POLE_LON", 0))
        if pole_lat == 90:
            return Projection("latlon")
        stand_lon = _decimal(terms["STAND_LON"])
        centre = (-stand_lon, 90 - pole_lat) if pole_lon == 180 else (180 - stand_lon, pole_lat - 90)
        return Projection("rotated", *centre)
    if code not in _MAP_PROJ.values():
        raise BadValue(f"MAP_PROJ is {code}", "Only 1 (Lambert), 2 (polar), 3 (Mercator) and 6 (lat-lon) are known.")
    first = _decimal(terms["TRUELAT1"])
    if code == 3:
        return checked_projection("mercator", _decimal(terms["CEN_LON"]), 0, (first,))
    if code == 2:
        return checked_projection("polar", _decimal(terms["STAND_LON"]), 0, (first,))
    second = _decimal(terms.get("TRUELAT2", first))
    parallels = first, second if abs(second - first) > _TANGENT_DEG else first
    return checked_projection("lambert", _decimal(terms["STAND_LON"]), _decimal(terms["MOAD_CEN_LAT"]), parallels)


def domain_from_wrf(dataset: Any, settings: GridFile) -> Domain:
    attributes = {name: dataset.getncattr(name) for name in dataset.ncattrs()}
    projection = _projection(attributes)
    suffix = "_M" if "XLAT_M" in dataset.variables else ""
    lon, lat = (surface(dataset.variables[name + suffix]) for name in ("XLONG", "XLAT"))
    ny, nx = lat.shape
    dx, dy = (_decimal(attributes[name]) for name in ("DX", "DY"))
    x, y = map(float, projection.to_map(_decimal(attributes["CEN_LON"]), _decimal(attributes["CEN_LAT"])))
    if projection.in_degrees:
        dx, dy = (float(f"{size / M_PER_DEGREE:.6g}") for size in (dx, dy))
        dx, dy = (360 / nx if abs(nx * dx - 360) < dx / 10 else dx), (180 / ny if abs(ny * dy - 180) < dy / 10 else dy)
        x, y = round(x, 4), round(y, 4)
    stated = Grid(projection, x - nx * dx / 2, y - ny * dy / 2, dx, dy, nx, ny, tuple(settings.layer_tops_m))
    grid, stale = fitted_to_centres(stated, lon, lat)
    if stale:
        for name in ("CEN_LAT", "CEN_LON", "WEST-EAST_GRID_DIMENSION", "SOUTH-NORTH_GRID_DIMENSION"):
            attributes.pop(name, None)
    return Domain("", grid, wrf_attributes=attributes, warnings=stale)


def domain_from_namelist(text: str, settings: GridFile) -> Domain:
    import f90nml

    try:
        with warnings.catch_warnings(action="ignore"):
            namelist = f90nml.reads(text)
        geogrid, number = dict(namelist["geogrid"]), settings.domain or 1
        count = namelist.get("share", {}).get("max_dom", np.size(geogrid["e_we"]))
        if number > count or (settings.domain is None and count > 1):
            raise BadValue(f"there are {count} domains", "Choose one, as in domain = 1.")
        terms = {name.upper(): value for name, value in geogrid.items() if name.startswith(("true", "stand", "pole"))}
        terms |= {"MAP_PROJ": _MAP_PROJ.get(geogrid["map_proj"].lower(), 0), "MOAD_CEN_LAT": geogrid["ref_lat"]}
        projection = _projection(terms | {"CEN_LON": geogrid["ref_lon"]})
        if projection.name == "rotated":
            raise BadValue("the grid is rotated, and a namelist has no coordinates to check it by", "Use its geo_em.")
        grid = _nest(geogrid, number, projection, tuple(settings.layer_tops_m))
    except BadValue:
        raise
    except (ValueError, TypeError, IndexError, AssertionError, StopIteration) as error:
        raise BadValue(f"the namelist cannot be read ({error})", "Check that WPS accepts it.") from None
    attributes = {name: np.float32(value) for name, value in terms.items() if name != "MAP_PROJ"}
    return Domain("", grid, wrf_attributes=attributes | {"GRID_ID": np.int32(number)})


def _nest(geogrid: Mapping[str, Any], number: int, projection: Projection, layer_tops_m: tuple[float, ...]) -> Grid:
    def term(name: str) -> Any:
        return np.atleast_1d(geogrid[name]).tolist()[number - 1]

    nx, ny = term("e_we") - 1, term("e_sn") - 1
    if number == 1:
        dx, dy = float(term("dx")), float(term("dy"))
        x, y = map(float, projection.to_map(geogrid["ref_lon"], geogrid["ref_lat"]))
        col, row = geogrid.get("ref_x", (nx + 1) / 2) - 0.5, geogrid.get("ref_y", (ny + 1) / 2) - 0.5
        return Grid(projection, x - col * dx, y - row * dy, dx, dy, nx, ny, layer_tops_m)
    if not 1 <= term("parent_id") < number:
        raise BadValue(f"domain {number} has parent_id {term('parent_id')}", "Give it an earlier domain as parent.")
    parent, ratio = _nest(geogrid, term("parent_id"), projection, layer_tops_m), term("parent_grid_ratio")
    x0, y0 = parent.x0 + (term("i_parent_start") - 1) * parent.dx, parent.y0 + (term("j_parent_start") - 1) * parent.dy
    return replace(parent, x0=x0, y0=y0, dx=parent.dx / ratio, dy=parent.dy / ratio, nx=nx, ny=ny)
