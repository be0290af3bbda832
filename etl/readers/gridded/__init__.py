"""Kind `gridded`: inventories on a grid, and volcano tables. The layout is recognised from the file."""

from __future__ import annotations

from emisbase.etl.gridded.settings import GriddedSettings
from emisbase.etl.input_settings import InputFile, Rows
from emisbase.etl.readers.gridded import listed, maps, text
from emisbase.etl.readers.gridded.collection import Collection
from emisbase.etl.readers.gridded.volcanoes import read_volcanoes
from emisbase.etl.weather.netcdf_files import members, open_netcdf


def read_gridded(file: InputFile, settings: GriddedSettings) -> Rows:
    with file.path.open("rb") as opened:
        start = opened.read(4)
    collection = Collection(file, settings)
    if start.startswith((b"CDF", b"\x89HDF", b"PK")) and file.path.suffix.lower() != ".xlsx":
        for path in members(file.path):
            with open_netcdf(path) as data:
                if "longitude_source" in data.variables:
                    listed.add_by_source(collection, data)
                else:
                    maps.add_maps(collection, data)
    elif header := text.find_header(file, settings):
        text.add_text(collection, header)
    else:
        return read_volcanoes(file, settings)
    return collection.finish()
