"""Giving made-up text or maps straight to an input's reader, with no database."""

import numpy as np
import pytest
import xarray as xr

from emisbase.etl.kinds import KINDS
from emisbase.models.support.errors import BadValue, InputError
from tests.support.samples import input_file

CAMS = "Lon_rounded;Lat_rounded;ISO3;Year;GNFR_Sector;SourceType;NOX\n"
EMEP = "ISO2;YEAR;SECTOR;POLLUTANT;LONGITUDE;LATITUDE;UNIT;EMISSION\n"
FACILITY = "facility,lon,lat,sector,"


@pytest.fixture
def read(tmp_path):
    """Give text or an xarray dataset to a kind's reader, with no database."""

    def rows(kind, content, **options):
        path = tmp_path / ("input.csv" if isinstance(content, str) else "input.nc")
        path.write_text(content) if isinstance(content, str) else content.to_netcdf(path)
        settings = KINDS[kind].settings(kind=kind, path=path.name, **options).in_project(path, 2019, [])
        return KINDS[kind].reader()(input_file(kind, path), settings)

    return rows


def refused(message):
    return pytest.raises((BadValue, InputError), match=message)


def gridded_kg(tables):
    """The kilograms that a gridded reader found, on cells and at points."""
    on_cells = sum(field.amounts.sum() for field in tables["field"]["field"])
    return on_cells + (tables["facility"]["mass_kg"].sum() if "facility" in tables else 0)


def as_map(values, unit):
    """A map of 2 x 2 one-degree cells."""
    return xr.Dataset({"ene": (("lat", "lon"), values, {"units": unit})}, {"lat": [40.5, 41.5], "lon": [1.5, 2.5]})


def by_source(values, unit):
    """Rows of CAMS-REG's NetCDF form, all in one cell."""
    same = {"longitude_source": 1.5, "latitude_source": 40.5, "country_index": 1, "emission_category_index": 1}
    data = {name: ("source", [value] * len(values)) for name, value in (same | {"source_type_index": 1}).items()}
    codes = {"country_id": ("c", ["ESP"]), "emis_cat_code": ("e", ["A"]), "source_type_code": ("t", ["a"])}
    nox = {"nox": ("source", np.array(values, float), {"units": unit})}
    return xr.Dataset(data | codes | nox, {"longitude": [1.5, 2.5], "latitude": [40.5, 41.5]})
