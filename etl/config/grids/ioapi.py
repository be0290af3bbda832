"""Grids from the Models-3 I/O API, which CMAQ uses: a GRIDDESC, or the header of an MCIP file."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from emisbase.etl.config.grids.centres import fitted_to_centres, read_coordinate
from emisbase.etl.config.grids.stated import KNOWN_FILES, GridFile, checked_projection
from emisbase.models.spatial.grid import Domain, Grid
from emisbase.models.spatial.projections import Projection
from emisbase.models.support.errors import BadValue, did_you_mean

if TYPE_CHECKING:
    import netCDF4

# The projection's type, its three angles, and the longitude and latitude at which x = y = 0.
_PROJECTION_KEYS = ("GDTYP", "P_ALP", "P_BET", "P_GAM", "XCENT", "YCENT")
# The south-west corner, the size of a cell, and the numbers of columns and rows.
_CELL_KEYS = ("XORIG", "YORIG", "XCELL", "YCELL", "NCOLS", "NROWS")
# The values of GDTYP.
_LATLON = 1
_LAMBERT = 2
_POLAR = 6
_MERCATOR = 7
# Only MCIP's files for the cell corners hold these.
_DOT_FILE_VARIABLES = {"LATD", "UWIND", "UWINDC"}
# A name in quotes, or a value up to the next space or comma.
_GRIDDESC_ITEM = re.compile(r"'([^']*)'|\"([^\"]*)\"|([^\s,]+)")


def grid_of_header(header: Mapping[str, float], layer_tops_m: Sequence[float]) -> Grid:
    """Return the grid that an I/O API header describes with the attributes GDTYP to YCENT and XORIG to NROWS."""
    grid_type, alpha, beta, gamma, centre_lon, centre_lat = (float(header[key]) for key in _PROJECTION_KEYS)
    projection = _projection(grid_type, alpha, beta, gamma, centre_lat)
    if grid_type == _LATLON:
        centre_lon = centre_lat = 0
    # The header's corner counts from its centre, which need not be the projection's origin.
    centre_x, centre_y = (round(float(value), 6) for value in projection.to_map(centre_lon, centre_lat))
    x0, y0, dx, dy, nx, ny = (float(header[key]) for key in _CELL_KEYS)
    if not all(0 < size < math.inf for size in (dx, dy, nx, ny)):
        raise BadValue(f"the grid has {nx:g} x {ny:g} cells of {dx:g} x {dy:g}", "Give numbers above zero.")
    return Grid(projection, centre_x + x0, centre_y + y0, dx, dy, int(nx), int(ny), tuple(layer_tops_m))


def _projection(grid_type: float, alpha: float, beta: float, gamma: float, centre_lat: float) -> Projection:
    """Return the projection of a GDTYP. `gamma` is the central meridian; `alpha` and `beta` depend on the type."""
    if grid_type == _LATLON:
        return Projection("latlon")
    if grid_type == _LAMBERT:
        return checked_projection("lambert", gamma, centre_lat, parallels=(alpha, beta))
    if grid_type == _POLAR:
        # `alpha` is 1 for the north pole and -1 for the south pole.
        return checked_projection("polar", gamma, 0, parallels=(abs(beta) * alpha,))
    if grid_type == _MERCATOR:
        return checked_projection("mercator", gamma, 0, parallels=(alpha,))
    raise BadValue(f"GDTYP is {grid_type:g}", "Only 1 (lat-lon), 2 (Lambert), 6 (polar) and 7 (Mercator) are known.")


def domain_from_ioapi(dataset: netCDF4.Dataset, settings: GridFile) -> Domain:
    """Return the domain of an MCIP file, with the header that emission files for it must repeat."""
    stored = {name: dataset.getncattr(name) for name in dataset.ncattrs()}
    if dataset.variables.keys() & _DOT_FILE_VARIABLES:
        raise BadValue("the grid is that of the cell corners (a DOT file)", "Use GRIDCRO2D, METCRO2D or METCRO3D.")
    header = {key: stored[key] for key in _PROJECTION_KEYS + _CELL_KEYS}
    header["NCOLS"] = len(dataset.dimensions["COL"])
    header["NROWS"] = len(dataset.dimensions["ROW"])
    grid = grid_of_header(header, settings.layer_tops_m)
    warnings: tuple[str, ...] = ()
    if "LON" in dataset.variables and "LAT" in dataset.variables:
        lon = read_coordinate(dataset.variables["LON"])
        lat = read_coordinate(dataset.variables["LAT"])
        fitted, warnings = fitted_to_centres(grid, lon, lat)
        header["XORIG"] = header["XORIG"] + fitted.x0 - grid.x0
        header["YORIG"] = header["YORIG"] + fitted.y0 - grid.y0
        grid = fitted
    elif (grid.nx, grid.ny) != (stored["NCOLS"], stored["NROWS"]):
        raise BadValue("the header has other sizes than the data, so the file was cut down", "Use the GRIDDESC.")
    # Only a three-dimensional file with enough layers has the vertical levels to copy.
    if stored["NLAYS"] >= max(grid.layers, 2):
        header["VGTYP"] = stored["VGTYP"]
        header["VGTOP"] = stored["VGTOP"]
        header["VGLVLS"] = stored["VGLVLS"][: grid.layers + 1]
    if settings.name:
        header["GDNAM"] = settings.name
    return Domain("", grid, ioapi_attributes=header, warnings=warnings)


def domain_from_griddesc(text: str, settings: GridFile) -> Domain:
    """Return the domain of a GRIDDESC's only grid, or of the one that `name` chooses.

    The file has a section of projections and then one of grids, each of which names its projection.
    """
    lines = _griddesc_lines(text)
    projections = _read_section(lines)
    grids = _read_section(lines)
    name = _choose_grid(list(grids), settings.name)
    projection_name, *cell_items = grids[name]
    if projection_name.strip() not in projections:
        raise BadValue(f"the grid '{name}' names the undefined projection '{projection_name}'", "Define it there.")
    header = _parse_numbers(_PROJECTION_KEYS, projections[projection_name.strip()])
    header |= _parse_numbers(_CELL_KEYS, cell_items)
    grid = grid_of_header(header, settings.layer_tops_m)
    return Domain("", grid, ioapi_attributes=header | {"GDNAM": name})


def _griddesc_lines(text: str) -> Iterator[list[str]]:
    """Yield the items of each line, past the first line (a header), empty lines and comments."""
    for line in text.splitlines()[1:]:
        items = ["".join(groups) for groups in _GRIDDESC_ITEM.findall(line)]
        if items and not items[0].startswith("!"):
            yield items


def _read_section(lines: Iterator[list[str]]) -> dict[str, list[str]]:
    """Return a section's values by name. It has pairs of lines, a name and then its values, up to a blank name."""
    section = {}
    for items in lines:
        name = items[0].strip()
        if not name:
            break
        section[name] = next(lines, [""])
    return section


def _choose_grid(names: list[str], wanted: str | None) -> str:
    if not names:
        raise BadValue("no grid is defined", KNOWN_FILES)
    if not wanted and len(names) == 1:
        return names[0]
    if wanted not in names:
        fault = f"there is no grid '{wanted}'" if wanted else f"there are {len(names)} grids"
        raise BadValue(fault, f'Choose one with name = "NAME". {did_you_mean(wanted or "", names)}')
    return wanted


def _parse_numbers(keys: Sequence[str], items: Sequence[str]) -> dict[str, float]:
    """Return a line's first items as numbers, by key. Fortran may write 1.0E3 as 1.0D3."""
    try:
        return {key: float(items[index].upper().replace("D", "E")) for index, key in enumerate(keys)}
    except (ValueError, IndexError):
        raise BadValue(f"'{' '.join(items)}' is not {' '.join(keys)}", "Correct that line.") from None
