"""The [grid.NAME] tables of a project file: spelt out, or read from the file that defines a model's domain."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from emisbase.etl.config.grids.ioapi import domain_from_griddesc, domain_from_ioapi
from emisbase.etl.config.grids.rotated import domain_from_rotated
from emisbase.etl.config.grids.stated import KNOWN_FILES, GridFile, MonarchGrid, StatedGrid
from emisbase.etl.config.grids.wrf import domain_from_namelist, domain_from_wrf
from emisbase.etl.config.settings import validated
from emisbase.etl.files.archives import check_settings_size
from emisbase.etl.files.decoding import decode
from emisbase.etl.files.paths import find_file
from emisbase.models.spatial.grid import Domain
from emisbase.models.support.errors import BadValue


def read_domain(name: str, values: Mapping[str, Any], project_file: Path) -> Domain:
    place = project_file.name, f"[grid.{name}]"
    if "path" not in values:
        if values.keys() & {"centre_lat", "centre_lon"}:
            return Domain(name, validated(MonarchGrid, values, *place).grid())
        return Domain(name, validated(StatedGrid, values, *place).grid())
    settings = validated(GridFile, values, *place)
    path = find_file(project_file.parent, settings.path)
    try:
        return replace(_read_file(path, settings), name=name)
    except KeyError as error:
        raise BadValue(f"{path.name} lacks {error}", KNOWN_FILES) from None
    except OSError as error:
        raise BadValue(f"cannot read {path.name}: {error.strerror}", KNOWN_FILES) from None
    except BadValue as error:
        raise BadValue(f"in {path.name}, {error.message}", error.remedy) from None


def _read_file(path: Path, settings: GridFile) -> Domain:
    with path.open("rb") as file:
        is_netcdf = file.read(4).startswith((b"CDF", b"\x89HDF"))
    if not is_netcdf:
        check_settings_size(path)
        text = decode(path.read_bytes())[0]
        return (domain_from_namelist if "&geogrid" in text.lower() else domain_from_griddesc)(text, settings)
    import netCDF4

    with netCDF4.Dataset(path) as dataset:
        dataset.set_auto_mask(False)
        if "GDTYP" in dataset.ncattrs():
            return domain_from_ioapi(dataset, settings)
        return (domain_from_rotated if "rlon" in dataset.variables else domain_from_wrf)(dataset, settings)
