"""Grids from the Models-3 I/O API: a GRIDDESC, or the header of an MCIP file."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from emisbase.etl.config.grids.centres import fitted_to_centres, surface
from emisbase.etl.config.grids.stated import KNOWN_FILES, GridFile, checked_projection
from emisbase.models.spatial.grid import Domain, Grid
from emisbase.models.spatial.projections import Projection
from emisbase.models.support.errors import BadValue, did_you_mean

_PROJECTION = ("GDTYP", "P_ALP", "P_BET", "P_GAM", "XCENT", "YCENT")
_CELLS = ("XORIG", "YORIG", "XCELL", "YCELL", "NCOLS", "NROWS")
_ITEM = re.compile(r"'([^']*)'|\"([^\"]*)\"|([^\s,]+)")


def grid_of_header(header: Mapping[str, Any], layer_tops_m: Sequence[float]) -> Grid:
    kind, alpha, beta, gamma, x_centre, y_centre = (float(header[name]) for name in _PROJECTION)
    match kind:
        case 1:
            projection, x_centre, y_centre = Projection("latlon"), 0, 0
        case 2:
            projection = checked_projection("lambert", gamma, y_centre, (alpha, beta))
        case 6:
            projection = checked_projection("polar", gamma, 0, (abs(beta) * alpha,))
        case 7:
            projection = checked_projection("mercator", gamma, 0, (alpha,))
        case _:
            raise BadValue(f"GDTYP is {kind:g}", "Only 1 (lat-lon), 2 (Lambert), 6 (polar) and 7 (Mercator) are known.")
    x, y = (round(float(shift), 6) for shift in projection.to_map(x_centre, y_centre))
    x0, y0, dx, dy, nx, ny = (float(header[name]) for name in _CELLS)
    if not all(0 < size < math.inf for size in (dx, dy, nx, ny)):
        raise BadValue(f"the grid has {nx:g} x {ny:g} cells of {dx:g} x {dy:g}", "Give numbers above zero.")
    return Grid(projection, x + x0, y + y0, dx, dy, int(nx), int(ny), tuple(layer_tops_m))


def domain_from_ioapi(dataset: Any, settings: GridFile) -> Domain:
    stored = {name: dataset.getncattr(name) for name in dataset.ncattrs()}
    if dataset.variables.keys() & {"LATD", "UWIND", "UWINDC"}:
        raise BadValue("the grid is that of the cell corners (a DOT file)", "Use GRIDCRO2D, METCRO2D or METCRO3D.")
    header = {name: stored[name] for name in _PROJECTION + _CELLS}
    header |= {"NCOLS": len(dataset.dimensions["COL"]), "NROWS": len(dataset.dimensions["ROW"])}
    grid, stale = grid_of_header(header, settings.layer_tops_m), tuple[str, ...]()
    if {"LON", "LAT"} <= dataset.variables.keys():
        fitted, stale = fitted_to_centres(grid, *(surface(dataset.variables[name]) for name in ("LON", "LAT")))
        header |= {"XORIG": header["XORIG"] + fitted.x0 - grid.x0, "YORIG": header["YORIG"] + fitted.y0 - grid.y0}
        grid = fitted
    elif (grid.nx, grid.ny) != (stored["NCOLS"], stored["NROWS"]):
        raise BadValue("the header has other sizes than the data, so the file was cut down", "Use the GRIDDESC.")
    if stored["NLAYS"] >= max(grid.layers, 2):
        header |= {"VGTYP": stored["VGTYP"], "VGTOP": stored["VGTOP"], "VGLVLS": stored["VGLVLS"][: grid.layers + 1]}
    if settings.name:
        header["GDNAM"] = settings.name
    return Domain("", grid, ioapi_attributes=header, warnings=stale)


def domain_from_griddesc(text: str, settings: GridFile) -> Domain:
    lines = (items for line in text.splitlines()[1:] if (items := ["".join(found) for found in _ITEM.findall(line)]))
    lines = (items for items in lines if not items[0].startswith("!"))
    projections, grids = dict(_section(lines)), dict(_section(lines))
    if not grids:
        raise BadValue("no grid is defined", KNOWN_FILES)
    name = settings.name or (next(iter(grids)) if len(grids) == 1 else "")
    if name not in grids:
        fault = f"there is no grid '{name}'" if name else f"there are {len(grids)} grids"
        raise BadValue(fault, f'Choose one with name = "NAME". {did_you_mean(name, grids)}')
    projection, *cells = grids[name]
    if projection.strip() not in projections:
        raise BadValue(f"the grid '{name}' names the undefined projection '{projection}'", "Define it there.")
    header = _numbers(_PROJECTION, projections[projection.strip()]) | _numbers(_CELLS, cells)
    return Domain("", grid_of_header(header, settings.layer_tops_m), ioapi_attributes=header | {"GDNAM": name})


def _section(lines: Iterator[list[str]]) -> Iterator[tuple[str, list[str]]]:
    """Pairs of lines, a name and then its values, up to a blank name."""
    for items in lines:
        if not items[0].strip():
            return
        yield items[0].strip(), next(lines, [""])


def _numbers(names: Sequence[str], items: Sequence[str]) -> dict[str, float]:
    try:
        return {name: float(items[index].upper().replace("D", "E")) for index, name in enumerate(names)}
    except (ValueError, IndexError):
        raise BadValue(f"'{' '.join(items)}' is not {' '.join(names)}", "Correct that line.") from None
