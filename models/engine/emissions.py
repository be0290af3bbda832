"""The interface between sources and writers: hourly amounts of each species, a few hours at a time.

An amount is in moles or grams, as the species' unit says. A place is a grid cell, or a stack or a road link where a
format takes those one by one.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from emisbase.models.speciation.factors import Factor
from emisbase.models.support.arrays import Floats, Hours

_G_PER_KG = 1000


@dataclass(frozen=True)
class SpeciatedStream:
    """Mass that shares a sector, a pollutant and a speciation. The ledger follows each stream into the files."""

    sector: str
    pollutant: str
    factors: tuple[Factor, ...]  # the species that the pollutant becomes
    held: float = 1.0  # the share of the mass that those species hold, and which so reaches the file


class FactoredRates(NamedTuple):
    """The hourly rates of one species in one layer, as a sum of terms that are each a time series times a map."""

    series: Floats  # (hour, term)
    maps: sparse.csr_array  # (term, place)

    def amounts(self) -> Floats:
        """Multiply the terms out, into mol or g per hour as (hour, place)."""
        return self.series @ self.maps


Rates = Callable[[str, int], FactoredRates | None]
"""Gives the rates of a species in a layer, or None if nothing is emitted there. Several threads may call it at once."""


class Emitter(Protocol):
    """A group of sources that can give their hourly emissions.

    Most sources only follow profiles. A sector that depends on the hour's speed or weather implements this itself.
    """

    @property
    def streams(self) -> Sequence[SpeciatedStream]:
        """The speciated streams that the sources' mass is divided into."""

    def period_kg(self, hours: Hours, adjusted: bool = True) -> Floats:
        """Return each stream's kilograms on the grid in these hours, with dated adjustments if `adjusted`."""

    def rates(self, hours: Hours, summed: bool = False) -> Rates:
        """Return the rates in these hours. If `summed`, each series has a single row: the total of the hours."""

    def of_sector(self, sector: str) -> Emitter:
        """Return an emitter of this sector's streams alone, which may have none."""


@dataclass(frozen=True)
class Emissions:
    """The sum of several emitters, which is itself an `Emitter`."""

    emitters: Sequence[Emitter]

    @property
    def streams(self) -> list[SpeciatedStream]:
        return [stream for emitter in self.emitters for stream in emitter.streams]

    @property
    def sectors(self) -> list[str]:
        return sorted({stream.sector for stream in self.streams})

    def period_kg(self, hours: Hours, adjusted: bool = True) -> Floats:
        of_emitters = [emitter.period_kg(hours, adjusted) for emitter in self.emitters]
        return np.concatenate([np.zeros(0), *of_emitters])  # There may be no emitter.

    def of_sector(self, sector: str) -> Emissions:
        return Emissions([emitter.of_sector(sector) for emitter in self.emitters])

    def rates(self, hours: Hours, summed: bool = False) -> Rates:
        of_emitters = [emitter.rates(hours, summed) for emitter in self.emitters if emitter.streams]

        def total(species: str, layer: int) -> FactoredRates | None:
            return sum_rates([rates(species, layer) for rates in of_emitters])

        return total


def sum_rates(summands: Sequence[FactoredRates | None]) -> FactoredRates | None:
    """Add factored rates by joining their terms. Return None if there are none."""
    present = [rates for rates in summands if rates is not None]
    if not present:
        return None
    if len(present) == 1:
        return present[0]
    series = np.hstack([rates.series for rates in present])
    maps = sparse.vstack([rates.maps for rates in present], "csr")
    return FactoredRates(series, maps)


class Yields:
    """Speciation times height: the amount of a species that a kilogram of each stream puts into a layer."""

    def __init__(self, streams: Sequence[SpeciatedStream], layer_shares: Floats) -> None:
        self.layer_shares = layer_shares  # (stream, layer)
        self._per_kg = species_per_kg(streams)

    def rates(self, factored_rates: Callable[[Floats], FactoredRates | None]) -> Rates:
        """Build an emitter's `Rates` from its own part of the work, which is time and space.

        `factored_rates` is given each stream's amount per kilogram for one species and layer. It is not called where
        all of those amounts are zero.
        """

        def of_species_in_layer(species: str, layer: int) -> FactoredRates | None:
            if species not in self._per_kg:
                return None
            per_kg = self._per_kg[species] * self.layer_shares[:, layer]
            return factored_rates(per_kg) if per_kg.any() else None

        return of_species_in_layer


def species_per_kg(streams: Sequence[SpeciatedStream]) -> dict[str, Floats]:
    """Return, for each species, the moles or grams that a kilogram of each stream gives."""
    amounts: dict[str, Floats] = defaultdict(lambda: np.zeros(len(streams)))
    for row, stream in enumerate(streams):
        for factor in stream.factors:
            amounts[factor.species][row] += _G_PER_KG * factor.per_g
    return dict(amounts)


def species_totals(streams: Sequence[SpeciatedStream], mass_kg: Floats) -> dict[str, float]:
    """Return the moles or grams of each species that the streams give together. `mass_kg` is by stream."""
    return {species: float(per_kg @ mass_kg) for species, per_kg in species_per_kg(streams).items()}
