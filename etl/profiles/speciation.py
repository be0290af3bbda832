"""Kinds `speciation_profiles` (ready-made factors), and `compositions`, `compounds` and `species_mapping` (Eq. 26)."""

from __future__ import annotations

import re

import pandas as pd

from emisbase.etl.config.inputs import InputFile, InputSettings, Rows
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.table import Table
from emisbase.models.support.errors import BadValue
from emisbase.models.support.pollutants import speciated_pollutant_name
from emisbase.models.support.unit_spelling import with_slashes

_FRACTION_ROUNDING = 0.02


def read_speciation_profiles(file: InputFile, settings: InputSettings) -> Rows:
    table = Table(file, settings, Layout(["id", "mechanism", "pollutant", "species", "factor", "unit"]))
    keys = {
        "name": table.codes("id"),
        "mechanism": table.convert("mechanism", str.lower),
        "pollutant": _pollutants(table),
        "species": table.convert("species", _species),
    }
    factors, units = table.numbers("factor"), table.convert("unit", lambda text: _unit(text, "g"))
    table.refuse_repeats(pd.DataFrame(keys))
    return {"speciation_factor": table.finish(**keys, factor=factors, unit=units)}


def read_compositions(file: InputFile, settings: InputSettings) -> Rows:
    layout = Layout(
        ["id", "compound", "fraction"], ["pollutant"], {"compound": ["group"], "fraction": ["mass_fraction"]}
    )
    table = Table(file, settings, layout)
    if "pollutant" not in table:
        table.set("pollutant", "NMVOC")
    keys = {
        "name": table.codes("id"),
        "pollutant": _pollutants(table),
        "compound": table.convert("compound", compound_name),
    }
    fractions = table.numbers("fraction", maximum=100)
    table.refuse_repeats(pd.DataFrame(keys))
    return {"composition": whole_compositions(table, table.finish(**keys, fraction=fractions))}


def whole_compositions(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """Rescale fractions or percentages that add up to the whole but for rounding, and refuse the others."""
    totals = rows.groupby(["name", "pollutant"])["fraction"].transform("sum")
    faulty = ((totals - 1).abs() > _FRACTION_ROUNDING) & ((totals / 100 - 1).abs() > _FRACTION_ROUNDING)
    for row in rows.assign(total=totals)[faulty].drop_duplicates(["name", "pollutant"]).itertuples():
        message = f"the {row.pollutant} fractions of '{row.name}' add up to {row.total:.4g}"
        table.problems.add(table.file.name, message, "Make them add up to 1, or to 100.", row.line)
    table.check()
    return rows.assign(fraction=rows["fraction"] / totals)


def read_compounds(file: InputFile, settings: InputSettings) -> Rows:
    aliases = {"molar_mass_g": ["mw", "mw_g_per_mol", "molecular_weight"]}
    table = Table(file, settings, Layout(["compound", "molar_mass_g"], ["group"], aliases))
    names = table.convert("compound", compound_name)
    masses = table.numbers("molar_mass_g", required=False, minimum=1)
    table.refuse_repeats(names.to_frame())
    groups = table.convert("group", compound_name, required=False)
    return {"compound": table.finish(compound=names, molar_mass_g=masses, lumped_into=groups)}


def read_species_mapping(file: InputFile, settings: InputSettings) -> Rows:
    aliases = {"compound": ["group"], "species": ["model_species"], "factor": ["mol_per_mol"]}
    table = Table(file, settings, Layout(["mechanism", "compound", "species", "factor"], ["unit"], aliases))
    if "unit" not in table:
        table.set("unit", "mol/mol")
    keys = {
        "mechanism": table.convert("mechanism", str.lower),
        "compound": table.convert("compound", compound_name),
        "species": table.convert("species", _species),
    }
    factors, units = table.numbers("factor"), table.convert("unit", lambda text: _unit(text, "mol"))
    table.refuse_repeats(pd.DataFrame(keys))
    return {"species_mapping": table.finish(**keys, factor=factors, unit=units)}


def compound_name(text: str) -> str:
    """Lower case, with the 25 NMVOC groups spelt v01 to v25."""
    group = re.fullmatch(r"v(?:oc)?_?(\d\d?)", text, re.IGNORECASE)
    return f"v{int(group[1]):02d}" if group else text.lower()


def _pollutants(table: Table) -> pd.Series:
    return table.convert("pollutant", lambda text: speciated_pollutant_name(text, table.file.extra_pollutants))


def _species(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,63}", text):
        raise BadValue(f"'{text}' cannot name a NetCDF variable", "Use a letter, then letters, digits and underscores.")
    return text


def _unit(text: str, moles_per: str) -> str:
    """What the species is counted in: moles (per gram or per mole of its origin) or grams per gram."""
    spelt = re.sub(r"mol(es?|s)", "mol", re.sub(r"grams?", "g", with_slashes(text).lower().replace(" ", "")))
    if spelt not in (f"mol/{moles_per}", "g/g"):
        raise BadValue(f"unknown unit '{text}'", f"Write mol/{moles_per} or g/g.")
    return spelt.partition("/")[0]
