"""A job's gridded inventories and natural sources, remapped to its grid."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

from emisbase.db.connection import Database
from emisbase.db.queries.source_grids import SourceField
from emisbase.etl.profiles.source_groups import GroupMaps, SourceGroup, field_maker
from emisbase.etl.sectors.natural.model import COMPUTED, natural_model
from emisbase.etl.source_grids.inventory import GriddedInventory, gridded_datasets
from emisbase.etl.source_grids.spread import CellGroup, Remap
from emisbase.exports.job.plan import Plan
from emisbase.models.engine.emissions import Emitter
from emisbase.models.engine.ledger import DATABASE_TOLERANCE, Ledger
from emisbase.models.sectors.natural.emitter import NaturalSources
from emisbase.models.spatial.source_grid import in_box
from emisbase.models.support.arrays import Floats, Ints
from emisbase.models.support.errors import BadValue, MassBalanceError
from emisbase.models.support.matrices import Entries, LooseRows, from_rows, nonzero
from emisbase.models.temporal.allocation import TimePattern
from emisbase.models.temporal.clock import Clock, hours_in_year
from emisbase.models.temporal.weather import days_of, month_index, moved_by_years, spans_in_words
from emisbase.models.vertical.height import layer_shares

Wanted = dict[tuple[Any, ...], list[Any]]
"""Portions by sector, category, pollutant and site."""


def remapped(
    db: Database, plan: Plan, portions: list[Any], ledger: Ledger
) -> tuple[GroupMaps, list[Emitter], dict[Any, Any]]:
    """The maps of the inventories, which are still to be booked as on the grid, and the natural sources.

    The latter come as emitters, and as annual maps by sector and pollutant.
    """
    by_dataset: dict[int, Wanted] = defaultdict(lambda: defaultdict(list))
    for item in portions:
        by_dataset[item.dataset_id][item.sector, item.category, item.pollutant, item.site].append(item)
    datasets, grid = gridded_datasets(db, plan.release) if portions else [], plan.format.grid
    maps: dict[SourceGroup, list[Entries]] = defaultdict(list)
    natural, natural_kg = [], defaultdict[Any, Any](int)
    for row in (row for row in datasets if row.dataset_id in by_dataset):
        wanted = by_dataset[row.dataset_id]
        key = (next(iter(wanted.values()))[0].driver or {}).get("natural")
        inventory = GriddedInventory(db, plan.release, row, datasets, plan.journal, key)
        remap = cache(lambda proxy, of=inventory: of.remap(proxy, grid, plan.selection.polygon))
        _check_window(plan, row)
        placed = _place(plan, inventory, wanted, remap, ledger)
        if row.kind in COMPUTED:
            natural.append(_natural(db, plan, inventory, wanted, remap(None)))
        for field, entries in placed:
            if row.kind in COMPUTED:
                ledger.balances[field.sector, field.pollutant].in_domain_kg += entries.values.sum()
                natural_kg[field.sector, field.pollutant] += from_rows([[entries]], grid.cells)
            elif len(entries.columns):
                maps[field].append(entries)
    return GroupMaps(list(maps), LooseRows(list(maps.values()), grid.cells), grid.locate), natural, natural_kg


def _check_window(plan: Plan, row: Any) -> None:
    if row.window and not (inside := in_box(*plan.format.grid.centres, row.window)).all():
        plan.journal.warn(f"{(~inside).sum():,} cells lie beyond the window that was loaded of {row.file}.")


def _portions(field: SourceField, zone: CellGroup, wanted: Wanted) -> list[Any]:
    return wanted.get((field.sector, field.category, field.pollutant, zone.site), [])


def _scale(portions: list[Any]) -> float:
    """What a trend or a scenario made of the file's own mass."""
    loaded = sum(item.estimated_kg for item in portions)
    return sum(item.mass_kg for item in portions) / loaded if loaded else 1.0


