"""How gridded fields are shared among zones, and remapped to a grid."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from emisbase.db.queries.source_grids import SourceField
from emisbase.models.support.arrays import Floats, Ints
from emisbase.models.support.matrices import selector
from emisbase.models.support.threads import in_order

_VALUES_AT_ONCE = 2_000_000


class CellGroup(NamedTuple):
    """`named` is true where the file itself gave the country. `covered_by` are the better datasets that reach it."""

    part: int
    timezone: str
    country: str | None
    named: bool
    covered_by: tuple[int, ...]

    @property
    def site(self) -> str:
        """The files of one inventory have the same sites, by which PM10 finds its PM2.5."""
        return f"{self.part} {self.timezone} {self.country} {self.named} {'+'.join(map(str, self.covered_by))}"


class Spread(NamedTuple):
    """Fields that are shared alike. `shares` is (cell, piece) for their `cells` and `pieces`, each in one `zone`."""

    fields: list[SourceField]
    proxy: str | None
    cells: Ints
    pieces: Ints
    shares: sparse.csr_array
    zone: Ints
    zones: list[CellGroup]

    def kg(self, field: SourceField) -> Floats:
        if len(field.cells) == len(self.cells):
            return field.amounts
        kg = np.zeros(len(self.cells))
        kg[np.searchsorted(self.cells, field.cells)] = field.amounts
        return kg

    def to_zones(self, weights: Floats | None = None) -> sparse.csr_array:
        """(cell, zone). `weights` are by piece of the whole inventory."""
        return self.shares @ selector(self.zone, len(self.zones), None if weights is None else weights[self.pieces])

    def on_grid(self, remap: Remap) -> OnGrid:
        by_cell, width = remap.by_cell[self.pieces], remap.by_cell.shape[1]
        keys = np.repeat(self.zone, np.diff(by_cell.indptr)) * width + by_cell.indices
        slots, slot = np.unique(keys, return_inverse=True)
        to_slots = sparse.csr_array((by_cell.data, slot, by_cell.indptr), (len(self.pieces), len(slots)))
        sums = [self.to_zones(weights) for weights in (None, remap.selected, remap.outside)]
        weights = sparse.hstack([*sums, self.shares @ to_slots], "csr").T.tocsr()
        ends = np.searchsorted(slots, width * np.arange(1, len(self.zones)))
        return OnGrid(self, weights, np.split((slots % width).astype(np.int32), ends), ends)


class OnGrid(NamedTuple):
    """A spread's whole remapping as one matrix. Its rows are three sums per zone, then each zone's grid `cells`."""

    spread: Spread
    weights: sparse.csr_array
    cells: list[Any]
    ends: Ints

    def remapped(self) -> Iterator[tuple[Floats, Floats, Floats, list[Floats]]]:
        """For each field, by zone: its whole mass, that selected, that outside the grid, and that in `cells`."""

        def products(first: int) -> Floats:
            # One large array gets large memory pages, which cost far less to touch than many small ones.
            block = np.empty((min(step, len(fields) - first), self.weights.shape[0]))
            for row, field in zip(block, fields[first : first + step], strict=True):
                row[:] = self.weights @ self.spread.kg(field)
            return block

        fields, step = self.spread.fields, max(1, _VALUES_AT_ONCE // self.weights.shape[0])
        for row in chain.from_iterable(in_order(products, range(0, len(fields), step))):
            sums, in_cells = np.split(row, [3 * len(self.cells)])
            whole, selected, outside = sums.reshape(3, -1)
            yield whole, selected, outside, np.split(in_cells, self.ends)


class Remap(NamedTuple):
    """Each piece's shares: in each cell of a grid, within the job's polygon, and of that outside the grid."""

    by_cell: sparse.csr_array
    selected: Floats
    outside: Floats
