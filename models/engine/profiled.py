"""Sources that follow profiles: mass x speciation x time x height x space, multiplied out on demand."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from emisbase.models.engine.emissions import FactoredRates, Rates, SpeciatedStream, Yields
from emisbase.models.support.arrays import Floats, Hours, Ints
from emisbase.models.support.matrices import LooseRows
from emisbase.models.temporal.allocation import TimePattern, hour_shares


class ProfiledSources:
    """Fields, each with one account, time pattern and set of layer shares. `rows` are their maps in `annual_kg`."""

    def __init__(
        self,
        streams: Sequence[SpeciatedStream],
        patterns: Sequence[TimePattern],
        layer_shares: Floats,
        annual_kg: sparse.csr_array | LooseRows,
        rows: Ints,
    ) -> None:
        self.streams, self._yields = streams, Yields(streams, layer_shares)
        self._annual_kg, self._rows = annual_kg, rows
        numbers: dict[TimePattern, int] = {}
        self._pattern_of = np.array([numbers.setdefault(pattern, len(numbers)) for pattern in patterns], np.int64)
        self._patterns = list(numbers)

    def of_sector(self, sector: str) -> ProfiledSources:
        fields = [number for number, stream in enumerate(self.streams) if stream.sector == sector]
        return ProfiledSources(
            [self.streams[number] for number in fields],
            [self._patterns[number] for number in self._pattern_of[fields]],
            self._yields.layer_shares[fields],
            self._annual_kg,
            self._rows[fields],
        )

    def period_kg(self, hours: Hours, adjusted: bool = True) -> Floats:
        shares = np.array([hour_shares(pattern, hours, adjusted).sum() for pattern in self._patterns])
        return self._annual_kg.sum(axis=1)[self._rows] * shares[self._pattern_of]

    def rates(self, hours: Hours, summed: bool = False) -> Rates:
        time = np.column_stack([hour_shares(pattern, hours) for pattern in self._patterns])
        time = time.sum(axis=0, keepdims=True) if summed else time

        def patch(per_kg: Floats) -> FactoredRates:
            fields = np.flatnonzero(per_kg)
            maps = self._annual_kg[self._rows[fields]]
            patterns, term = np.unique(self._pattern_of[fields], return_inverse=True)
            if len(patterns) == len(fields):
                return FactoredRates(time[:, self._pattern_of[fields]] * per_kg[fields], maps)
            # Fields that keep one time are added up once, and not in every hour.
            return FactoredRates(
                time[:, patterns], sparse.csr_array((per_kg[fields], (term, np.arange(len(term))))) @ maps
            )

        return self._yields.rates(patch)
