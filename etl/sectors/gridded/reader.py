"""Kind `gridded`: inventories on a grid, and volcano tables. The layout is recognised from the file."""

from __future__ import annotations

from pathlib import Path

from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.files import packed
from emisbase.etl.files.netcdf import members, open_netcdf
from emisbase.etl.sectors.gridded import listed, maps, text, volcanoes
from emisbase.etl.sectors.gridded.collection import Collection
from emisbase.etl.sectors.gridded.settings import GriddedSettings
from emisbase.etl.sectors.gridded.text_rows import has_grid_columns, regular_rows, table_rows

_IN_TABLES = (".csv", ".tsv", ".xlsx", ".rels", *packed.VECTOR_SUFFIXES)


def read_gridded(file: InputFile, settings: GriddedSettings) -> Rows:
    collection = Collection(file, settings)
    if _is_netcdf(file.path):
        for path in members(file.path):
            with open_netcdf(path) as data:
                if "longitude_source" in data.variables:
                    listed.add_by_source(collection, data)
                else:
                    maps.add_maps(collection, data)
    elif (rows := regular_rows(file, settings)) is not None:
        text.add_text(collection, rows)
    elif has_grid_columns(file, settings, volcanoes.LAYOUT):
        text.add_text(collection, table_rows(file, settings))
    else:
        return volcanoes.read_volcanoes(file, settings)
    return collection.finish()


def _is_netcdf(path: Path) -> bool:
    """Or a zip of such files, as opposed to a workbook or a zipped table."""
    with path.open("rb") as opened:
        start = opened.read(4)
    if start.startswith(b"PK"):
        return bool(packed.members(path, (".nc", ".nc4"))) or not packed.members(path, _IN_TABLES)
    return start.startswith((b"CDF", b"\x89HDF"))
