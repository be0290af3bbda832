"""The fast path: a fleet's hundreds of vehicles are folded into one table by speed, which links then interpolate."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from emisbase.models.sectors.roads.cold_table import ColdTable
from emisbase.models.sectors.roads.factors import COLD, RESUSPENSION, Road, Term
from emisbase.models.sectors.roads.speed_table import Layout, Modifier, Table
from emisbase.models.sectors.roads.vehicle_factors import VehicleFactors
from emisbase.models.sectors.roads.vehicles import Vehicle
from emisbase.models.support.arrays import Floats, Ints

Outputs = Callable[[Vehicle, Term], Iterable[tuple[int, float]]]
"""The outputs that a term adds to, each with a weight."""


class _Sum(NamedTuple):
    """The terms that add up to one class's column, with their vehicles and weights."""

    place: tuple[int, int]
    terms: Ints
    vehicles: Ints
    weights: Floats


class FleetAverager:
    """Folds fleets for one set of outputs. Cold starts get their own table, as few links and vehicles have them."""

    def __init__(self, terms: VehicleFactors, outputs: Outputs, output_count: int) -> None:
        self._terms, self._outputs, self._count = terms, outputs, output_count
        self._routes: dict[tuple[int, str, str, str], list[tuple[int, float]]] = {}
        self._projection = cache(self._project)

    def _route(self, vehicle: int, term: Term) -> list[tuple[int, float]]:
        if (key := (vehicle, term.method, term.sector, term.pollutant)) not in self._routes:
            self._routes[key] = [item for item in self._outputs(self._terms.vehicles[vehicle], term) if item[1]]
        return self._routes[key]

    def _project(self, road: Road, cold: bool) -> tuple[Layout, list[_Sum]]:
        entries: dict[Modifier, dict[int, list[tuple[int, int, float]]]] = defaultdict(lambda: defaultdict(list))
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
        return Layout(np.array(list(classes), np.int64), list(entries), starts, to_outputs, table), sums

    def fold(self, fleets: Sequence[str], road: Road, cold: bool) -> list[Table]:
        """One table per fleet. Many fleets at once cost little more than one."""
        (layout, sums), terms = self._projection(road, cold), self._terms.on(road)
        shares, speeds = np.array([self._terms.shares[fleet] for fleet in fleets]), self._terms.speeds
        kg_km = np.zeros((len(fleets), len(layout.classes), len(layout.to_outputs), len(speeds)), np.float32)
        for place, rows, vehicles, weights in sums:
            g_km = np.array([terms[row][1].g_km for row in rows.tolist()])
            kg_km[:, *place] = (shares[:, vehicles] * weights / 1000) @ g_km
        return [Table(layout, table, speeds, self._terms.factors.trip_km) for table in kg_km]
