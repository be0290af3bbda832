"""Headers of the Models-3 I/O API, through which CMAQ reads its files, and GRIDDESC files."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from emisbase.exports.netcdf.file import Header
from emisbase.exports.times import as_datetime
from emisbase.models.spatial.grid import Domain
from emisbase.models.spatial.projections import Projection
from emisbase.models.support.arrays import Hours
from emisbase.models.support.errors import BadValue

DIMENSIONS = ("TSTEP", "LAY", "ROW", "COL")
NAME_LENGTH = 16
MISSING = -9999

_LINE_LENGTH = 80
_DESCRIPTION_LINES = 60  # in FILEDESC and HISTORY
_MOST_LAYERS = 100

# The library's codes.
_LATLON, _LAMBERT, _POLAR, _MERCATOR = 1, 2, 6, 7  # GDTYP
_METRES_ABOVE_GROUND = 6  # VGTYP
_GRIDDED_FILE = 1  # FTYPE
_ONE_HOUR = 10000  # TSTEP, as HHMMSS
_BOUNDARY_CELLS = 1  # NTHIK

_PROJECTION_REALS = ("P_ALP", "P_BET", "P_GAM", "XCENT", "YCENT")
_GRID_REALS = ("XORIG", "YORIG", "XCELL", "YCELL")


class GridDescription(NamedTuple):
    """A grid under the names of the I/O API's global attributes."""

    GDNAM: str  # the grid's name
    GDTYP: int  # the kind of projection, which gives the next three their meaning
    P_ALP: float
    P_BET: float
    P_GAM: float
    XCENT: float  # the longitude and latitude at which x = y = 0
    YCENT: float
    XORIG: float  # the south-west corner, in map units
    YORIG: float
    XCELL: float  # a cell's size, in map units
    YCELL: float
    NCOLS: int
    NROWS: int
    VGTYP: int  # the kind of vertical coordinate
    VGTOP: float  # the model's top, for sigma coordinates
    VGLVLS: Sequence[float]  # the layers' edges, from the ground up


def grid_description(domain: Domain) -> GridDescription:
    """Describe a grid in the I/O API's terms. What the grid's own file said is repeated as it stood."""
    grid = domain.grid
    grid_type, alpha, beta = _projection_parameters(grid.projection)
    if grid.layers > _MOST_LAYERS:
        raise BadValue(f"the grid has {grid.layers} layers", f"The I/O API takes {_MOST_LAYERS}.")
    derived = GridDescription(
        GDNAM=domain.name,
        GDTYP=grid_type,
        P_ALP=alpha,
        P_BET=beta,
        P_GAM=grid.projection.origin_lon,
        XCENT=grid.projection.origin_lon,
        YCENT=grid.projection.origin_lat,
        XORIG=grid.x0,
        YORIG=grid.y0,
        XCELL=grid.dx,
        YCELL=grid.dy,
        NCOLS=grid.nx,
        NROWS=grid.ny,
        VGTYP=_METRES_ABOVE_GROUND,
        VGTOP=0,
        VGLVLS=[0, *grid.layer_tops_m],
    )
    copied = {name: value for name, value in domain.ioapi_attributes.items() if name in GridDescription._fields}
    description = derived._replace(**copied)
    safe_name = re.sub(r"[^A-Za-z0-9_.-]", "_", description.GDNAM)[:NAME_LENGTH]
    return description._replace(GDNAM=safe_name)


def _projection_parameters(projection: Projection) -> tuple[int, float, float]:
    """Return GDTYP, P_ALP and P_BET."""
    match projection.name:
        case "latlon":
            return _LATLON, 0.0, 0.0
        case "lambert":
            return _LAMBERT, projection.parallels[0], projection.parallels[-1]
        case "polar":
            hemisphere = projection.origin_lat / 90  # 1 in the north, -1 in the south
            return _POLAR, hemisphere, projection.parallels[0]
        case "mercator":
            return _MERCATOR, projection.parallels[0], 0.0
        case _:
            raise BadValue("CMAQ has no rotated-pole grid", "Use a Lambert, polar, Mercator or lat-lon grid.")


