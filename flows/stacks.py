"""Facilities that are kept apart from the grid, stack by stack."""

from __future__ import annotations

from typing import Any

from emisbase.db.placement import Placement
from emisbase.flows.plan import Plan
from emisbase.models.errors import some

_STACK_DATA = ("stack_height_m", "stack_diameter_m", "exit_velocity_m_s", "exit_temperature_k")


def stack_key(row: Any) -> tuple[object, ...]:
    return row.dataset_id, row.facility, row.lon, row.lat, *(getattr(row, name) for name in _STACK_DATA)


def stacks_apart(plan: Plan, placement: Placement) -> set[int]:
    """The portions that go into a model's inline files."""
    if not plan.format.inline_stacks:
        return set()
    facilities = placement.facilities
    apart = {index for index, row in facilities.items() if all(getattr(row, name) for name in _STACK_DATA)}
    if lacking := dict.fromkeys(row.facility for index, row in facilities.items() if index not in apart):
        plan.journal.warn(
            f"These facilities stay in the gridded file, for want of {' or '.join(_STACK_DATA)}: {some(lacking)}."
        )
    if not apart:
        plan.journal.warn("No facility on the grid has full stack data, so no inline files are written.")
    return apart
