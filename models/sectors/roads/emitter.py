"""Road links as an emitter: each hour is computed from that hour's traffic, speed and weather."""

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
_MOST_HOURS_AT_ONCE = 31 * 24


class RoadSources:
    """The `Emitter` of one road network. All of its streams are in one sector.

    `layer_shares` is (stream, layer). `averagers` has one entry for each link, and their outputs are the streams.
    `to_places` is (link, place) and shares each link among the places: grid cells, or links that are written whole.
    """

    def __init__(
        self,
        network: Network,
        streams: Sequence[SpeciatedStream],
        layer_shares: Floats,
        averagers: Sequence[FleetAverager],
        to_places: sparse.csr_array,
    ) -> None:
        self.streams = streams
        self._yields = Yields(streams, layer_shares)
        self._network = network
        self._averagers = averagers
        # Many cells have no road, so the work is done on the used places alone.
        used_places = used_columns(to_places)
        self._links_to_used = to_places[:, used_places]
        self._used_to_places = selector(used_places, to_places.shape[1])
        # Each stream's kilograms by (hour, adjusted), so that the ledger need not compute an hour again.
        self._hourly_kg: dict[tuple[np.datetime64, bool], Floats] = {}

    def of_sector(self, sector: str) -> Emitter:
        return self if self.streams[0].sector == sector else Emissions([])

    def period_kg(self, hours: Hours, adjusted: bool = True) -> Floats:
        new_hours = hours[[(hour, adjusted) not in self._hourly_kg for hour in hours]]
        if len(new_hours):
            for _ in self._compute_spans(new_hours, adjusted):
                pass  # Only the totals that it records are needed.
        return np.sum([self._hourly_kg[hour, adjusted] for hour in hours], axis=0)

    def rates(self, hours: Hours, summed: bool = False) -> Rates:
        spans = self._compute_spans(hours, adjusted=True)
        if summed:
            kg = reduce(np.add, (span.sum(axis=2, keepdims=True) for span in spans))
        else:
            kg = np.concatenate([span.astype(np.float32) for span in spans], axis=2)

        def factored_rates(per_kg: Floats) -> FactoredRates:
            emitting = per_kg != 0
            by_hour_and_place = np.einsum("psh,s->hp", kg[:, emitting], per_kg[emitting])
            return FactoredRates(by_hour_and_place, self._used_to_places)

        return self._yields.rates(factored_rates)

    def _compute_spans(self, hours: Hours, adjusted: bool) -> Iterator[Floats]:
        """Yield kilograms as (used place, stream, hour), a span of hours at a time, and record each hour's totals."""
        placed_links = np.flatnonzero(np.diff(self._links_to_used.indptr))
        hour_shape = (self._links_to_used.shape[1], len(self.streams))
        span_hours = min(max(1, _VALUES_AT_ONCE // math.prod(hour_shape)), _MOST_HOURS_AT_ONCE)
        for span in np.array_split(hours, math.ceil(len(hours) / span_hours)):
            conditions_on = self._network.conditions(span, adjusted)
            kg = np.zeros((*hour_shape, len(span)))
            batches = self._network.batches(placed_links, len(span), self._averagers, warm=True, cold=True)
            for places, batch_kg in in_order(partial(self._compute_batch, conditions_on), batches):
                kg[places] += batch_kg
            for hour, stream_kg in zip(span, kg.sum(axis=0).T, strict=True):
                self._hourly_kg[hour, adjusted] = stream_kg
            yield kg

    def _compute_batch(self, conditions_on: Callable[[Ints], Conditions], batch: Batch) -> tuple[Ints, Floats]:
        """Return the used places that a batch's links reach, and the kilograms there as (place, stream, hour)."""
        links = batch.links
        conditions = conditions_on(links)
        class_shares = self._network.class_shares[links]
        link_kg = reduce(np.add, (table.each_step(class_shares, conditions) for table in batch.tables))
        link_kg = link_kg.transpose(0, 2, 1).astype(np.float64, order="C")  # (link, stream, hour)

        shares = self._links_to_used[links]
        places, place_of_entry = np.unique(shares.indices, return_inverse=True)
        places_by_links = sparse.csc_array((shares.data, place_of_entry, shares.indptr), (len(places), len(links)))
        place_kg = places_by_links @ link_kg.reshape(len(links), -1)
        return places, place_kg.reshape(len(places), *link_kg.shape[1:])