def griddesc(description: GridDescription) -> str:
    """Return the text of a GRIDDESC file that holds one projection and one grid, both under the grid's name."""

    def reals(names: Sequence[str]) -> list[str]:
        return [repr(float(getattr(description, name))) for name in names]

    name = f"'{description.GDNAM}'"
    sizes = [str(int(size)) for size in (description.NCOLS, description.NROWS, _BOUNDARY_CELLS)]
    projection_line = "  ".join([str(int(description.GDTYP)), *reals(_PROJECTION_REALS)])
    grid_line = "  ".join([name, *reals(_GRID_REALS), *sizes])
    separator = "' '"
    return "\n".join([separator, name, projection_line, separator, name, grid_line, separator, ""])


def variable_attributes(name: str, units: str, description: str) -> dict[str, str]:
    """Return a variable's attributes, padded to the library's fixed widths."""
    return {
        "long_name": name.ljust(NAME_LENGTH),
        "units": units.ljust(NAME_LENGTH),
        "var_desc": description.ljust(_LINE_LENGTH),
    }


def define_header(
    header: Header, records: Hours, names: Sequence[str], description: GridDescription, provenance: Mapping[str, str]
) -> None:
    """Define the dimensions, TFLAG and global attributes, in the library's order, for variables with these `names`."""
    layers = len(description.VGLVLS) - 1
    rows = int(description.NROWS)
    cols = int(description.NCOLS)
    header.dimensions(**{"TSTEP": None, "DATE-TIME": 2, "LAY": layers, "VAR": len(names), "ROW": rows, "COL": cols})

    stamps = np.array([_date_and_time(as_datetime(record)) for record in records])
    stamps_by_variable = np.repeat(stamps[:, None], len(names), axis=1)
    attributes = variable_attributes("TFLAG", "<YYYYDDD,HHMMSS>", "Timestep-valid flags: (1) YYYYDDD or (2) HHMMSS")
    header.variable("TFLAG", "i4", ["TSTEP", "VAR", "DATE-TIME"], stamps_by_variable, **attributes)

    start_date, start_time = stamps[0]
    date_now, time_now = _date_and_time(datetime.now(UTC))
    header.attributes(
        {
            "IOAPI_VERSION": "written by emisbase".ljust(_LINE_LENGTH),
            "EXEC_ID": "emisbase".ljust(_LINE_LENGTH),
            "FTYPE": np.int32(_GRIDDED_FILE),
            "CDATE": date_now,
            "CTIME": time_now,
            "WDATE": date_now,
            "WTIME": time_now,
            "SDATE": start_date,
            "STIME": start_time,
            "TSTEP": np.int32(_ONE_HOUR),
            "NTHIK": np.int32(_BOUNDARY_CELLS),
            "NCOLS": np.int32(cols),
            "NROWS": np.int32(rows),
            "NLAYS": np.int32(layers),
            "NVARS": np.int32(len(names)),
            "GDTYP": np.int32(description.GDTYP),
            **{name: np.float64(getattr(description, name)) for name in _PROJECTION_REALS + _GRID_REALS},
            "VGTYP": np.int32(description.VGTYP),
            "VGTOP": np.float32(description.VGTOP),
            "VGLVLS": np.array(description.VGLVLS, np.float32),
            "GDNAM": description.GDNAM.ljust(NAME_LENGTH),
            "UPNAM": "EMISBASE".ljust(NAME_LENGTH),
            "VAR-LIST": "".join(name.ljust(NAME_LENGTH) for name in names),
            "FILEDESC": _file_description(provenance),
            "HISTORY": " " * (_DESCRIPTION_LINES * _LINE_LENGTH),
        }
    )


def _date_and_time(when: datetime) -> tuple[np.int32, np.int32]:
    """Return a moment as the integers YYYYDDD and HHMMSS."""
    return np.int32(f"{when:%Y%j}"), np.int32(f"{when:%H%M%S}")


def _file_description(provenance: Mapping[str, str]) -> str:
    """Fit the provenance into FILEDESC's fixed block of ASCII. The longest entry comes last, as the end may be cut."""
    entries = [f"{name}: {text}".encode("ascii", "replace").decode() for name, text in provenance.items()]
    lines = []
    for entry in sorted(entries, key=len):
        lines += textwrap.wrap(entry, _LINE_LENGTH)
    block = "".join(line.ljust(_LINE_LENGTH) for line in lines[:_DESCRIPTION_LINES])
    return block.ljust(_DESCRIPTION_LINES * _LINE_LENGTH)
