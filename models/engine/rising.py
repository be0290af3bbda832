"""Stacks whose plumes rise with the hour's weather, as an emitter."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from emisbase.models.engine.emissions import Emitter, FactoredRates, Rates, SpeciatedStream
from emisbase.models.support.arrays import Floats, Hours


def plume_layer_shares(bottom_m: Floats, top_m: Floats, layer_tops_m: Sequence[float]) -> Floats:
    """Return each layer's share of each plume, by overlap, along a new first axis.

    The top layer takes all that lies above the grid. A plume with no depth goes to the layer that holds it.
    """
    edges_m = np.array([0.0, *layer_tops_m[:-1], np.inf])
    edges_m = edges_m.reshape(-1, *[1] * np.ndim(bottom_m))  # to broadcast against the plumes
    depth_m = top_m - bottom_m
    by_overlap = np.diff(np.clip(edges_m, bottom_m, top_m), axis=0) / np.where(depth_m > 0, depth_m, 1)
    holds_bottom = (edges_m[:-1] <= bottom_m) & (bottom_m < edges_m[1:])
    return np.where(depth_m > 0, by_overlap, holds_bottom)


class RisingSources:
    """An `Emitter` that lifts the emissions of stacks into the layers that their plumes reach in each hour.

    `stacks` emits into one layer, with a place for each stack, and `to_cells` is (stack, grid cell). `extent` gives
    the plumes' bottoms and tops in metres above the ground, each as (hour, stack).
    """

    def __init__(
        self,
        stacks: Emitter,
        to_cells: sparse.csr_array,
        layer_tops_m: Sequence[float],
        extent: Callable[[Hours], tuple[Floats, Floats]],
    ) -> None:
        self._stacks = stacks
        self._to_cells = to_cells
        self._layer_tops_m = layer_tops_m
        self._extent = extent

    @property
    def streams(self) -> Sequence[SpeciatedStream]:
        return self._stacks.streams

    def of_sector(self, sector: str) -> RisingSources:
        return RisingSources(self._stacks.of_sector(sector), self._to_cells, self._layer_tops_m, self._extent)

    def period_kg(self, hours: Hours, adjusted: bool = True) -> Floats:
        return self._stacks.period_kg(hours, adjusted)

    def rates(self, hours: Hours, summed: bool = False) -> Rates:
        stack_rates = self._stacks.rates(hours)
        bottom_m, top_m = self._extent(hours)
        shares = plume_layer_shares(bottom_m, top_m, self._layer_tops_m)  # (layer, hour, stack)

        def of_species_in_layer(species: str, layer: int) -> FactoredRates | None:
            if not shares[layer].any():
                return None
            emitted = stack_rates(species, 0)
            if emitted is None:
                return None
            amounts = emitted.amounts() * shares[layer]
            if summed:
                amounts = amounts.sum(axis=0, keepdims=True)
            return FactoredRates(amounts, self._to_cells)

        return of_species_in_layer
