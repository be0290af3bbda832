"""Natural sources as an emitter. A flux is a sum of terms, each a map times a series per weather site."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from emisbase.models.engine.emissions import FactoredRates, Rates, SpeciatedStream, Yields, added
from emisbase.models.support.arrays import Floats, Hours, Ints


class Day(NamedTuple):
    """`now` is (hour, site) and `before` (day, site): the daily means up to and with this one, NaN where unknown."""

    hours: Hours
    point: Ints
    lon: Floats
    lat: Floats
    now: Mapping[str, Floats]
    before: Mapping[str, Floats]

    @property
    def month(self) -> int:
        return int(self.hours[0].astype("M8[M]").astype(int) % 12)


class Term(NamedTuple):
    """Their product is in kg per square metre and hour."""

    category: str
    by_cell: Floats
    by_hour_and_site: Floats


@dataclass(frozen=True)
class Model:
    cells: Ints
    area_m2: Floats
    days: Callable[[Hours], Iterable[Day]]
    terms: Callable[[Day], Iterator[Term]]

    def kg(self, hours: Hours, summed: bool) -> dict[str, Floats]:
        """By category, as (hour, cell), or (1, cell) if summed."""
        found: dict[str, Floats] = defaultdict(lambda: np.zeros((1 if summed else len(hours), len(self.cells))))
        for day in self.days(hours):
            rows = slice(None) if summed else np.searchsorted(hours, day.hours)
            for category, by_cell, series in self.terms(day):
                found[category][rows] += (series.sum(axis=0, keepdims=True) if summed else series)[
                    :, day.point
                ] * by_cell
        return {category: flux * self.area_m2 for category, flux in found.items()}


class NaturalSources:
    """One account per output: a category, and the matrix (cell, grid cell) that remaps it."""

    def __init__(
        self,
        model: Model,
        outputs: Sequence[tuple[str, sparse.csr_array]],
        streams: Sequence[SpeciatedStream],
        layer_shares: Floats,
    ) -> None:
        self._model, self._outputs = model, outputs
        self.streams, self._yields = streams, Yields(streams, layer_shares)

    def of_sector(self, sector: str) -> NaturalSources:
        rows = [row for row, stream in enumerate(self.streams) if stream.sector == sector]
        outputs, streams = [self._outputs[row] for row in rows], [self.streams[row] for row in rows]
        return NaturalSources(self._model, outputs, streams, self._yields.layer_shares[rows])

    def period_kg(self, hours: Hours, adjusted: bool = True) -> Floats:
        kg = self._model.kg(hours, summed=True) if self.streams else {}
        return np.array([(kg[category] @ to_grid).sum() for category, to_grid in self._outputs])

    def rates(self, hours: Hours, summed: bool = False) -> Rates:
        kg = self._model.kg(hours, summed)

        def patch(per_kg: Floats) -> FactoredRates | None:
            each = zip(self._outputs, per_kg, strict=True)
            return added(
                [FactoredRates(kg[category] * amount, to_grid) for (category, to_grid), amount in each if amount]
            )

        return self._yields.rates(patch)
