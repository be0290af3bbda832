"""The factors of all vehicles of some fleets, tabled by speed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from emisbase.models.sectors.roads.factors import Road, RoadFactors, Term
from emisbase.models.sectors.roads.vehicles import CLASSES, Vehicle
from emisbase.models.support.arrays import Floats

# Steps of 2 % keep the interpolation of 1/v within 0.01 %. Curves end or jump at whole speeds, and some turn sharply
# at a crawl.
_BENDS = np.array([*np.arange(5, 12, 0.05), *range(1, 21), *range(20, 141, 5), 63, 86])
_JUMPS = np.array([40 - 1e-9, 90 + 1e-9, 95 + 1e-9])
SPEEDS = np.unique(np.concatenate([np.geomspace(1, 140, 250), _BENDS, _JUMPS]).round(10))

Fleet = Mapping[Vehicle, float]
"""Shares on any scale within each vehicle class."""


class VehicleFactors:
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
