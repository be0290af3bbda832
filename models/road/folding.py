"""The fast path: a fleet's hundreds of vehicles are folded into one table by speed, which links then interpolate."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from emisbase.models.arrays import Floats, Ints
from emisbase.models.road.equations import ColdBand, cold_distance_share, cold_excess
from emisbase.models.road.factors import COLD, RESUSPENSION, Road, RoadFactors, Term
from emisbase.models.road.vehicles import CLASSES, Vehicle

# Steps of 2 % keep the interpolation of 1/v within 0.01 %. Curves end or jump at whole speeds, and some turn sharply
# at a crawl.
_BENDS = np.array([*np.arange(5, 12, 0.05), *range(1, 21), *range(20, 141, 5), 63, 86])
_JUMPS = np.array([40 - 1e-9, 90 + 1e-9, 95 + 1e-9])
SPEEDS = np.unique(np.concatenate([np.geomspace(1, 140, 250), _BENDS, _JUMPS]).round(10))

Fleet = Mapping[Vehicle, float]
"""Shares that add up to 1 within each vehicle class."""

Outputs = Callable[[Vehicle, Term], Iterable[tuple[int, float]]]
"""The outputs that a term adds to, each with a weight."""


_Modifier = tuple[ColdBand, ...] | str | None
"""What varies a column hour by hour: the bands of a cold quotient, resuspension's dryness, or nothing."""


class Conditions(NamedTuple):
    """Each is (link, step)."""

    vehicle_km: Floats
    speed: Floats
    temperature: Floats | None = None
    dryness: Floats | None = None


class _Table(NamedTuple):
    """`kg_km` is (class x speed, column). Columns are ordered by their modifier, and each goes to one output."""

    classes: Ints
    kg_km: Floats
    modifiers: list[_Modifier]
    modifier_of: Ints
    to_outputs: Floats


