"""The inputs that turn pollutants into a chemical mechanism's species.

Kind `speciation_profiles` gives ready-made factors. Or factors are derived (Eq. 26) from three kinds: `compositions`
(a pollutant's compounds by mass), `compounds` (their molar masses) and `species_mapping` (compounds to species).
"""

from __future__ import annotations

import re

import pandas as pd

from emisbase.etl.config.inputs import InputFile, InputSettings, Rows
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.table import Table
from emisbase.models.support.errors import BadValue
from emisbase.models.support.pollutants import speciated_pollutant_name
from emisbase.models.support.unit_spelling import with_slashes

# How far a composition's sum may be from the whole, as a share of the whole.
_FRACTION_ROUNDING = 0.02


def read_speciation_profiles(file: InputFile, settings: InputSettings) -> Rows:
    """The moles or grams of each species that a gram of a pollutant gives, by profile and mechanism."""
    table = Table(file, settings, Layout(["id", "mechanism", "pollutant", "species", "factor", "unit"]))
    keys = {
        "name": table.codes("id"),
        "mechanism": table.convert("mechanism", str.lower),
        "pollutant": _pollutants(table),
        "species": table.convert("species", _species_name),
    }
    factors = table.numbers("factor")
    units = table.convert("unit", lambda text: _species_unit(text, moles_per="g"))
    table.refuse_repeats(pd.DataFrame(keys))
    return {"speciation_factor": table.finish(**keys, factor=factors, unit=units)}


def read_compositions(file: InputFile, settings: InputSettings) -> Rows:
    """The mass fraction of each compound in a pollutant, by profile. With no column `pollutant`, that is NMVOC."""
    aliases = {"compound": ["group"], "fraction": ["mass_fraction"]}
    table = Table(file, settings, Layout(["id", "compound", "fraction"], ["pollutant"], aliases))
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
    """The rows with each composition's fractions rescaled to add up to exactly 1.

    A composition is refused unless it adds up to 1 or to 100, but for rounding.
    """
    totals = rows.groupby(["name", "pollutant"])["fraction"].transform("sum")
    not_fractions = (totals - 1).abs() > _FRACTION_ROUNDING
    not_percentages = (totals / 100 - 1).abs() > _FRACTION_ROUNDING
    faulty = rows.assign(total=totals)[not_fractions & not_percentages]
    for row in faulty.drop_duplicates(["name", "pollutant"]).itertuples():
        message = f"the {row.pollutant} fractions of '{row.name}' add up to {row.total:.4g}"
        table.problems.add(table.file.name, message, "Make them add up to 1, or to 100.", row.row_number)
    table.check()
    return rows.assign(fraction=rows["fraction"] / totals)


def read_compounds(file: InputFile, settings: InputSettings) -> Rows:
    """Each compound's molar mass in g/mol, and the group that it is lumped into, if any."""
    aliases = {"molar_mass_g": ["mw", "mw_g_per_mol", "molecular_weight"]}
    table = Table(file, settings, Layout(["compound", "molar_mass_g"], ["group"], aliases))
    names = table.convert("compound", compound_name)
    masses = table.numbers("molar_mass_g", required=False, minimum=1)
    table.refuse_repeats(names.to_frame())
    groups = table.convert("group", compound_name, required=False)
    return {"compound": table.finish(compound=names, molar_mass_g=masses, lumped_into=groups)}


def read_species_mapping(file: InputFile, settings: InputSettings) -> Rows:
    """How much of each of a mechanism's species a compound gives, in mol/mol (the default) or g/g."""
    aliases = {"compound": ["group"], "species": ["model_species"], "factor": ["mol_per_mol"]}
    table = Table(file, settings, Layout(["mechanism", "compound", "species", "factor"], ["unit"], aliases))
    if "unit" not in table:
        table.set("unit", "mol/mol")
    keys = {
        "mechanism": table.convert("mechanism", str.lower),
        "compound": table.convert("compound", compound_name),
        "species": table.convert("species", _species_name),
    }
    factors = table.numbers("factor")
    units = table.convert("unit", lambda text: _species_unit(text, moles_per="mol"))
    table.refuse_repeats(pd.DataFrame(keys))
    return {"species_mapping": table.finish(**keys, factor=factors, unit=units)}


def compound_name(text: str) -> str:
    """A compound's name in lower case. The 25 NMVOC groups are spelt v01 to v25, so 'VOC_3' gives 'v03'."""
    group = re.fullmatch(r"v(?:oc)?_?(\d\d?)", text, re.IGNORECASE)
    return f"v{int(group[1]):02d}" if group else text.lower()


def _pollutants(table: Table) -> pd.Series:
    return table.convert("pollutant", lambda text: speciated_pollutant_name(text, table.file.extra_pollutants))


def _species_name(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,63}", text):
        raise BadValue(f"'{text}' cannot name a NetCDF variable", "Use a letter, then letters, digits and underscores.")
    return text


def _species_unit(text: str, moles_per: str) -> str:
    """What a species is counted in: 'mol' for a factor in moles per `moles_per` ('g' or 'mol'), or 'g' for g/g."""
    spelt = with_slashes(text).lower().replace(" ", "")
    spelt = re.sub(r"grams?", "g", spelt)
    spelt = re.sub(r"mol(es?|s)", "mol", spelt)
    if spelt not in (f"mol/{moles_per}", "g/g"):
        raise BadValue(f"unknown unit '{text}'", f"Write mol/{moles_per} or g/g.")
    return spelt.partition("/")[0]
