"""Sources that follow profiles: mass x speciation x time x height x space, multiplied out on demand."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy import sparse

from emisbase.models.arrays import Floats, Hours, Ints
from emisbase.models.emissions import Account, Patch, Rates, species_per_kg
from emisbase.models.temporal import TimePattern, hour_shares


class ProfiledSources:
    """One row per field: a map of annual mass (kg per cell) with one account, time pattern and set of layer shares."""

    def __init__(
        self,
        accounts: Sequence[Account],
        patterns: Sequence[TimePattern],
        layer_shares: Floats,
        annual_kg: sparse.csr_array,
    ) -> None:
        self.accounts = accounts
        self._patterns = patterns
        self._layer_shares = layer_shares
        self._annual_kg = annual_kg
        self._field_kg = annual_kg.sum(axis=1)
        self._per_kg = species_per_kg(accounts)
        self._footprint = lru_cache(maxsize=64)(self._cut_footprint)

    def of_sector(self, sector: str) -> ProfiledSources:
        rows = [row for row, account in enumerate(self.accounts) if account.sector == sector]
        return ProfiledSources(
            [self.accounts[row] for row in rows],
            [self._patterns[row] for row in rows],
            self._layer_shares[rows],
            self._annual_kg[rows],
        )

    def period_kg(self, hours: Hours, adjusted: bool = True) -> Floats:
        shares = {pattern: hour_shares(pattern, hours, adjusted).sum() for pattern in set(self._patterns)}
        return self._field_kg * np.array([shares[pattern] for pattern in self._patterns])

    def rates(self, hours: Hours, summed: bool = False) -> Rates:
        shares = {pattern: hour_shares(pattern, hours) for pattern in set(self._patterns)}
        if summed:
            shares = {pattern: hourly.sum(keepdims=True) for pattern, hourly in shares.items()}
        time = np.array([shares[pattern] for pattern in self._patterns])

        def patch(species: str, layer: int) -> Patch | None:
            if species not in self._per_kg:
                return None
            per_kg = self._per_kg[species] * self._layer_shares[:, layer]
            rows = np.flatnonzero(per_kg * self._field_kg)
            if not len(rows):
                return None
            cells, annual_kg = self._footprint(rows.tobytes())
            return Patch(cells, (annual_kg @ (time[rows] * per_kg[rows, None])).T)

        return patch

    def _cut_footprint(self, rows: bytes) -> tuple[Ints, sparse.csr_array]:
        """The cells that some fields reach, and their mass as (cell, field). Many species and layers share one."""
        by_cell = self._annual_kg[np.frombuffer(rows, np.intp)].T.tocsr()
        cells = np.flatnonzero(np.diff(by_cell.indptr))
        return cells, by_cell[cells]
