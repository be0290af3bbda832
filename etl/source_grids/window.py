"""The part of a large source grid that is loaded."""

from __future__ import annotations

import math
from collections.abc import Iterable

from emisbase.models.spatial.grid import Grid

Window = tuple[float, float, float, float]
"""West, south, east and north, in degrees."""


def window_around(grids: Iterable[Grid], step_deg: float) -> Window | None:
    """The box that holds the project's grids, in whole steps, so that a small change to a grid reads no file again."""
    boxes = []
    for grid in grids:
        reach = grid.reach()
        boxes.append(reach[len(reach) // 2])
    if not boxes:
        return None
    west, south = (math.floor(min(box[side] for box in boxes) / step_deg) * step_deg for side in (0, 1))
    east, north = (math.ceil(max(box[side] for box in boxes) / step_deg) * step_deg for side in (2, 3))
    return west, south, east, north
