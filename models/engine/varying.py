"""Sources whose hourly shares differ from cell to cell, as with weather-driven or gridded profiles."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from emisbase.models.engine.emissions import FactoredRates, Rates, SpeciatedStream, Yields
from emisbase.models.support.arrays import Floats, Hours, Ints
from emisbase.models.temporal.weather import Series

_VALUES_AT_ONCE = 8_000_000
_LEAST_HOURS_AT_ONCE = 24

Shares = Callable[[Hours, bool], Series]
"""Gives each place's share of its annual mass in each of some hours. The flag says to apply dated adjustments."""


class VaryingSources:
    """The `Emitter` of streams that all follow the same hourly shares, which vary from place to place.

    `annual_kg` is (stream, place) and `layer_shares` is (stream, layer). `places` are the numbers of the places that
    have mass, and `shares` gives the hourly shares of those places alone.
    """

    def __init__(
        self,
        streams: Sequence[SpeciatedStream],
        layer_shares: Floats,
        places: Ints,
        annual_kg: sparse.csr_array,
        shares: Shares,
    ) -> None:
        self.streams = streams
        self._yields = Yields(streams, layer_shares)
        self._places = places
        self._annual_kg = annual_kg
        self._shares = shares

    def of_sector(self, sector: str) -> VaryingSources:
        rows = [row for row, stream in enumerate(self.streams) if stream.sector == sector]
        streams = [self.streams[row] for row in rows]
        layer_shares = self._yields.layer_shares[rows]
        return VaryingSources(streams, layer_shares, self._places, self._annual_kg[rows], self._shares)

    def period_kg(self, hours: Hours, adjusted: bool = True) -> Floats:
        if not self.streams:
            return np.zeros(0)
        shares = np.zeros(self._annual_kg.shape[1])
        shares[self._places] = self._period_shares(hours, adjusted)
        return self._annual_kg @ shares

    def rates(self, hours: Hours, summed: bool = False) -> Rates:
        if summed:
            point = np.arange(len(self._places))
            shares = self._period_shares(hours, adjusted=True)[None]
        else:
            point, shares = self._shares(hours, True)
        # Each weather point is one term: its series of shares, times a map of the places that follow it.
        point_count = shares.shape[1]
        places_by_point = self._places[np.argsort(point, kind="stable")]
        row_starts = np.append(0, np.cumsum(np.bincount(point, minlength=point_count)))
        shape = point_count, self._annual_kg.shape[1]

        def factored_rates(per_kg: Floats) -> FactoredRates:
            annual_amounts = (per_kg @ self._annual_kg)[places_by_point]
            return FactoredRates(shares, sparse.csr_array((annual_amounts, places_by_point, row_starts), shape))

        return self._yields.rates(factored_rates)

    def _period_shares(self, hours: Hours, adjusted: bool) -> Floats:
        """Return the share of the annual mass that falls in these hours together, for each of `places`."""
        total = np.zeros(len(self._places))
        span_hours = max(_LEAST_HOURS_AT_ONCE, _VALUES_AT_ONCE // len(self._places))
        for first in range(0, len(hours), span_hours):
            point, shares = self._shares(hours[first : first + span_hours], adjusted)
            total += shares.sum(axis=0)[point]
        return total