class Folder:
    """Folds fleets for one set of outputs. Cold starts get their own table, as few links and vehicles have them."""

    def __init__(self, terms: TermBook, outputs: Outputs, output_count: int) -> None:
        self._terms, self._outputs, self._count = terms, outputs, output_count
        self._knots = len(terms.speeds)
        self._projection = lru_cache(maxsize=None)(self._project)
        self._table = lru_cache(maxsize=1500)(self._fold)

    def _project(self, road: Road, cold: bool) -> tuple[Floats, sparse.coo_array, Ints, list[tuple[_Modifier, int]]]:
        """All terms by speed, their weights in each column, their vehicles, and each column's modifier and output."""
        listed = [(number, term) for number, term in self._terms.on(road) if (term.method == COLD) == cold]
        columns: dict[tuple[_Modifier, int], int] = {}
        entries = [
            (
                weight,
                row,
                columns.setdefault(
                    (term.bands or (term.method if term.method == RESUSPENSION else None), output), len(columns)
                ),
            )
            for row, (number, term) in enumerate(listed)
            for output, weight in self._outputs(self._terms.vehicles[number], term)
            if weight
        ]
        weights, rows, cols = np.array(entries).reshape(-1, 3).T
        kg_km = np.reshape([term.g_km for _, term in listed], (-1, self._knots)) / 1000
        matrix = sparse.coo_array((weights, (rows.astype(int), cols.astype(int))), (len(listed), len(columns)))
        return kg_km, matrix, np.array([number for number, _ in listed], np.int64), list(columns)

    def _fold(self, fleet: str, road: Road, cold: bool) -> _Table:
        kg_km, matrix, vehicle, columns = self._projection(road, cold)
        owner = vehicle[matrix.row]
        weights = matrix.data * self._terms.shares[fleet][owner]
        classes, place = np.unique(self._terms.classes[owner], return_inverse=True)
        by_class = sparse.csr_array(
            (weights, (place * len(columns) + matrix.col, matrix.row)), (len(classes) * len(columns), len(kg_km))
        )
        by_class.eliminate_zeros()
        table = (by_class @ kg_km).reshape(len(classes), len(columns), self._knots)
        used = np.flatnonzero(table.any(axis=(0, 2)))
        numbers: dict[_Modifier, int] = {}
        modifier_of = np.array([numbers.setdefault(columns[index][0], len(numbers)) for index in used], np.int64)
        order = np.argsort(modifier_of, kind="stable")
        used = used[order]
        return _Table(
            classes,
            np.ascontiguousarray(table[:, used].transpose(0, 2, 1)).reshape(len(classes) * self._knots, len(used)),
            list(numbers),
            modifier_of[order],
            np.eye(self._count)[[columns[index][1] for index in used]],
        )

    def _modifiers(self, table: _Table, conditions: Conditions) -> list[Floats | float]:
        if conditions.temperature is None or not table.modifiers or not isinstance(table.modifiers[0], tuple):
            return [
                1.0 if item is None or conditions.dryness is None else conditions.dryness for item in table.modifiers
            ]
        cold = cold_distance_share(self._terms.factors.trip_km, conditions.temperature)
        each = (bands for bands in table.modifiers if isinstance(bands, tuple))
        return [np.multiply(cold, cold_excess(bands, conditions.speed, conditions.temperature)) for bands in each]

    def each_step(self, fleet: str, road: Road, class_shares: Floats, conditions: Conditions) -> Floats:
        """Kilograms as (link, step, output). `class_shares` is (link, class)."""
        links, steps = conditions.speed.shape
        below, above = _bracket(self._terms.speeds, conditions.speed)
        kg = np.zeros((links * steps, self._count))
        for cold in (False, True):
            table = self._table(fleet, road, cold)
            if not table.modifiers:
                continue
            flow = conditions.vehicle_km[..., None] * class_shares[:, None, table.classes]
            first = below[..., None] + self._knots * np.arange(len(table.classes))
            data = np.stack([flow * (1 - above[..., None]), flow * above[..., None]], axis=-1).ravel()
            starts = np.arange(links * steps + 1) * 2 * len(table.classes)
            weights = sparse.csr_array(
                (data, np.stack([first, first + 1], axis=-1).ravel(), starts), (links * steps, len(table.kg_km))
            )
            columns = weights @ table.kg_km
            for number, modifier in enumerate(self._modifiers(table, conditions)):
                if isinstance(modifier, np.ndarray):
                    first_column, after = np.searchsorted(table.modifier_of, [number, number + 1])
                    columns[:, first_column:after] *= np.broadcast_to(modifier, (links, steps)).reshape(-1, 1)
            kg += columns @ table.to_outputs
        return kg.reshape(links, steps, self._count)

    def all_steps(self, fleet: str, road: Road, class_shares: Floats, conditions: Conditions, cold: bool) -> Floats:
        """Kilograms as (link, output), summed over the steps before the table is applied."""
        table, links = self._table(fleet, road, cold), len(class_shares)
        kg = np.zeros((links, self._count))
        if not table.modifiers:
            return kg
        below, above = _bracket(self._terms.speeds, conditions.speed)
        bins = (below + self._knots * np.arange(links)[:, None]).ravel()
        by_class = table.kg_km.reshape(len(table.classes), self._knots, -1)
        for number, modifier in enumerate(self._modifiers(table, conditions)):
            flow, size = conditions.vehicle_km * modifier, links * self._knots
            km = np.bincount(bins, (flow * (1 - above)).ravel(), size) + np.bincount(
                bins + 1, (flow * above).ravel(), size
            )
            chosen = table.modifier_of == number
            for vehicle_class, kg_km in zip(table.classes, by_class, strict=True):
                kg += (
                    class_shares[:, [vehicle_class]]
                    * (km.reshape(links, -1) @ kg_km[:, chosen])
                    @ table.to_outputs[chosen]
                )
        return kg


class TermBook:
    """The terms of all vehicles of some fleets, for the chosen methods, tabled at those SPEEDS that links reach."""

    def __init__(
        self,
        fleets: Mapping[str, Fleet],
        factors: RoadFactors,
        methods: Sequence[str],
        reached: tuple[float, float] = (0, np.inf),
    ) -> None:
        first, last = np.searchsorted(SPEEDS, reached)
        self.speeds = SPEEDS[max(first - 2, 0) : last + 2]
        self.factors, self._methods = factors, methods
        self.vehicles = list(dict.fromkeys(vehicle for fleet in fleets.values() for vehicle in fleet))
        self.classes = np.array([vehicle.vehicle_class for vehicle in self.vehicles])
        self.shares = {
            name: np.array([fleet.get(vehicle, 0.0) for vehicle in self.vehicles]) for name, fleet in fleets.items()
        }
        self.on = lru_cache(maxsize=None)(self._on)

    def _on(self, road: Road) -> list[tuple[int, Term]]:
        each = (
            (number, term)
            for number, vehicle in enumerate(self.vehicles)
            for term in self.factors.terms(vehicle, road, self.speeds)
        )
        return [(number, term) for number, term in each if term.method in self._methods]

    def has_class(self, fleet: str) -> Floats:
        return np.bincount(self.classes, self.shares[fleet], len(CLASSES)).astype(np.float64)


def _bracket(tabled: Floats, speed: Floats) -> tuple[Ints, Floats]:
    """The tabled speed at or below each speed, and the weight of the one above it."""
    speed = np.clip(speed, tabled[0], tabled[-1])
    below = np.minimum(np.searchsorted(tabled, speed, side="right") - 1, len(tabled) - 2)
    return below, (speed - tabled[below]) / (tabled[below + 1] - tabled[below])
