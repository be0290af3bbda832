"""The emission factors of all vehicles of some fleets, tabled by speed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from emisbase.models.sectors.roads.factors import Road, RoadFactors, Term
from emisbase.models.sectors.roads.vehicles import CLASSES, Vehicle
from emisbase.models.support.arrays import Floats

# Steps of 2 % keep the interpolation of 1/v within 0.01 %.
_EVEN_STEPS = np.geomspace(1, 140, 250)
# Some curves turn sharply at a crawl.
_CRAWL = np.arange(5, 12, 0.05)
# Curves end or jump at whole speeds. A jump needs a second point, just on its other side.
_WHOLE_SPEEDS = np.array([*range(1, 21), *range(20, 141, 5), 63, 86])
_JUMPS = np.array([40 - 1e-9, 90 + 1e-9, 95 + 1e-9])
SPEEDS = np.unique(np.concatenate([_EVEN_STEPS, _CRAWL, _WHOLE_SPEEDS, _JUMPS]).round(10))
"""The speeds in km/h at which emission factors are tabled."""

Fleet = Mapping[Vehicle, float]
"""Each vehicle's share, on any scale within its vehicle class."""


class VehicleFactors:
    """The emission factors of all vehicles of some fleets, for the processes named in `methods`.

    `reached` is the lowest and the highest speed on any link, in km/h. Only that part of SPEEDS is tabled.
    """

    def __init__(
        self,
        fleets: Mapping[str, Fleet],
        factors: RoadFactors,
        methods: Sequence[str],
        reached: tuple[float, float] = (0, np.inf),
    ) -> None:
        self.factors = factors
        self._methods = methods
        first, last = np.searchsorted(SPEEDS, reached)
        self.speeds = SPEEDS[max(first - 2, 0) : last + 2]  # with a margin to interpolate in
        self.vehicles = list(dict.fromkeys(vehicle for fleet in fleets.values() for vehicle in fleet))
        # These two follow the order of `vehicles`.
        self.classes = np.array([vehicle.vehicle_class for vehicle in self.vehicles])
        self.shares = {name: self._shares_within_classes(fleet) for name, fleet in fleets.items()}
        self.on = cache(self._terms_on)

    def has_class(self, fleet: str) -> Floats:
        """Return 1 for each vehicle class that the fleet has vehicles of, and 0 for the others."""
        return np.bincount(self.classes, self.shares[fleet], len(CLASSES)).astype(np.float64)

    def _shares_within_classes(self, fleet: Fleet) -> Floats:
        """Return each vehicle's share of its class in this fleet, so that a class adds up to 1."""
        shares = np.array([fleet.get(vehicle, 0.0) for vehicle in self.vehicles])
        class_totals = np.bincount(self.classes, shares)
        return shares / np.where(shares > 0, class_totals[self.classes], 1)

    def _terms_on(self, road: Road) -> list[tuple[int, Term]]:
        """Return every emission factor on this kind of road, each with its vehicle's index in `vehicles`."""
        found = []
        for index, vehicle in enumerate(self.vehicles):
            terms = self.factors.terms(vehicle, road, self.speeds)
            found += [(index, term) for term in terms if term.method in self._methods]
        return found
