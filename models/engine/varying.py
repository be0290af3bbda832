"""Sources whose hourly shares differ from cell to cell, as with weather-driven or gridded profiles."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from emisbase.models.engine.emissions import FactoredRates, Rates, SpeciatedStream, Yields
from emisbase.models.support.arrays import Floats, Hours, Ints
from emisbase.models.temporal.weather import Series

_VALUES_AT_ONCE = 8_000_000

Shares = Callable[[Hours, bool], Series]
"""From hours, and whether to apply dated adjustments, to each cell's share of its annual mass in each hour."""


class VaryingSources:
    """Fields that share their hourly shares. `annual_kg` is (field, place), and `shares` are those of `places`."""

    def __init__(
        self,
        streams: Sequence[SpeciatedStream],
        layer_shares: Floats,
        places: Ints,
        annual_kg: sparse.csr_array,
        shares: Shares,
    ) -> None:
        self.streams, self._yields = streams, Yields(streams, layer_shares)
        self._places, self._annual_kg, self._shares = places, annual_kg, shares

    def of_sector(self, sector: str) -> VaryingSources:
        rows = [row for row, stream in enumerate(self.streams) if stream.sector == sector]
        streams, layer_shares = [self.streams[row] for row in rows], self._yields.layer_shares[rows]
        return VaryingSources(streams, layer_shares, self._places, self._annual_kg[rows], self._shares)

    def _summed(self, hours: Hours, adjusted: bool) -> Floats:
        total, step = np.zeros(len(self._places)), max(24, _VALUES_AT_ONCE // len(self._places))
        for first in range(0, len(hours), step):
            site, values = self._shares(hours[first : first + step], adjusted)
            total += values.sum(axis=0)[site]
        return total

    def period_kg(self, hours: Hours, adjusted: bool = True) -> Floats:
        if not self.streams:
            return np.zeros(0)
        shares = np.zeros(self._annual_kg.shape[1])
        shares[self._places] = self._summed(hours, adjusted)
        return self._annual_kg @ shares

    def rates(self, hours: Hours, summed: bool = False) -> Rates:
        site, shares = (
            Series(np.arange(len(self._places)), self._summed(hours, True)[None])
            if summed
            else self._shares(hours, True)
        )
        places = self._places[np.argsort(site, kind="stable")]
        starts = np.append(0, np.cumsum(np.bincount(site, minlength=shares.shape[1])))
        shape = shares.shape[1], self._annual_kg.shape[1]
        return self._yields.rates(
            lambda per_kg: FactoredRates(
                shares, sparse.csr_array(((per_kg @ self._annual_kg)[places], places, starts), shape)
            )
        )
