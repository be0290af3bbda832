"""The prepare step: a job's sources on its grid, as the small factors that the writers multiply out."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

from emisbase.db.connection import Database
from emisbase.db.queries.placement import Placement, chosen_sets, place
from emisbase.etl.profiles.source_groups import GroupMaps, merged_fields, numbered
from emisbase.exports.formats.base import JobEmissions
from emisbase.exports.job.gridded import remapped
from emisbase.exports.job.plan import Plan
from emisbase.exports.job.roads import road_emitters
from emisbase.exports.job.stacks import rising, stack_key, stacks_apart
from emisbase.models.engine.emissions import Emissions
from emisbase.models.engine.ledger import Ledger
from emisbase.models.support.errors import some
from emisbase.models.support.journal import Journal
from emisbase.models.support.pollutants import mass_in_words
from emisbase.models.vertical.height import layer_shares


def prepare(db: Database, plan: Plan, ledger: Ledger) -> JobEmissions:
    """Place the job's annual mass, building any surrogate that is missing, and enter it in the ledger."""
    if plan.format.by_country and plan.selection.country is None:
        countries = sorted({row.country for row in chosen_sets(db, plan.release, plan.selection)})
        each = {
            code: prepare(db, replace(plan, selection=replace(plan.selection, country=code)), ledger)
            for code in countries
        }
        return JobEmissions(plan.mechanism, Emissions([]), countries=each)
    tops_m = plan.format.grid.layer_tops_m
    placement = place(db, plan.release, plan.format.grid, plan.selection, plan.journal)
    gridded, on_stacks, stacks = placed_maps(plan, placement, stacks_apart(plan, placement))
    inventories, natural, _ = remapped(db, plan, placement.on_cells, ledger)
    gridded = gridded.joined(inventories.by_area(placement.urban_share))
    roads, links = road_emitters(db, plan, placement, ledger)
    book_annual(ledger, placement, [gridded, on_stacks])
    _note_mass_aloft(gridded, tops_m, plan.journal)
    from_stacks = Emissions(on_stacks.emitters(plan.mechanism, (1.0,), plan.allocator))
    if plan.format.whole_links:
        return JobEmissions(plan.mechanism, Emissions([]), Emissions(roads), links)
    emitters = [*gridded.emitters(plan.mechanism, tops_m, plan.allocator), *roads, *natural]
    if plan.format.inline_stacks or plan.format.separate_points:
        return JobEmissions(plan.mechanism, Emissions(emitters), from_stacks, stacks)
    return JobEmissions(
        plan.mechanism, Emissions([*emitters, rising(plan, from_stacks, stacks)] if stacks else emitters)
    )


def placed_maps(plan: Plan, placement: Placement, apart: set[int]) -> tuple[GroupMaps, GroupMaps, list[Any]]:
    """The mass on cells, and that of the portions kept `apart` on their stacks."""
    grid, count = plan.format.grid, len(placement.portions)
    merge, fields = merged_fields(
        placement.portions, placement.bands, plan.profile_sets, plan.allocator.weather.has("temperature")
    )
    on_cells = {index: row for index, row in placement.facilities.items() if index not in apart}
    on_stacks = {index: row for index, row in placement.facilities.items() if index in apart}
    stacks = {stack_key(row): row for row in on_stacks.values()}
    numbers, stack_cells = numbered(stacks), np.array([row.cell for row in stacks.values()], np.int64)

    cell_kg = (merge @ placement.spread_kg) @ placement.shapes
    cell_kg += merge @ _points(on_cells, [row.cell for row in on_cells.values()], (count, grid.cells))
    stack_kg = merge @ _points(on_stacks, [numbers[stack_key(row)] for row in on_stacks.values()], (count, len(stacks)))
    return (
        GroupMaps(fields, cell_kg, grid.locate).by_area(placement.urban_share),
        GroupMaps(fields, stack_kg, lambda these: grid.locate(stack_cells[these])).by_area(
            placement.urban_share[stack_cells]
        ),
        list(stacks.values()),
    )


def _points(facilities: dict[int, Any], columns: list[int], shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array(([row.mass_kg for row in facilities.values()], (list(facilities), columns)), shape, float)


def book_annual(ledger: Ledger, placement: Placement, all_maps: list[GroupMaps]) -> None:
    for portion, selected_kg, outside_kg in zip(
        placement.portions, placement.selected_kg, placement.outside_kg, strict=True
    ):
        if selected_kg:
            ledger.balances[portion.gnfr, portion.pollutant].annual_kg += selected_kg
            ledger.balances[portion.gnfr, portion.pollutant].outside_domain_kg += outside_kg
    for maps in all_maps:
        for field, kg in zip(maps.fields, maps.annual_kg.sum(axis=1), strict=True):
            ledger.balances[field.sector, field.pollutant].in_domain_kg += kg
    ledger.check_placed()
    for key, kg in placement.whole_kg.items():
        ledger.book_unselected(key, kg)


def _note_mass_aloft(maps: GroupMaps, tops_m: tuple[float, ...], journal: Journal) -> None:
    shares, aloft_kg = cache(layer_shares), defaultdict[str, float](float)
    for field, kg in zip(maps.fields, maps.annual_kg.sum(axis=1), strict=True):
        aloft_kg[field.pollutant] += kg * shares(field.bands, tops_m)[1]
    if masses := [f"{mass_in_words(kg)} of {pollutant}" for pollutant, kg in aloft_kg.items() if kg]:
        journal.note(f"Mass above the grid's top ({tops_m[-1]:g} m) goes to the top layer: {some(masses, 10)} a year.")
