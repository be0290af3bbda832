"""Headers of the Models-3 I/O API, and GRIDDESC files."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

import numpy as np

from emisbase.exports.formats.base import moment
from emisbase.exports.netcdf.file import Header
from emisbase.models.spatial.grid import Domain
from emisbase.models.support.arrays import Hours
from emisbase.models.support.errors import BadValue

DIMENSIONS = ("TSTEP", "LAY", "ROW", "COL")
NAME_LENGTH = 16
MISSING = -9999
_METRES_ABOVE_GROUND = 6
_MOST_LAYERS = 100
_REALS = ("P_ALP", "P_BET", "P_GAM", "XCENT", "YCENT", "XORIG", "YORIG", "XCELL", "YCELL")


def grid_description(domain: Domain) -> dict[str, Any]:
    """The grid in the I/O API's terms. What the grid's own file said is repeated as it stood."""
    grid, projection = domain.grid, domain.grid.projection
    lon, lat, parallels = projection.origin_lon, projection.origin_lat, projection.parallels
    match projection.name:
        case "latlon":
            terms = 1, 0.0, 0.0
        case "lambert":
            terms = 2, parallels[0], parallels[-1]
        case "polar":
            terms = 6, lat / 90, parallels[0]
        case "mercator":
            terms = 7, parallels[0], 0.0
        case _:
            raise BadValue("CMAQ has no rotated-pole grid", "Use a Lambert, polar, Mercator or lat-lon grid.")
    if grid.layers > _MOST_LAYERS:
        raise BadValue(f"the grid has {grid.layers} layers", f"The I/O API takes {_MOST_LAYERS}.")
    values = *terms, lon, lon, lat, grid.x0, grid.y0, grid.dx, grid.dy
    description = dict(zip(("GDTYP", *_REALS), values, strict=True))
    description |= {"NCOLS": grid.nx, "NROWS": grid.ny}
    levels = {"VGTYP": _METRES_ABOVE_GROUND, "VGTOP": 0, "VGLVLS": [0, *grid.layer_tops_m]}
    described: dict[str, Any] = {**description, **levels, "GDNAM": domain.name, **domain.ioapi_attributes}
    return described | {"GDNAM": re.sub(r"[^A-Za-z0-9_.-]", "_", described["GDNAM"])[:NAME_LENGTH]}


def griddesc(description: Mapping[str, Any]) -> str:
    name, reals = description["GDNAM"], [repr(float(description[key])) for key in _REALS]
    lines = ["' '", f"'{name}'", "  ".join([str(int(description["GDTYP"])), *reals[:5]]), "' '", f"'{name}'"]
    lines.append(
        "  ".join([f"'{name}'", *reals[5:], str(int(description["NCOLS"])), str(int(description["NROWS"])), "1"])
    )
    return "\n".join([*lines, "' '", ""])


def variable_attributes(name: str, units: str, description: str) -> dict[str, str]:
    return {"long_name": name.ljust(NAME_LENGTH), "units": units.ljust(NAME_LENGTH), "var_desc": description.ljust(80)}


def _date_and_time(when: datetime) -> tuple[np.int32, np.int32]:
    return np.int32(f"{when:%Y%j}"), np.int32(f"{when:%H%M%S}")


def define_header(
    header: Header, records: Hours, names: Sequence[str], description: Mapping[str, Any], provenance: Mapping[str, str]
) -> None:
    """Dimensions, TFLAG, and the global attributes in the library's order."""
    layers, rows, cols = len(description["VGLVLS"]) - 1, int(description["NROWS"]), int(description["NCOLS"])
    header.dimensions(**{"TSTEP": None, "DATE-TIME": 2, "LAY": layers, "VAR": len(names), "ROW": rows, "COL": cols})
    stamps = np.array([_date_and_time(moment(record)) for record in records])
    flags = variable_attributes("TFLAG", "<YYYYDDD,HHMMSS>", "Timestep-valid flags: (1) YYYYDDD or (2) HHMMSS")
    header.variable(
        "TFLAG", "i4", ["TSTEP", "VAR", "DATE-TIME"], np.repeat(stamps[:, None], len(names), axis=1), **flags
    )
    date, time = _date_and_time(datetime.now(UTC))
    counts = {"TSTEP": 10000, "NTHIK": 1, "NCOLS": cols, "NROWS": rows, "NLAYS": layers, "NVARS": len(names)}
    texts = [f"{name}: {text}".encode("ascii", "replace").decode() for name, text in provenance.items()]
    lines = [line.ljust(80) for text in sorted(texts, key=len) for line in textwrap.wrap(text, 80)]
    header.attributes(
        {
            "IOAPI_VERSION": "written by emisbase".ljust(80),
            "EXEC_ID": "emisbase".ljust(80),
            "FTYPE": np.int32(1),
            **dict(zip(("CDATE", "CTIME", "WDATE", "WTIME"), (date, time, date, time), strict=True)),
            "SDATE": stamps[0, 0],
            "STIME": stamps[0, 1],
            **{name: np.int32(value) for name, value in {**counts, "GDTYP": description["GDTYP"]}.items()},
            **{name: np.float64(description[name]) for name in _REALS},
            "VGTYP": np.int32(description["VGTYP"]),
            "VGTOP": np.float32(description["VGTOP"]),
            "VGLVLS": np.array(description["VGLVLS"], np.float32),
            "GDNAM": description["GDNAM"].ljust(NAME_LENGTH),
            "UPNAM": "EMISBASE".ljust(NAME_LENGTH),
            "VAR-LIST": "".join(name.ljust(NAME_LENGTH) for name in names),
            "FILEDESC": "".join(lines[:60]).ljust(4800),
            "HISTORY": " " * 4800,
        }
    )
