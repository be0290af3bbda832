"""An emitter whose places are renumbered, so that several emitters can share one list of places."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from scipy import sparse

from emisbase.models.engine.emissions import Emitter, FactoredRates, Rates, SpeciatedStream
from emisbase.models.support.arrays import Floats, Hours


@dataclass(frozen=True)
class MovedSources:
    emitter: Emitter
    to_places: sparse.csr_array  # (the emitter's own place, shared place)

    @property
    def streams(self) -> Sequence[SpeciatedStream]:
        return self.emitter.streams

    def of_sector(self, sector: str) -> MovedSources:
        return MovedSources(self.emitter.of_sector(sector), self.to_places)

    def period_kg(self, hours: Hours, adjusted: bool = True) -> Floats:
        return self.emitter.period_kg(hours, adjusted)

    def rates(self, hours: Hours, summed: bool = False) -> Rates:
        own_rates = self.emitter.rates(hours, summed)

        def moved(species: str, layer: int) -> FactoredRates | None:
            factored = own_rates(species, layer)
            return None if factored is None else FactoredRates(factored.series, factored.maps @ self.to_places)

        return moved
