"""Road links as an emitter."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce

import numpy as np
from scipy import sparse

from emisbase.models.arrays import Floats, Hours, Ints
from emisbase.models.emissions import Account, Emissions, Emitter, Patch, Rates, species_per_kg
from emisbase.models.road.folding import Conditions, Folder
from emisbase.models.road.network import Network
from emisbase.models.threads import in_order

_LINK_HOURS_AT_ONCE = 3_000_000


class RoadSources:
    """Each link uses one of `folders`, whose outputs are the accounts. `to_places` is (link, cell or link)."""

    def __init__(
        self,
        network: Network,
        accounts: Sequence[Account],
        layer_shares: Floats,
        folders: Sequence[Folder],
        to_places: sparse.csr_array,
    ) -> None:
        self.accounts = accounts
        self._network, self._layer_shares, self._folders = network, layer_shares, folders
        self._places = np.unique(to_places.indices).astype(np.int64)
        self._to_places = to_places[:, self._places]
        self._per_kg = species_per_kg(accounts)
        self._hourly_kg: dict[tuple[object, bool], Floats] = {}

    def of_sector(self, sector: str) -> Emitter:
        return self if self.accounts[0].sector == sector else Emissions([])

    def _on_places(self, hours: Hours, adjusted: bool) -> Iterator[Floats]:
        """Kilograms as (place, hour, account), for one span of the hours after another."""
        network, reaching = self._network, np.flatnonzero(np.diff(self._to_places.indptr))
        step = max(1, _LINK_HOURS_AT_ONCE // max(len(network.speed), len(self._places)))
        for span in np.split(hours, range(step, len(hours), step)):
            of = network.conditions(span, adjusted)
            kg = np.zeros((len(self._places), len(span), len(self.accounts)))
            batches = network.batches(reaching, len(span), self._folders)
            for places, batch_kg in in_order(partial(self._of_batch, of), batches):
                kg[places] += batch_kg
            self._hourly_kg |= {(hour, adjusted): total for hour, total in zip(span, kg.sum(axis=0), strict=True)}
            yield kg

    def _of_batch(self, conditions: Callable[[Ints], Conditions], links: Ints) -> tuple[Ints, Floats]:
        network, first, spread = self._network, links[0], self._to_places[links]
        on_links = self._folders[first].each_step(
            network.fleets[first], network.roads[first], network.class_shares[links], conditions(links)
        )
        places, position = np.unique(spread.indices, return_inverse=True)
        onto = sparse.csr_array((spread.data, position, spread.indptr), (len(links), len(places))).T
        return places, (onto @ on_links.reshape(len(links), -1)).reshape(len(places), *on_links.shape[1:])

    def period_kg(self, hours: Hours, adjusted: bool = True) -> Floats:
        if len(unknown := hours[[(hour, adjusted) not in self._hourly_kg for hour in hours]]):
            for _ in self._on_places(unknown, adjusted):
                pass
        return np.sum([self._hourly_kg[hour, adjusted] for hour in hours], axis=0)

    def rates(self, hours: Hours, summed: bool = False) -> Rates:
        spans = self._on_places(hours, True)
        kg = (
            reduce(np.add, (span.sum(axis=1, keepdims=True) for span in spans))
            if summed
            else np.concatenate([span.astype(np.float32) for span in spans], axis=1)
        )
        by_account = np.ascontiguousarray(np.moveaxis(kg, 2, 0))

        def patch(species: str, layer: int) -> Patch | None:
            if (
                species not in self._per_kg
                or not (per_kg := self._per_kg[species] * self._layer_shares[:, layer]).any()
            ):
                return None
            return Patch(self._places, sum(per_kg[row] * by_account[row] for row in np.flatnonzero(per_kg)).T)  # type: ignore[union-attr]

        return patch
