"""Reading a chemical mechanism out of a release."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from emisbase.db.connection import Database
from emisbase.db.queries.releases import Release
from emisbase.models.speciation.factors import Compound, Conversion, Unit, factors_as_given, factors_from_composition
from emisbase.models.speciation.mechanism import Mechanism
from emisbase.models.support.errors import BadValue, InputError, Problem, did_you_mean
from emisbase.sql import script


def mechanism_names(db: Database, release: Release) -> list[str]:
    query = (
        "SELECT DISTINCT mechanism FROM core.release_dataset JOIN (SELECT dataset_id, mechanism FROM "
        "input.speciation_factor UNION SELECT dataset_id, mechanism FROM input.species_mapping) AS known "
        "USING (dataset_id) WHERE release_id = %(release)s ORDER BY 1"
    )
    return [row.mechanism for row in db.rows(query, **release.parameters)]


def read_mechanism(db: Database, release: Release, name: str) -> Mechanism:
    if name not in (known := mechanism_names(db, release)):
        raise BadValue(f"unknown mechanism '{name}'", did_you_mean(name, known))
    mappings = db.rows(script("export/species_mapping"), mechanism=name, **release.parameters)
    rows = db.rows(script("export/speciation"), mechanism=name, **release.parameters)
    factors = [row for row in rows if row.unit]
    _refuse_repeats(rows, lambda row: (row.name, row.pollutant, row.item, row.unit is None))
    _refuse_repeats(mappings, lambda row: (row.compound, row.item))
    mapping, given, compositions = defaultdict(list), defaultdict(list), defaultdict[Any, dict[str, float]](dict)
    for row in mappings:
        mapping[row.compound].append(Conversion(row.item, row.unit, row.amount))
    for row in rows:
        if row.unit:
            given[row.name, row.pollutant].append(Conversion(row.item, row.unit, row.amount))
        else:
            compositions[row.name, row.pollutant][row.item] = row.amount
    compounds = _compounds(db, release)
    derived = {key: factors_from_composition(fractions, compounds, mapping) for key, fractions in compositions.items()}
    profiles = {key: found for key, found in derived.items() if found}
    profiles |= {key: factors_as_given(key[1], conversions) for key, conversions in given.items()}
    return Mechanism(name, _species([*mappings, *factors]), profiles)


def _compounds(db: Database, release: Release) -> dict[str, Compound]:
    query = (
        "SELECT * FROM core.release_dataset JOIN input.compound USING (dataset_id) "
        "WHERE release_id = %(release)s ORDER BY builtin DESC, file"
    )
    return {row.compound: Compound(row.molar_mass_g, row.lumped_into) for row in db.rows(query, **release.parameters)}


def _species(rows: list[Any]) -> dict[str, Unit]:
    """Gases before particles, each in the order of their first mention."""
    units: dict[str, Unit] = {}
    for row in sorted(rows, key=lambda row: row.unit == "g"):
        if units.setdefault(row.item, row.unit) != row.unit:
            message = f"the species '{row.item}' is given in grams here and in moles elsewhere"
            raise InputError(Problem(row.file, message, "Use one unit for it throughout.", row.line))
    return units


def _refuse_repeats(rows: list[Any], key: Any) -> None:
    first: dict[object, Any] = {}
    for row in rows:
        if (other := first.setdefault(key(row), row)) is not row:
            message = f"the factor for '{row.item}' is also in {other.file}, row {other.line}"
            raise InputError(Problem(row.file, message, "Keep one.", row.line))
