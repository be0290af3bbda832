"""Facilities that are kept apart from the grid, stack by stack: for plume rise, or for a model's inline files."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from emisbase.db.queries.placement import Placement
from emisbase.exports.job.plan import Plan
from emisbase.models.engine.emissions import Emitter
from emisbase.models.engine.rising import RisingSources
from emisbase.models.support.arrays import Floats, Hours
from emisbase.models.support.errors import some
from emisbase.models.support.matrices import selector
from emisbase.models.temporal.weather import ZERO_C_IN_K
from emisbase.models.vertical import plume

_STACK_DATA = ("stack_height_m", "stack_diameter_m", "exit_velocity_m_s", "exit_temperature_k")
_SURFACE = ("friction_velocity", "inverse_obukhov_length", "boundary_layer_height")


def stack_key(row: Any) -> tuple[object, ...]:
    return row.dataset_id, row.facility, row.lon, row.lat, *(getattr(row, name) for name in _STACK_DATA)


def stacks_apart(plan: Plan, placement: Placement) -> set[int]:
    """The portions whose plumes rise, here or in the model."""
    facilities, wanted = placement.facilities, plan.format.context.settings.plume_rise
    if plan.format.separate_points:
        return set(facilities)
    apart = {index for index, row in facilities.items() if all(getattr(row, name) for name in _STACK_DATA)}
    lacking = some(dict.fromkeys(row.facility for index, row in facilities.items() if index not in apart))
    if plan.format.inline_stacks:
        if lacking:
            plan.journal.warn(
                f"These facilities stay in the gridded file, for want of {' or '.join(_STACK_DATA)}: {lacking}."
            )
        if not apart:
            plan.journal.warn("No facility on the grid has full stack data, so no inline files are written.")
        return apart
    apart = {
        index for index in apart if "vertical" not in plan.profile_sets[placement.portions[index].profile_set_id].own
    }
    if not plan.format.layered or wanted is False:
        return set()
    if not wanted and not plan.allocator.weather.has("temperature_aloft"):
        if apart:
            plan.journal.note("Plumes do not rise, as there is no WRF or MCIP weather; stacks emit at their tops.")
        return set()
    if lacking:
        plan.journal.note(f"The plumes of these facilities do not rise, for want of stack data: {lacking}.")
    return apart


def rising(plan: Plan, from_stacks: Emitter, rows: Sequence[Any]) -> RisingSources:
    stacks = plume.Stacks(*np.array([[getattr(row, name) for name in _STACK_DATA] for row in rows]).T)
    lon, lat = np.array([(row.lon, row.lat) for row in rows]).T
    year = int(str(plan.format.hours[0])[:4])

    def extent(hours: Hours) -> tuple[Floats, Floats]:
        def at_stacks(variable: str) -> Floats:
            return plan.allocator.weather.hourly(variable, lon, lat, hours, year).at_positions()

        levels = at_stacks("level_height")
        celsius, wind = (
            plume.at_height(levels, at_stacks(name), stacks.height_m) for name in ("temperature_aloft", "wind_aloft")
        )
        air = plume.Air(celsius + ZERO_C_IN_K, wind, at_stacks("temperature") + ZERO_C_IN_K, *map(at_stacks, _SURFACE))
        rise_m = plume.plume_rise_m(stacks, air)
        if plan.format.context.settings.plume_penetration:
            return plume.penetrating_extent_m(stacks, air, rise_m)
        return plume.plume_extent_m(stacks.height_m, rise_m)

    grid = plan.format.grid
    return RisingSources(from_stacks, selector([row.cell for row in rows], grid.cells), grid.layer_tops_m, extent)
