"""The interface between sources and writers: hourly amounts of each species, a few hours at a time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from emisbase.models.speciation.factors import Factor
from emisbase.models.support.arrays import Floats, Hours


@dataclass(frozen=True)
class SpeciatedStream:
    """Mass that shares a sector, a pollutant and a speciation. `held` is the share of it that reaches the file."""

    sector: str
    pollutant: str
    factors: tuple[Factor, ...]
    held: float = 1.0


class FactoredRates(NamedTuple):
    """One species in one layer, not yet multiplied out: `series` is (hour, term) and `maps` is (term, place)."""

    series: Floats
    maps: sparse.csr_array

    def amounts(self) -> Floats:
        """Mol or g per hour, as (hour, place)."""
        return self.series @ self.maps


Rates = Callable[[str, int], FactoredRates | None]
"""From a species and a layer to its patch, or None where nothing is emitted. Several threads may call it at once."""


class Emitter(Protocol):
    """A group of sources. A sector that depends on the hour's speed or weather implements this itself."""

    @property
    def streams(self) -> Sequence[SpeciatedStream]: ...

    def period_kg(self, hours: Hours, adjusted: bool = True) -> Floats:
        """Each account's mass on the grid in these hours, with or without dated adjustments."""

    def rates(self, hours: Hours, summed: bool = False) -> Rates:
        """If `summed`, patches have one row: the total of all these hours."""

    def of_sector(self, sector: str) -> Emitter: ...


@dataclass(frozen=True)
class Emissions:
    """The sum of several emitters."""

    emitters: Sequence[Emitter]

    @property
    def streams(self) -> list[SpeciatedStream]:
        return [stream for emitter in self.emitters for stream in emitter.streams]

    @property
    def sectors(self) -> list[str]:
        return sorted({stream.sector for stream in self.streams})

    def period_kg(self, hours: Hours, adjusted: bool = True) -> Floats:
        return np.concatenate([np.zeros(0), *(emitter.period_kg(hours, adjusted) for emitter in self.emitters)])

    def of_sector(self, sector: str) -> Emissions:
        return Emissions([emitter.of_sector(sector) for emitter in self.emitters])

    def rates(self, hours: Hours, summed: bool = False) -> Rates:
        each = [emitter.rates(hours, summed) for emitter in self.emitters if emitter.streams]
        return lambda species, layer: added([rates(species, layer) for rates in each])


def added(patches: Sequence[FactoredRates | None]) -> FactoredRates | None:
    present = [patch for patch in patches if patch is not None]
    if len(present) <= 1:
        return present[0] if present else None
    return FactoredRates(
        np.hstack([patch.series for patch in present]), sparse.vstack([patch.maps for patch in present], "csr")
    )


class Yields:
    """The moles or grams of a species that a kilogram of each account puts into a layer."""

    def __init__(self, streams: Sequence[SpeciatedStream], layer_shares: Floats) -> None:
        self.layer_shares, self._per_kg = layer_shares, species_per_kg(streams)

    def rates(self, patch: Callable[[Floats], FactoredRates | None]) -> Rates:
        """`patch` is given those amounts, and only where there are any."""

        def of(species: str, layer: int) -> FactoredRates | None:
            if species not in self._per_kg:
                return None
            per_kg = self._per_kg[species] * self.layer_shares[:, layer]
            return patch(per_kg) if per_kg.any() else None

        return of


def species_per_kg(streams: Sequence[SpeciatedStream]) -> dict[str, Floats]:
    """For each species, the moles or grams that a kilogram of each account gives."""
    amounts: dict[str, Floats] = defaultdict(lambda: np.zeros(len(streams)))
    for row, stream in enumerate(streams):
        for factor in stream.factors:
            amounts[factor.species][row] += 1000 * factor.per_g
    return dict(amounts)


def species_totals(streams: Sequence[SpeciatedStream], mass_kg: Floats) -> dict[str, float]:
    """The moles or grams of each species that the accounts' masses come to."""
    return {species: float(per_kg @ mass_kg) for species, per_kg in species_per_kg(streams).items()}
