"""Which sector and pollutant each variable of a gridded NetCDF file holds."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import NamedTuple

import xarray as xr

from emisbase.etl.config.inputs import InputFile
from emisbase.etl.reference.tables import sector_tree
from emisbase.etl.sectors.gridded.listed import pollutant_and_category
from emisbase.etl.sectors.gridded.settings import GriddedSettings
from emisbase.etl.tables.layout import squash
from emisbase.models.support.errors import BadValue, did_you_mean, some
from emisbase.models.support.pollutants import pollutant_name

# CAMS-GLOB-ANT's sectors, by the mapping of the EM-CAMS project.
_ANT = {
    "A": "ene",
    "B": "ref ind",
    "C": "res com",
    "D": "fef fef_gas fef_coal fef_oil",
    "E": "slv",
    "F": "tro",
    "G": "shp",
    "I": "tnr",
    "J": "swd swl",
    "K": "agl",
    "L": "agr ags awb",
}
_BY_VARIABLE: dict[str, tuple[str, str]] = {
    code: (sector, code) for sector, codes in _ANT.items() for code in codes.split()
}
_BY_VARIABLE |= {
    "shipping": ("G", "shipping"),
    "avi": ("H", "aviation"),
    "emi_oceans": ("N", "ocean"),
    "totalsoilemis": ("N", "soil"),
}
_BY_VARIABLE |= dict.fromkeys(("emiss_bio", "emiss_bio_monthly"), ("N", "biogenic"))
_BY_FILE = {"CAMS-GLOB-SHIP": ("G", "shipping"), "CAMS-GLOB-TERM": ("N", "termites"), "TOTALS": ("M", "all_sectors")}
_SUMS = ("sum", "sumallsectors")
_NO_EMISSIONS = ("gridcellarea", "cellarea", "area", "fertemis", "monthlydiurnalemisfactor")
_SPELT_OUT = {
    "nitrogen-oxides": "NOx",
    "black-carbon": "BC",
    "carbon-monoxide": "CO",
    "sulphur-dioxide": "SOx",
    "non-methane-vocs": "NMVOC",
    "organic-carbon": "OC",
    "ammonia": "NH3",
    "methane": "CH4",
    "nmvocs": "NMVOC",
    "voc_sum": "NMVOC",
    "ec": "BC",
}
_BIOGENIC = ("isoprene", "monoterpenes", "methanol", "acetone")


class Meaning(NamedTuple):
    sector: str
    category: str | None
    pollutant: str
    unit: str
    basis: str | None


def meanings(file: InputFile, settings: GriddedSettings, data: xr.Dataset, names: list[str]) -> dict[str, Meaning]:
    """`names` are the variables on the grid."""
    for name in {*settings.variables, *settings.skip} - set(names):
        raise BadValue(f"there is no variable '{name}' on the grid", did_you_mean(name, names))
    taken = list(settings.variables) or [
        name for name in names if name not in settings.skip and squash(name) not in _NO_EMISSIONS
    ]
    if not settings.variables and (parts := [name for name in taken if squash(name) not in _SUMS]):
        taken = parts
    if left := [name for name in names if name not in taken]:
        file.journal.note(f"Variables not used: {some(left, 12)}.")
    if "fef" in taken and any(name.startswith("fef_") for name in taken) and not settings.variables:
        raise BadValue("'fef' may already hold the variables fef_*", "List one or the others in `skip`.")
    if not taken:
        raise BadValue("no variable lies on its grid", "Give a file with latitude and longitude dimensions.")
    return {name: _meaning(file, settings, name, data[name], len(taken) == 1) for name in taken}


def _meaning(file: InputFile, settings: GriddedSettings, name: str, item: xr.DataArray, alone: bool) -> Meaning:
    stated, stem = settings.variables.get(name), file.path.name
    written = (stated and stated.pollutant) or settings.pollutant
    pollutant, of_pollutant = (
        (pollutant_name(written, file.extra_pollutants), None) if written else _pollutant(file, name, item)
    )
    found = _BY_VARIABLE.get(name.lower()) or next(
        (codes for key, codes in _BY_FILE.items() if key in stem and alone), None
    )
    if code := (stated and stated.sector) or settings.sector:
        sector, category = sector_tree().code(code), found[1] if found and found[1] != "all_sectors" else None
    elif found:
        sector, category = found
    elif re.fullmatch(r"[A-P]\d?_[A-Za-z]+", name):
        sector, category = sector_tree().code(name.partition("_")[0]), None
    else:
        raise BadValue(f"the sector of '{name}' is not known", f'Add sector = "A", or variables = {{{name} = "A"}}.')
    unit = (stated and stated.unit) or settings.unit or str(item.attrs.get("units", ""))
    return Meaning(sector, of_pollutant or category, pollutant, unit, _basis(settings, pollutant, item, stem))


def _pollutant(file: InputFile, name: str, item: xr.DataArray) -> tuple[str, str | None]:
    """From the variable, or else from the words of the file's name."""
    words = re.split(r"[_\s]", file.path.stem)
    pairs = ["_".join(pair) for pair in pairwise(words)]
    for candidates in ([str(item.attrs.get("substance", ""))], [name.removeprefix("emi_")], pairs, words):
        found = set()
        for word in filter(None, candidates):
            if word.lower() in _BIOGENIC and "BIO" in file.path.name:
                return "NMVOC", word.lower()
            pollutant, category = pollutant_and_category(_SPELT_OUT.get(word.lower(), word), file.extra_pollutants)
            found |= {(pollutant, category)} if pollutant else set()
        if len(found) == 1:
            return found.pop()
    if name.lower() == "totalsoilemis":
        return "NOx", None
    raise BadValue(f"the pollutant of '{name}' is not known", 'State it, as in pollutant = "NOx".')


def _basis(settings: GriddedSettings, pollutant: str, item: xr.DataArray, stem: str) -> str | None:
    """What NOx is weighed as."""
    if pollutant != "NOx" or settings.nox_as:
        return settings.nox_as if pollutant == "NOx" else None
    if (weight := item.attrs.get("molecular_weight")) is not None:
        return min({"N": 14, "NO": 30, "NO2": 46}.items(), key=lambda known: abs(known[1] - float(weight)))[0]
    if "CAMS-GLOB-SHIP" in stem:
        raise BadValue("it does not say what its NOx is weighed as", 'State it with nox_as = "NO2" or "NO".')
    if "expressed_as_nitrogen" in (standard := item.attrs.get("standard_name", "")):
        return "NO" if "monoxide" in standard.partition("expressed")[2] else "NO2" if "dioxide" in standard else "N"
    return "NO" if "CAMS-GLOB" in stem or str(item.name).lower() in _BY_VARIABLE else None
