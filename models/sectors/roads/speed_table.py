"""A fleet's folded factors, which links interpolate at their speeds."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise, starmap
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from emisbase.models.sectors.roads.cold_table import ColdTable
from emisbase.models.sectors.roads.equations import ColdBand, cold_distance_share
from emisbase.models.support.arrays import Floats, Ints, Singles

Modifier = tuple[ColdBand, ...] | str | None
"""What varies a column hour by hour: the bands of a cold quotient, resuspension's dryness, or nothing."""


class Conditions(NamedTuple):
    """Each is (link, step)."""

    vehicle_km: Floats
    speed: Floats
    temperature: Floats | None = None
    dryness: Floats | None = None


class Layout(NamedTuple):
    """The columns of a table. They are ordered by their modifier, whose first are at `starts`."""

    classes: Ints
    modifiers: list[Modifier]
    starts: Ints
    to_outputs: Singles
    cold: ColdTable | None


class Table(NamedTuple):
    """One fleet on one kind of road. `kg_km` is (class, column, speed), and `class_shares` are (link, class)."""

    layout: Layout
    kg_km: Singles
    speeds: Floats
    trip_km: float

    def _modifiers(self, conditions: Conditions) -> Iterator[tuple[slice, Floats | None]]:
        """Each run of columns, and what it is multiplied by."""
        factors: Any = [conditions.dryness if modifier else None for modifier in self.layout.modifiers]
        if self.layout.cold:
            assert conditions.temperature is not None
            factors = self.layout.cold.excess(conditions.speed, conditions.temperature)
            factors *= cold_distance_share(self.trip_km, conditions.temperature)
        return zip(starmap(slice, pairwise(self.layout.starts)), factors, strict=True)

    def each_step(self, class_shares: Floats, conditions: Conditions) -> Floats:
        """Kilograms as (link, step, output)."""
        (links, steps), (classes, columns, knots) = conditions.speed.shape, self.kg_km.shape
        below, above = _bracket(self.speeds, conditions.speed)
        km, rows = (np.empty((links, steps, classes, 2), kind) for kind in (np.float32, np.int32))
        for side, flow in enumerate([conditions.vehicle_km * (1 - above), conditions.vehicle_km * above]):
            for place, number in enumerate(self.layout.classes):
                km[..., place, side] = flow * class_shares[:, number, None]
                rows[..., place, side] = below + (place * knots + side)
        starts = np.arange(links * steps + 1, dtype=np.int32) * 2 * classes
        by_speed = sparse.csr_array((km.ravel(), rows.ravel(), starts), (links * steps, classes * knots))
        kg = by_speed @ self.kg_km.transpose(0, 2, 1).reshape(classes * knots, columns)
        for chosen, factor in self._modifiers(conditions):
            if factor is not None:
                by_column = kg.T[chosen]
                by_column *= np.broadcast_to(factor, (links, steps)).astype(np.float32).ravel()
        return (kg @ self.layout.to_outputs).reshape(links, steps, -1)

    def all_steps(self, class_shares: Floats, conditions: Conditions) -> Floats:
        """Kilograms as (link, output), summed over the steps before the table is applied."""
        links, knots = len(class_shares), len(self.speeds)
        kg = np.zeros((links, len(self.layout.to_outputs)))
        below, above = _bracket(self.speeds, conditions.speed)
        bins = (below + knots * np.arange(links)[:, None]).ravel()
        for chosen, factor in self._modifiers(conditions):
            flow = conditions.vehicle_km if factor is None else conditions.vehicle_km * factor
            km = np.bincount(bins, (flow * (1 - above)).ravel(), links * knots)
            km += np.bincount(bins + 1, (flow * above).ravel(), links * knots)
            for number, kg_km in zip(self.layout.classes, self.kg_km, strict=True):
                used = chosen.start + np.flatnonzero(kg_km[chosen].any(axis=1))
                kg[:, used] += class_shares[:, [number]] * (km.reshape(links, knots) @ kg_km[used].T)
        return kg @ self.layout.to_outputs


def _bracket(tabled: Floats, speed: Floats) -> tuple[Ints, Floats]:
    """The tabled speed at or below each speed, and the weight of the one above it."""
    speed = np.clip(speed, tabled[0], tabled[-1])
    below = np.minimum(np.searchsorted(tabled, speed, side="right") - 1, len(tabled) - 2)
    return below, (speed - tabled[below]) / (tabled[below + 1] - tabled[below])
