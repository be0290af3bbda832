"""A release's fleets and hot-exhaust coefficients, matched to each other."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from emisbase.db.connection import Database
from emisbase.db.queries.factor_tables import factor_table
from emisbase.db.queries.releases import Release
from emisbase.etl.sectors.roads.settings import RoadSettings
from emisbase.models.sectors.roads.equations import HotCurve
from emisbase.models.sectors.roads.factors import TABLES, HotRow, RoadFactors, scaling_rows
from emisbase.models.sectors.roads.vehicle_factors import Fleet, VehicleFactors
from emisbase.models.sectors.roads.vehicles import ELECTRIC, STANDARDS, Vehicle
from emisbase.models.support.errors import BadValue, Problems, did_you_mean, some
from emisbase.models.support.journal import Journal
from emisbase.sql import script

# Where a fleet names no technology, the first of these that the table has.
_USUAL_TECHNOLOGIES = ("", "PFI", "SCR", "DPF", "DPF+SCR")
_EURO_ORDER = ("PRE", *STANDARDS)

Codes = tuple[str, ...]


def _of_release(db: Database, release: Release, query: str) -> list[Any]:
    """The user's rows come after the built-in ones."""
    tail = (
        " JOIN core.release_dataset USING (dataset_id) WHERE release_id = %(release)s ORDER BY builtin DESC, file, line"
    )
    return db.rows(query + tail, **release.parameters)


def vehicle_factors(
    db: Database,
    release: Release,
    names: Collection[str],
    settings: RoadSettings,
    journal: Journal,
    reached: tuple[float, float] = (0, np.inf),
) -> VehicleFactors:
    """`reached` are the lowest and the highest speed on the links."""
    hot = _hot_rows(db, release)
    fleets = _fleets(db.rows(script("road/fleet_shares"), **release.parameters), names, hot, journal)
    rows, problems = _of_release(db, release, "SELECT * FROM input.road_scaling"), Problems()
    scaling = [{name: str(value) for name, value in row._asdict().items()} for row in rows]
    vehicles = {vehicle for fleet in fleets.values() for vehicle in fleet}
    for row, rule in zip(rows, scaling, strict=True):
        if not any(scaling_rows([rule], vehicle) for vehicle in vehicles):
            remedy = did_you_mean(row.category, {vehicle.group for vehicle in vehicles})
            problems.add(
                row.file, f"no vehicle of the fleets is '{row.category} {row.segment} {row.euro}'", remedy, row.line
            )
    problems.raise_if_any()
    tables = {name: factor_table(db, release, f"road_{name}").rows for name in TABLES}
    factors = RoadFactors(hot, tables, scaling, settings.trip_km, settings.mileage_correction)
    return VehicleFactors(fleets, factors, [f"road_{process}" for process in settings.processes], reached)


def _hot_rows(db: Database, release: Release) -> dict[Codes, dict[str, list[HotRow]]]:
    """A user's rows for a vehicle and quantity replace the built-in ones."""
    hot: dict[Codes, dict[str, list[HotRow]]] = defaultdict(dict)
    origin: dict[tuple[Codes, str], int] = {}
    for row in _of_release(db, release, "SELECT * FROM input.road_coefficient"):
        codes = row.category, row.fuel, row.segment, row.euro, row.technology
        if origin.get((codes, row.quantity)) != row.builtin:
            origin[codes, row.quantity], hot[codes][row.quantity] = row.builtin, []
        hot[codes][row.quantity].append(HotRow(row.mode, row.slope, row.load, HotCurve(*row.curve)))
    return dict(hot)


def _fleets(rows: list[Any], names: Collection[str], hot: Collection[Codes], journal: Journal) -> dict[str, Fleet]:
    known = {fleet.lower(): row.dataset_id for row in rows for fleet in row.fleets}
    for name in (name for name in set(names) if name.lower() not in known):
        raise BadValue(
            f"there is no fleet '{name}'", did_you_mean(name, known) + " Define it in an input of kind fleets."
        )
    families = defaultdict(list)
    for codes in hot:
        families[tuple(code.lower() for code in codes[:3])].append(codes)
    shares: dict[str, dict[Vehicle, float]] = {name.lower(): defaultdict(float) for name in names}
    problems, stand_ins = Problems(), set()
    for row in rows:
        listed = zip(map(str.lower, row.fleets), row.shares, strict=True)
        if taken := [(fleet, share) for fleet, share in listed if fleet in shares and known[fleet] == row.dataset_id]:
            with problems.collecting(row.file, row.line):
                written = Vehicle(
                    row.category, row.fuel, row.segment, row.euro, row.technology, row.mileage_km, row.own_group
                )
                vehicle = written if row.fuel == ELECTRIC else _tabled(written, families)
                for fleet, share in taken:
                    shares[fleet][vehicle] += share
                if vehicle.euro.lower() != written.euro.lower():
                    stand_ins.add(f"{written} (as {vehicle.euro})")
    problems.raise_if_any()
    if stand_ins:
        journal.warn(
            f"These vehicles have no factors and take those of the nearest standard: {some(sorted(stand_ins))}."
        )
    return {name: shares[name.lower()] for name in sorted(names)}


def _tabled(vehicle: Vehicle, families: Mapping[Codes, list[Codes]]) -> Vehicle:
    family = (vehicle.category.lower(), vehicle.fuel.lower(), vehicle.segment.lower())
    if family not in families:
        remedy = did_you_mean(" ".join(family), (" ".join(codes[0][:3]) for codes in families.values()))
        raise BadValue(f"there are no factors for the vehicle '{vehicle}'", remedy)
    alike = [codes for codes in families[family] if codes[3].lower() == vehicle.euro.lower()]
    if not alike:
        if vehicle.euro.upper() not in _EURO_ORDER:
            raise BadValue(f"unknown standard '{vehicle.euro}'", did_you_mean(vehicle.euro, _EURO_ORDER))
        ranked = [codes for codes in families[family] if codes[3] in _EURO_ORDER]
        nearest = min(
            ranked, key=lambda codes: abs(_EURO_ORDER.index(codes[3]) - _EURO_ORDER.index(vehicle.euro.upper()))
        )
        alike = [codes for codes in ranked if codes[3] == nearest[3]]
    by_technology = {codes[4].upper(): codes for codes in alike}
    for technology in [vehicle.technology.upper()] if vehicle.technology else [*_USUAL_TECHNOLOGIES, *by_technology]:
        if technology in by_technology:
            return Vehicle._make((*by_technology[technology], *vehicle[5:]))
    raise BadValue(f"there are no factors for the vehicle '{vehicle}'", did_you_mean(vehicle.technology, by_technology))
