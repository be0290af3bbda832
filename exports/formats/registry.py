"""Every output format, under the name that a job gives as `format`."""

from __future__ import annotations

from typing import Any

from emisbase.exports.formats.base import Format
from emisbase.exports.formats.cf import CfFormat
from emisbase.exports.formats.chimere import ChimereFormat
from emisbase.exports.formats.cmaq import CmaqFormat
from emisbase.exports.formats.database import DatabaseFormat
from emisbase.exports.formats.links import LinksFormat
from emisbase.exports.formats.monarch import MonarchFormat
from emisbase.exports.formats.reporting import CamsRegFormat, EmepFormat
from emisbase.exports.formats.rline import RlineFormat
from emisbase.exports.formats.totals import GeoPackageTotals, GeoTiffTotals, NetcdfTotals
from emisbase.exports.formats.wrf_chem import WrfChemFormat

FORMATS: dict[str, type[Format[Any]]] = {
    "cf": CfFormat,
    "cmaq": CmaqFormat,
    "wrf-chem": WrfChemFormat,
    "monarch": MonarchFormat,
    "chimere": ChimereFormat,
    "rline": RlineFormat,
    "links": LinksFormat,
    "netcdf-totals": NetcdfTotals,
    "geotiff": GeoTiffTotals,
    "geopackage": GeoPackageTotals,
    "cams-reg": CamsRegFormat,
    "emep": EmepFormat,
    "database": DatabaseFormat,
}
