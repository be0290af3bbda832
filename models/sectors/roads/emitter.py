"""Road links as an emitter."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce

import numpy as np
from scipy import sparse

from emisbase.models.engine.emissions import Emissions, Emitter, FactoredRates, Rates, SpeciatedStream, Yields
from emisbase.models.sectors.roads.fleet_average import FleetAverager
from emisbase.models.sectors.roads.network import Batch, Network
from emisbase.models.sectors.roads.speed_table import Conditions
from emisbase.models.support.arrays import Floats, Hours, Ints
from emisbase.models.support.matrices import selector, used_columns
from emisbase.models.support.threads import in_order

_VALUES_AT_ONCE = 40_000_000
_MOST_HOURS_AT_ONCE = 744


class RoadSources:
    """Each link uses one of `folders`, whose outputs are the accounts. `to_places` is (link, cell or link)."""

    def __init__(
        self,
        network: Network,
        streams: Sequence[SpeciatedStream],
        layer_shares: Floats,
        folders: Sequence[FleetAverager],
        to_places: sparse.csr_array,
    ) -> None:
        self.streams, self._yields = streams, Yields(streams, layer_shares)
        self._network, self._folders = network, folders
        places = used_columns(to_places)
        self._to_used, self._from_used = to_places[:, places], selector(places, to_places.shape[1])
        self._hourly_kg: dict[tuple[object, bool], Floats] = {}

    def of_sector(self, sector: str) -> Emitter:
        return self if self.streams[0].sector == sector else Emissions([])

    def _on_places(self, hours: Hours, adjusted: bool) -> Iterator[Floats]:
        """Kilograms as (used place, account, hour), for one span of the hours after another."""
        reaching, shape = np.flatnonzero(np.diff(self._to_used.indptr)), (self._to_used.shape[1], len(self.streams))
        step = min(max(1, _VALUES_AT_ONCE // math.prod(shape)), _MOST_HOURS_AT_ONCE)
        for span in np.array_split(hours, math.ceil(len(hours) / step)):
            conditions, kg = self._network.conditions(span, adjusted), np.zeros((*shape, len(span)))
            batches = self._network.batches(reaching, len(span), self._folders, [False, True])
            for places, batch_kg in in_order(partial(self._of_batch, conditions), batches):
                kg[places] += batch_kg
            self._hourly_kg |= {(hour, adjusted): total for hour, total in zip(span, kg.sum(axis=0).T, strict=True)}
            yield kg

    def _of_batch(self, conditions: Callable[[Ints], Conditions], batch: Batch) -> tuple[Ints, Floats]:
        links, now, spread = batch.links, conditions(batch.links), self._to_used[batch.links]
        on_links = reduce(np.add, (table.each_step(self._network.class_shares[links], now) for table in batch.tables))
        on_links = on_links.transpose(0, 2, 1).astype(np.float64, order="C")
        places, position = np.unique(spread.indices, return_inverse=True)
        onto = sparse.csc_array((spread.data, position, spread.indptr), (len(places), len(links)))
        return places, (onto @ on_links.reshape(len(links), -1)).reshape(len(places), *on_links.shape[1:])

    def period_kg(self, hours: Hours, adjusted: bool = True) -> Floats:
        if len(unknown := hours[[(hour, adjusted) not in self._hourly_kg for hour in hours]]):
            for _ in self._on_places(unknown, adjusted):
                pass
        return np.sum([self._hourly_kg[hour, adjusted] for hour in hours], axis=0)

    def rates(self, hours: Hours, summed: bool = False) -> Rates:
        spans = self._on_places(hours, True)
        if summed:
            kg = reduce(np.add, (span.sum(axis=2, keepdims=True) for span in spans))
        else:
            kg = np.concatenate([span.astype(np.float32) for span in spans], axis=2)
        return self._yields.rates(
            lambda per_kg: FactoredRates(
                np.einsum("pah,a->hp", kg[:, per_kg != 0], per_kg[per_kg != 0]), self._from_used
            )
        )
