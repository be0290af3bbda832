"""Sources whose hourly shares differ from cell to cell, as with weather-driven or gridded profiles."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from emisbase.models.arrays import Floats, Hours, Ints
from emisbase.models.emissions import Account, Patch, Rates, species_per_kg
from emisbase.models.weather import Series

_VALUES_AT_ONCE = 8_000_000

Shares = Callable[[Hours, bool], Series]
"""From hours, and whether to apply dated adjustments, to each cell's share of its annual mass in each hour."""


class VaryingSources:
    """Fields that share their hourly shares. `annual_kg` is (field, position in `cells`)."""

    def __init__(
        self,
        accounts: Sequence[Account],
        layer_shares: Floats,
        cells: Ints,
        annual_kg: sparse.csr_array,
        shares: Shares,
    ) -> None:
        self.accounts = accounts
        self._layer_shares, self._cells, self._annual_kg, self._shares = layer_shares, cells, annual_kg, shares
        self._per_kg = species_per_kg(accounts)

    def of_sector(self, sector: str) -> VaryingSources:
        rows = [row for row, account in enumerate(self.accounts) if account.sector == sector]
        accounts = [self.accounts[row] for row in rows]
        return VaryingSources(accounts, self._layer_shares[rows], self._cells, self._annual_kg[rows], self._shares)

    def _summed(self, hours: Hours, adjusted: bool) -> Floats:
        total, step = np.zeros(len(self._cells)), max(24, _VALUES_AT_ONCE // len(self._cells))
        for first in range(0, len(hours), step):
            site, values = self._shares(hours[first : first + step], adjusted)
            total += values.sum(axis=0)[site]
        return total

    def period_kg(self, hours: Hours, adjusted: bool = True) -> Floats:
        return self._annual_kg @ self._summed(hours, adjusted) if self.accounts else np.zeros(0)

    def rates(self, hours: Hours, summed: bool = False) -> Rates:
        shares = self._summed(hours, True)[None] if summed else self._shares(hours, True).at_positions()
        by_cell = np.ascontiguousarray(shares.T)

        def patch(species: str, layer: int) -> Patch | None:
            if (
                species not in self._per_kg
                or not (per_kg := self._per_kg[species] * self._layer_shares[:, layer]).any()
            ):
                return None
            return Patch(self._cells, (by_cell * (per_kg @ self._annual_kg)[:, None]).T)

        return patch
