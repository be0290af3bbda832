"""Reading a chemical mechanism out of a release."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from emisbase.db.connection import Database
from emisbase.db.queries.releases import Release
from emisbase.models.speciation.factors import Compound, Conversion, Unit, factors_as_given, factors_from_composition
from emisbase.models.speciation.mechanism import Mechanism
from emisbase.models.support.errors import BadValue, InputError, Problem, did_you_mean
from emisbase.sql import script


class _MappingRow(NamedTuple):
    """How much of a species one compound becomes."""

    file: str
    row_number: int
    compound: str
    species: str
    factor: float
    unit: Unit


class _ProfileRow(NamedTuple):
    """With a `unit`, a species' amount per gram of pollutant. Without one, a compound's share of its mass."""

    file: str
    row_number: int
    profile: str
    pollutant: str
    item: str
    amount: float
    unit: Unit | None


def mechanism_names(db: Database, release: Release) -> list[str]:
    query = (
        "SELECT DISTINCT mechanism FROM core.release_dataset JOIN (SELECT dataset_id, mechanism FROM "
        "input.speciation_factor UNION SELECT dataset_id, mechanism FROM input.species_mapping) AS known "
        "USING (dataset_id) WHERE release_id = %(release)s ORDER BY 1"
    )
    return db.column(query, **release.parameters)


def read_mechanism(db: Database, release: Release, name: str) -> Mechanism:
    """The mechanism's species and profiles. Ready-made factors beat those derived from a composition."""
    known = mechanism_names(db, release)
    if name not in known:
        raise BadValue(f"unknown mechanism '{name}'", did_you_mean(name, known))
    mapping_rows = db.rows(_MappingRow, script("xref/species_mapping"), mechanism=name, **release.parameters)
    profile_rows = db.rows(_ProfileRow, script("xref/speciation"), mechanism=name, **release.parameters)
    _refuse_repeats((row, row.item, (row.profile, row.pollutant, row.unit is None)) for row in profile_rows)
    _refuse_repeats((row, row.species, row.compound) for row in mapping_rows)

    mapping = defaultdict(list)
    for entry in mapping_rows:
        mapping[entry.compound].append(Conversion(entry.species, entry.unit, entry.factor))
    ready_made = defaultdict(list)
    compositions: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for row in profile_rows:
        if row.unit:
            ready_made[row.profile, row.pollutant].append(Conversion(row.item, row.unit, row.amount))
        else:
            compositions[row.profile, row.pollutant][row.item] = row.amount

    compounds = _compounds(db, release)
    derived = {key: factors_from_composition(fractions, compounds, mapping) for key, fractions in compositions.items()}
    profiles = {key: factors for key, factors in derived.items() if factors}
    for (profile, pollutant), conversions in ready_made.items():
        profiles[profile, pollutant] = factors_as_given(pollutant, conversions)
    return Mechanism(name, _species_units(mapping_rows, profile_rows), profiles)


def _compounds(db: Database, release: Release) -> dict[str, Compound]:
    """The compounds by name. The user's replace the built-in ones."""
    query = (
        "SELECT compound, molar_mass_g, lumped_into FROM core.release_dataset JOIN input.compound USING (dataset_id) "
        "WHERE release_id = %(release)s ORDER BY builtin DESC, file"
    )
    return {name: Compound(molar_mass_g, group) for name, molar_mass_g, group in db.run(query, **release.parameters)}


def _species_units(mapping_rows: list[_MappingRow], profile_rows: list[_ProfileRow]) -> dict[str, Unit]:
    """Each species' unit: gases before particles, each in the order of their first mention."""
    mentions: list[tuple[str, Unit, _MappingRow | _ProfileRow]] = [(row.species, row.unit, row) for row in mapping_rows]
    mentions += [(row.item, row.unit, row) for row in profile_rows if row.unit]
    units: dict[str, Unit] = {}
    for species, unit, row in sorted(mentions, key=lambda mention: mention[1] == "g"):
        if units.setdefault(species, unit) != unit:
            message = f"the species '{species}' is given in grams here and in moles elsewhere"
            raise InputError(Problem(row.file, message, "Use one unit for it throughout.", row.row_number))
    return units


def _refuse_repeats(rows: Iterable[tuple[_MappingRow | _ProfileRow, str, Hashable]]) -> None:
    """Each row comes with the item that it gives a factor for, and the group in which that item may stand once."""
    first_rows: dict[Hashable, _MappingRow | _ProfileRow] = {}
    for row, item, group in rows:
        first = first_rows.setdefault((group, item), row)
        if first is not row:
            message = f"the factor for '{item}' is also in {first.file}, row {first.row_number}"
            raise InputError(Problem(row.file, message, "Keep one.", row.row_number))
