"""The [grid.NAME] tables of a project file: spelt out, or read from the file that defines a model's domain."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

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

# The first bytes of a classic NetCDF file, and of a NetCDF-4 file.
_NETCDF_SIGNATURES = (b"CDF", b"\x89HDF")


def read_domain(name: str, values: Mapping[str, object], project_file: Path) -> Domain:
    """Return the domain that the table [grid.`name`] defines. Its keys, in `values`, show which form it has."""
    section = f"[grid.{name}]"
    if "path" in values:
        settings = validated(GridFile, values, project_file.name, section)
        path = find_file(project_file.parent, settings.path)
        return replace(_read_grid_file(path, settings), name=name)
    if "centre_lat" in values or "centre_lon" in values:
        return Domain(name, validated(MonarchGrid, values, project_file.name, section).grid())
    return Domain(name, validated(StatedGrid, values, project_file.name, section).grid())


def _read_grid_file(path: Path, settings: GridFile) -> Domain:
    """Return the domain in a model's file, as yet without a name. Any fault is given the file's name."""
    try:
        with path.open("rb") as file:
            is_netcdf = file.read(4).startswith(_NETCDF_SIGNATURES)
        return _read_netcdf(path, settings) if is_netcdf else _read_text(path, settings)
    except KeyError as error:
        raise BadValue(f"{path.name} lacks {error}", KNOWN_FILES) from None
    except OSError as error:
        raise BadValue(f"cannot read {path.name}: {error.strerror}", KNOWN_FILES) from None
    except BadValue as error:
        raise BadValue(f"in {path.name}, {error.message}", error.remedy) from None


def _read_text(path: Path, settings: GridFile) -> Domain:
    check_settings_size(path)
    text = decode(path.read_bytes()).text
    if "&geogrid" in text.lower():
        return domain_from_namelist(text, settings)
    return domain_from_griddesc(text, settings)


def _read_netcdf(path: Path, settings: GridFile) -> Domain:
    import netCDF4

    with netCDF4.Dataset(path) as dataset:
        dataset.set_auto_mask(False)
        if "GDTYP" in dataset.ncattrs():
            return domain_from_ioapi(dataset, settings)
        if "rlon" in dataset.variables:
            return domain_from_rotated(dataset, settings)
        return domain_from_wrf(dataset, settings)
