"""The prepare step: a job's sources on its grid, as the small factors that the writers multiply out."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

from emisbase.db.connection import Database
from emisbase.db.placement import Placement, chosen_sets, place
from emisbase.exports.format import Content
from emisbase.flows.fields import Maps, merged_fields, numbered
from emisbase.flows.gridded import remapped
from emisbase.flows.plan import Plan
from emisbase.flows.roads import road_emitters
from emisbase.flows.stacks import rising, stack_key, stacks_apart
from emisbase.models.emissions import Emissions
from emisbase.models.errors import some
from emisbase.models.height import layer_shares
from emisbase.models.journal import Journal
from emisbase.models.ledger import Ledger
from emisbase.models.pollutants import mass_in_words


def prepare(db: Database, plan: Plan, ledger: Ledger) -> Content:
    """Place the job's annual mass, building any surrogate that is missing, and enter it in the ledger."""
    if plan.format.by_country and plan.selection.country is None:
        countries = sorted({row.country for row in chosen_sets(db, plan.release, plan.selection)})
        each = {
            code: prepare(db, replace(plan, selection=replace(plan.selection, country=code)), ledger)
            for code in countries
        }
        return Content(plan.mechanism, Emissions([]), countries=each)
    tops_m = plan.format.grid.layer_tops_m
    placement = place(db, plan.release, plan.format.grid, plan.selection, plan.journal)
    gridded, on_stacks, stacks = placed_maps(plan, placement, stacks_apart(plan, placement))
    inventories, natural, _ = remapped(db, plan, placement.on_cells, ledger)
    gridded = gridded.joined(inventories.by_area(placement.urban_share))
    roads, links = road_emitters(db, plan, placement, ledger)
    book_annual(ledger, placement, [gridded, on_stacks])
    _note_mass_aloft(gridded, tops_m, plan.journal)
    from_stacks = Emissions(on_stacks.emitters(plan.mechanism, (1.0,), plan.timing))
    if plan.format.whole_links:
        return Content(plan.mechanism, Emissions([]), Emissions(roads), links)
    emitters = [*gridded.emitters(plan.mechanism, tops_m, plan.timing), *roads, *natural]
    if plan.format.inline_stacks or plan.format.separate_points:
        return Content(plan.mechanism, Emissions(emitters), from_stacks, stacks)
    return Content(plan.mechanism, Emissions([*emitters, rising(plan, from_stacks, stacks)] if stacks else emitters))


def placed_maps(plan: Plan, placement: Placement, apart: set[int]) -> tuple[Maps, Maps, list[Any]]:
    """The mass on cells, and that of the portions kept `apart` on their stacks."""
    grid, count = plan.format.grid, len(placement.portions)
    merge, fields = merged_fields(
        placement.portions, placement.bands, plan.profile_sets, plan.timing.weather.has("temperature")
    )
    on_cells = {index: row for index, row in placement.facilities.items() if index not in apart}
    on_stacks = {index: row for index, row in placement.facilities.items() if index in apart}
    stacks = {stack_key(row): row for row in on_stacks.values()}
    numbers, stack_cells = numbered(stacks), np.array([row.cell for row in stacks.values()], np.int64)

    cell_kg = (merge @ placement.spread_kg) @ placement.shapes
    cell_kg += merge @ _points(on_cells, [row.cell for row in on_cells.values()], (count, grid.cells))
    stack_kg = merge @ _points(on_stacks, [numbers[stack_key(row)] for row in on_stacks.values()], (count, len(stacks)))
    return (
        Maps(fields, cell_kg, grid.locate).by_area(placement.urban_share),
        Maps(fields, stack_kg, lambda these: grid.locate(stack_cells[these])).by_area(
            placement.urban_share[stack_cells]
        ),
        list(stacks.values()),
    )


def _points(facilities: dict[int, Any], columns: list[int], shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array(([row.mass_kg for row in facilities.values()], (list(facilities), columns)), shape, float)


def book_annual(ledger: Ledger, placement: Placement, all_maps: list[Maps]) -> None:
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


def _note_mass_aloft(maps: Maps, tops_m: tuple[float, ...], journal: Journal) -> None:
    shares, aloft_kg = cache(layer_shares), defaultdict[str, float](float)
    for field, kg in zip(maps.fields, maps.annual_kg.sum(axis=1), strict=True):
        aloft_kg[field.pollutant] += kg * shares(field.bands, tops_m)[1]
    if masses := [f"{mass_in_words(kg)} of {pollutant}" for pollutant, kg in aloft_kg.items() if kg]:
        journal.note(f"Mass above the grid's top ({tops_m[-1]:g} m) goes to the top layer: {some(masses, 10)} a year.")
