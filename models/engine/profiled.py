"""Sources that follow profiles: mass x speciation x time x height x space, multiplied out on demand."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from emisbase.models.engine.emissions import FactoredRates, Rates, SpeciatedStream, Yields
from emisbase.models.support.arrays import Floats, Hours
from emisbase.models.support.matrices import SparseRows, numbers_of, summing
from emisbase.models.temporal.allocation import TimePattern, hour_shares


class ProfiledSources:
    """The emitter of source groups whose hours are the same at all their places.

    Each group has one stream, one time pattern, one row of `layer_shares` and one row of `annual_kg` by place.
    """

    def __init__(
        self,
        streams: Sequence[SpeciatedStream],
        patterns: Sequence[TimePattern],
        layer_shares: Floats,
        annual_kg: SparseRows,
    ) -> None:
        self.streams = streams
        self._yields = Yields(streams, layer_shares)
        self._annual_kg = annual_kg
        self._patterns, self._pattern_of = numbers_of(patterns)

    def of_sector(self, sector: str) -> ProfiledSources:
        groups = [number for number, stream in enumerate(self.streams) if stream.sector == sector]
        return ProfiledSources(
            [self.streams[group] for group in groups],
            [self._patterns[number] for number in self._pattern_of[groups]],
            self._yields.layer_shares[groups],
            self._annual_kg.subset(groups),
        )

    def period_kg(self, hours: Hours, adjusted: bool = True) -> Floats:
        shares = np.array([hour_shares(pattern, hours, adjusted).sum() for pattern in self._patterns])
        return self._annual_kg.sums * shares[self._pattern_of]

    def rates(self, hours: Hours, summed: bool = False) -> Rates:
        shares = np.column_stack([hour_shares(pattern, hours) for pattern in self._patterns])
        if summed:
            shares = shares.sum(axis=0, keepdims=True)

        def factored_rates(per_kg: Floats) -> FactoredRates:
            groups = np.flatnonzero(per_kg)
            maps = self._annual_kg.take(groups)
            patterns, term = np.unique(self._pattern_of[groups], return_inverse=True)
            if len(patterns) == len(groups):
                return FactoredRates(shares[:, self._pattern_of[groups]] * per_kg[groups], maps)
            # Groups with the same pattern are added up once, and not in every hour.
            return FactoredRates(shares[:, patterns], summing(term, len(patterns), per_kg[groups]) @ maps)

        return self._yields.rates(factored_rates)
