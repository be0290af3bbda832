"""The prepare step: a job's sources on its grid, as the small factors that the writers multiply out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from emisbase.db.connection import Database
from emisbase.db.placement import Placement, place
from emisbase.db.profiles import ProfileSet
from emisbase.exports.format import Content
from emisbase.flows.plan import Plan
from emisbase.models.clock import Clock
from emisbase.models.emissions import Emissions
from emisbase.models.errors import some
from emisbase.models.height import Band, layer_shares
from emisbase.models.journal import Journal
from emisbase.models.ledger import Ledger
from emisbase.models.pollutants import mass_in_words
from emisbase.models.profiled import ProfiledSources
from emisbase.models.temporal import TimePattern

_STACK_DATA = ("stack_height_m", "stack_diameter_m", "exit_velocity_m_s", "exit_temperature_k")


class _Field(NamedTuple):
    """Portions with equal fields share one map."""

    sector: str
    pollutant: str
    speciation: tuple[str, ...]
    coarse_share: float
    pattern: TimePattern
    bands: tuple[Band, ...]


def prepare(db: Database, plan: Plan, ledger: Ledger, journal: Journal) -> Content:
    """Place the job's annual mass, building any surrogate that is missing, and enter it in the ledger."""
    grid = plan.format.grid
    placement = place(db, plan.release, grid, plan.selection, journal)
    fields = [
        _field(portion, plan.profile_sets[portion.profile_set_id], placement.facilities.get(index))
        for index, portion in enumerate(placement.portions)
    ]
    inline = _inline_facilities(placement, journal) if plan.format.inline_stacks else {}
    gridded = {index: row for index, row in placement.facilities.items() if index not in inline}
    stacks = {_stack_key(row): row for row in inline.values()}
    stack_numbers = _numbered(stacks)
    merge, distinct = _merging(fields)
    on_cells = (merge @ placement.spread_kg) @ placement.shapes
    on_cells += merge @ _points(gridded, [row.cell for row in gridded.values()], (len(fields), grid.cells))
    on_stacks = merge @ _points(
        inline, [stack_numbers[_stack_key(row)] for row in inline.values()], (len(fields), len(stacks))
    )
    _book_annual(ledger, placement, distinct, on_cells.sum(axis=1) + on_stacks.sum(axis=1))
    _note_mass_aloft(distinct, on_cells.sum(axis=1), grid.layer_tops_m, journal)
    return Content(
        plan.mechanism,
        Emissions([_sources(plan, distinct, on_cells, grid.layer_tops_m)]),
        Emissions([_sources(plan, distinct, on_stacks, (1.0,))]),
        list(stacks.values()),
    )


def _field(portion: Any, profiles: ProfileSet, facility: Any) -> _Field:
    bands = profiles.bands
    if facility and facility.stack_height_m is not None and "vertical" not in profiles.own:
        bands = ((facility.stack_height_m, facility.stack_height_m, 1.0),)
    pattern = profiles.pattern(Clock(portion.timezone, portion.calendar))
    return _Field(portion.gnfr, portion.pollutant, profiles.speciation, portion.coarse_share or 0.0, pattern, bands)


def _numbered(keys: Iterable[Hashable]) -> dict[Any, int]:
    return {key: number for number, key in enumerate(dict.fromkeys(keys))}


def _merging(fields: list[_Field]) -> tuple[sparse.csr_array, list[_Field]]:
    """The matrix that adds up portions by field, and the distinct fields."""
    numbers = _numbered(fields)
    entries = np.ones(len(fields)), ([numbers[field] for field in fields], np.arange(len(fields)))
    return sparse.csr_array(entries, (len(numbers), len(fields))), list(numbers)


def _points(facilities: dict[int, Any], columns: list[int], shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array(([row.mass_kg for row in facilities.values()], (list(facilities), columns)), shape, float)


def _stack_key(row: Any) -> tuple[object, ...]:
    return row.dataset_id, row.facility, row.lon, row.lat, *(getattr(row, name) for name in _STACK_DATA)


def _inline_facilities(placement: Placement, journal: Journal) -> dict[int, Any]:
    facilities = placement.facilities
    inline = {index: row for index, row in facilities.items() if all(getattr(row, name) for name in _STACK_DATA)}
    if lacking := dict.fromkeys(row.facility for index, row in facilities.items() if index not in inline):
        journal.warn(
            f"These facilities stay in the gridded file, for want of {' or '.join(_STACK_DATA)}: {some(lacking)}."
        )
    if not inline:
        journal.warn("No facility on the grid has full stack data, so no inline files are written.")
    return inline


def _sources(
    plan: Plan, fields: list[_Field], annual_kg: sparse.csr_array, tops_m: tuple[float, ...]
) -> ProfiledSources:
    rows = np.flatnonzero(annual_kg.sum(axis=1))
    kept = [fields[row] for row in rows]
    account, shares = cache(plan.mechanism.account), cache(layer_shares)
    return ProfiledSources(
        [account(field.sector, field.pollutant, field.speciation, field.coarse_share) for field in kept],
        [field.pattern for field in kept],
        np.reshape([shares(field.bands, tops_m)[0] for field in kept], (-1, len(tops_m))),
        annual_kg[rows],
    )


def _book_annual(ledger: Ledger, placement: Placement, fields: list[_Field], on_grid_kg: Any) -> None:
    whole_kg: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
    for portion, selected_kg, outside_kg in zip(
        placement.portions, placement.selected_kg, placement.outside_kg, strict=True
    ):
        whole_kg[portion.gnfr, portion.pollutant][portion.source_id] = portion.mass_kg
        if selected_kg:
            ledger.balances[portion.gnfr, portion.pollutant].annual_kg += selected_kg
            ledger.balances[portion.gnfr, portion.pollutant].outside_domain_kg += outside_kg
    for field, kg in zip(fields, on_grid_kg, strict=True):
        if kg:
            ledger.balances[field.sector, field.pollutant].in_domain_kg += kg
    ledger.check_placed()
    for key, sources in whole_kg.items():
        ledger.book_unselected(key, sum(sources.values()))


def _note_mass_aloft(fields: list[_Field], on_grid_kg: Any, tops_m: tuple[float, ...], journal: Journal) -> None:
    shares, aloft_kg = cache(layer_shares), defaultdict[str, float](float)
    for field, kg in zip(fields, on_grid_kg, strict=True):
        aloft_kg[field.pollutant] += kg * shares(field.bands, tops_m)[1]
    if masses := [f"{mass_in_words(kg)} of {pollutant}" for pollutant, kg in aloft_kg.items() if kg]:
        journal.note(f"Mass above the grid's top ({tops_m[-1]:g} m) goes to the top layer: {some(masses, 10)} a year.")
