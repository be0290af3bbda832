"""Stacks whose plumes rise with the hour's weather, as an emitter."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from emisbase.models.engine.emissions import Emitter, FactoredRates, Rates, SpeciatedStream
from emisbase.models.support.arrays import Floats, Hours


def plume_layer_shares(bottom_m: Floats, top_m: Floats, layer_tops_m: Sequence[float]) -> Floats:
    """Each layer's overlap with the plume, along a new first axis. The top layer takes all above the grid."""
    edges = np.array([0.0, *layer_tops_m[:-1], np.inf]).reshape(-1, *[1] * np.ndim(bottom_m))
    depth = top_m - bottom_m
    overlap = np.diff(np.clip(edges, bottom_m, top_m), axis=0) / np.where(depth > 0, depth, 1)
    return np.where(depth > 0, overlap, (edges[:-1] <= bottom_m) & (bottom_m < edges[1:]))


class RisingSources:
    """`stacks` has one layer and a place per stack, and `to_cells` is (stack, cell).

    `extent` gives the plumes' bottoms and tops as (hour, stack).
    """

    def __init__(
        self,
        stacks: Emitter,
        to_cells: sparse.csr_array,
        layer_tops_m: Sequence[float],
        extent: Callable[[Hours], tuple[Floats, Floats]],
    ) -> None:
        self._stacks, self._to_cells, self._layer_tops_m, self._extent = stacks, to_cells, layer_tops_m, extent

    @property
    def streams(self) -> Sequence[SpeciatedStream]:
        return self._stacks.streams

    def of_sector(self, sector: str) -> RisingSources:
        return RisingSources(self._stacks.of_sector(sector), self._to_cells, self._layer_tops_m, self._extent)

    def period_kg(self, hours: Hours, adjusted: bool = True) -> Floats:
        return self._stacks.period_kg(hours, adjusted)

    def rates(self, hours: Hours, summed: bool = False) -> Rates:
        rates, shares = self._stacks.rates(hours), plume_layer_shares(*self._extent(hours), self._layer_tops_m)

        def patch(species: str, layer: int) -> FactoredRates | None:
            if not shares[layer].any() or (emitted := rates(species, 0)) is None:
                return None
            amounts = emitted.amounts() * shares[layer]
            return FactoredRates(amounts.sum(axis=0, keepdims=True) if summed else amounts, self._to_cells)

        return patch
