"""The registry of output formats."""

from __future__ import annotations

from typing import Any

from emisbase.exports.cf import CfFormat
from emisbase.exports.chimere import ChimereFormat
from emisbase.exports.cmaq import CmaqFormat
from emisbase.exports.database import DatabaseFormat
from emisbase.exports.format import Format
from emisbase.exports.links import LinksFormat, RlineFormat
from emisbase.exports.monarch import MonarchFormat
from emisbase.exports.reporting import CamsRegFormat, EmepFormat
from emisbase.exports.totals import GeoPackageTotals, GeoTiffTotals, NetcdfTotals
from emisbase.exports.wrf_chem import WrfChemFormat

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
