"""The fast path: a fleet's hundreds of vehicles are folded into one table by speed, which links then interpolate."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise, starmap
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from emisbase.models.arrays import Floats, Ints, Singles
from emisbase.models.road.cold_table import ColdTable
from emisbase.models.road.equations import ColdBand, cold_distance_share
from emisbase.models.road.factors import COLD, RESUSPENSION, Road, RoadFactors, Term
from emisbase.models.road.vehicles import CLASSES, Vehicle

# Steps of 2 % keep the interpolation of 1/v within 0.01 %. Curves end or jump at whole speeds, and some turn sharply
# at a crawl.
_BENDS = np.array([*np.arange(5, 12, 0.05), *range(1, 21), *range(20, 141, 5), 63, 86])
_JUMPS = np.array([40 - 1e-9, 90 + 1e-9, 95 + 1e-9])
SPEEDS = np.unique(np.concatenate([np.geomspace(1, 140, 250), _BENDS, _JUMPS]).round(10))

Fleet = Mapping[Vehicle, float]
"""Shares on any scale within each vehicle class."""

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


class _Layout(NamedTuple):
    """The columns of a table. They are ordered by their modifier, whose first are at `starts`."""

    classes: Ints
    modifiers: list[_Modifier]
    starts: Ints
    to_outputs: Singles
    cold: ColdTable | None


class _Sum(NamedTuple):
    """The terms that add up to one class's column, with their vehicles and weights."""

    place: tuple[int, int]
    terms: Ints
    vehicles: Ints
    weights: Floats


class Folder:
    """Folds fleets for one set of outputs. Cold starts get their own table, as few links and vehicles have them."""

    def __init__(self, terms: TermBook, outputs: Outputs, output_count: int) -> None:
        self._terms, self._outputs, self._count = terms, outputs, output_count
        self._routes: dict[tuple[int, str, str, str], list[tuple[int, float]]] = {}
        self._projection = cache(self._project)

    def _route(self, vehicle: int, term: Term) -> list[tuple[int, float]]:
        if (key := (vehicle, term.method, term.sector, term.pollutant)) not in self._routes:
            self._routes[key] = [item for item in self._outputs(self._terms.vehicles[vehicle], term) if item[1]]
        return self._routes[key]

    def _project(self, road: Road, cold: bool) -> tuple[_Layout, list[_Sum]]:
        entries: dict[_Modifier, dict[int, list[tuple[int, int, float]]]] = defaultdict(lambda: defaultdict(list))
        for row, (vehicle, term) in enumerate(self._terms.on(road)):
            if (term.method == COLD) == cold:
                for output, weight in self._route(vehicle, term):
                    modifier = term.bands or (term.method if term.method == RESUSPENSION else None)
                    entries[modifier][output].append((row, vehicle, weight))
        sums, classes = [], dict[int, int]()
        for column, listed in enumerate(listed for by_output in entries.values() for listed in by_output.values()):
            rows, vehicles, weights = map(np.array, zip(*listed, strict=True))
            for number in np.unique(of_class := self._terms.classes[vehicles]).tolist():
                chosen, place = of_class == number, (classes.setdefault(number, len(classes)), column)
                sums.append(_Sum(place, rows[chosen], vehicles[chosen], weights[chosen]))
        to_outputs = np.eye(self._count, dtype=np.float32)[[output for each in entries.values() for output in each]]
        starts = np.cumsum([0, *map(len, entries.values())])
        quotients = [modifier for modifier in entries if isinstance(modifier, tuple)]
        table = ColdTable(quotients) if quotients else None
        return _Layout(np.array(list(classes), np.int64), list(entries), starts, to_outputs, table), sums

    def fold(self, fleets: Sequence[str], road: Road, cold: bool) -> list[Table]:
        """One table per fleet. Many fleets at once cost little more than one."""
        (layout, sums), terms = self._projection(road, cold), self._terms.on(road)
        shares, speeds = np.array([self._terms.shares[fleet] for fleet in fleets]), self._terms.speeds
        kg_km = np.zeros((len(fleets), len(layout.classes), len(layout.to_outputs), len(speeds)), np.float32)
        for place, rows, vehicles, weights in sums:
            g_km = np.array([terms[row][1].g_km for row in rows.tolist()])
            kg_km[:, *place] = (shares[:, vehicles] * weights / 1000) @ g_km
        return [Table(layout, table, speeds, self._terms.factors.trip_km) for table in kg_km]


class Table(NamedTuple):
    """One fleet on one kind of road. `kg_km` is (class, column, speed), and `class_shares` are (link, class)."""

    layout: _Layout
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
        self.shares = {name: self._within_classes(fleet) for name, fleet in fleets.items()}
        self.on = cache(self._on)

    def _within_classes(self, fleet: Fleet) -> Floats:
        shares = np.array([fleet.get(vehicle, 0.0) for vehicle in self.vehicles])
        return shares / np.where(shares > 0, np.bincount(self.classes, shares)[self.classes], 1)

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