def _place(
    plan: Plan, inventory: GriddedInventory, wanted: Wanted, remap: Callable[[str | None], Remap], ledger: Ledger
) -> list[tuple[SourceGroup, Entries]]:
    make, steps = field_maker(plan.profile_sets, False), _Steps(plan, inventory)
    codes, found_kg, placed = {key[:3] for key in wanted}, 0.0, []
    for spread in inventory.spreads(field for field in inventory.fields if field[:3] in codes):
        on_grid = spread.on_grid(remap(spread.proxy))
        maps: dict[tuple[SourceGroup, int], Floats] = {}
        for stored, remapped_kg in zip(spread.fields, on_grid.remapped(), strict=True):
            bands = None if stored.bottom_m is None else ((stored.bottom_m, stored.top_m, 1.0),)
            whole_kg, selected_kg, outside_kg, cell_kg = remapped_kg
            for zone in np.flatnonzero(whole_kg).tolist():
                if portions := _portions(stored, spread.zones[zone], wanted):
                    field, scale = steps.of(make(portions[0], bands), stored.step), _scale(portions)
                    found_kg += scale * whole_kg[zone]
                    ledger.balances[field[:2]].annual_kg += scale * selected_kg[zone]
                    ledger.balances[field[:2]].outside_domain_kg += scale * outside_kg[zone]
                    cell_kg[zone] *= scale
                    maps[field, zone] = maps[field, zone] + cell_kg[zone] if (field, zone) in maps else cell_kg[zone]
        placed += [(field, nonzero(on_grid.cells[zone], kg)) for (field, zone), kg in maps.items()]
    stored_kg = np.array([item.mass_kg for portions in wanted.values() for item in portions])
    if abs(found_kg - stored_kg.sum()) > DATABASE_TOLERANCE * abs(stored_kg).sum():
        raise MassBalanceError(f"{inventory.row.file} has {stored_kg.sum()!r} kg, but {found_kg!r} kg were remapped.")
    return placed


class _Steps:
    """A file's own months or days, which take the place of those profiles."""

    def __init__(self, plan: Plan, inventory: GriddedInventory) -> None:
        self._monthly, year = inventory.row.step_length == "month", plan.release.year
        self._count = 12 if self._monthly else hours_in_year(year) // 24
        days = np.unique(plan.format.hours.astype("M8[D]"))

        def steps(these: Any) -> Ints:
            moved = np.array([moved_by_years(np.array([day]), year - int(str(day)[:4]))[0] for day in these])
            return 1 + (month_index(moved) if self._monthly else (moved - days_of(year)[0]).astype(np.int64))

        # Local days reach into the UTC days before and after.
        self._needed = set(steps(np.unique([days - 1, days, days + 1])).tolist())
        self._idle = next((step for step in range(1, self._count + 1) if step not in self._needed), 0)
        stored = [field.step or 0 for field in inventory.fields]
        if inventory.row.step_length != "year" and len(lacking := days[~np.isin(steps(days), stored)]):
            plan.journal.warn(f"{inventory.row.file} has no emissions for {spans_in_words(lacking)}.")
        self.of = cache(self._of)

    def _of(self, field: SourceGroup, step: int | None) -> SourceGroup:
        if step is None:
            return field
        # Steps that the job does not touch are gathered in one, which keeps their mass in the ledger.
        weights = tuple(float(n == (step if step in self._needed else self._idle)) for n in range(1, self._count + 1))
        rural = field.rural_pattern and self._stepped(field.rural_pattern, weights)
        return field._replace(pattern=self._stepped(field.pattern, weights), rural_pattern=rural)

    def _stepped(self, pattern: TimePattern, weights: tuple[float, ...]) -> TimePattern:
        pattern = replace(pattern, month=weights, day=None) if self._monthly else replace(pattern, day=weights)
        steady = all(len(set(profile)) == 1 for profile in (pattern.hour, pattern.week)[: 1 + self._monthly])
        return replace(pattern, clock=Clock("UTC", None)) if steady else pattern


def _natural(db: Database, plan: Plan, inventory: GriddedInventory, wanted: Wanted, onto: Remap) -> Emitter:
    model = natural_model(db, plan.release, inventory.row, plan.allocator, int(str(plan.format.hours[0])[:4]))
    if not np.array_equal(model.cells, inventory.cells):
        raise BadValue(f"the stored maps of {inventory.row.file} do not fit their annual mass", "Load it again.")
    make, outputs, streams, heights = field_maker(plan.profile_sets, False), [], [], []
    to_grid: dict[bytes, sparse.csr_array] = {}
    for stored in inventory.fields:
        shares, zones = inventory.sharing(stored)
        portions = [_portions(stored, zone, wanted) for zone in zones]
        if first := next((items[0] for items in portions if items), None):
            scale: Floats = np.array([_scale(items) if items else 0.0 for items in portions])
            if scale.tobytes() not in to_grid:
                to_grid[scale.tobytes()] = shares @ sparse.diags_array(scale[inventory.place]) @ onto.by_cell
            field = make(first, None)
            outputs.append((stored.category or "", to_grid[scale.tobytes()]))
            streams.append(plan.mechanism.stream(field.sector, field.pollutant, field.speciation))
            heights.append(layer_shares(field.bands, plan.format.grid.layer_tops_m)[0])
    return NaturalSources(model, outputs, streams, np.array(heights))
