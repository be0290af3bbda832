"""How gridded fields are shared among zones, and remapped to a grid."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from emisbase.db.fields import Field
from emisbase.models.arrays import Floats, Ints
from emisbase.models.matrices import selector


class Zone(NamedTuple):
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

    fields: list[Field]
    proxy: str | None
    cells: Ints
    pieces: Ints
    shares: sparse.csr_array
    zone: Ints
    zones: list[Zone]

    def kg(self, field: Field) -> Floats:
        if len(field.cells) == len(self.cells):
            return field.amounts
        kg = np.zeros(len(self.cells))
        kg[np.searchsorted(self.cells, field.cells)] = field.amounts
        return kg

    def to_zones(self, weights: Floats | None = None) -> sparse.csr_array:
        """(cell, zone). `weights` are by piece of the whole inventory."""
        return self.shares @ selector(self.zone, len(self.zones), None if weights is None else weights[self.pieces])

    def to_grid(self, by_cell: sparse.csr_array) -> tuple[sparse.csr_array, Ints, Ints]:
        """(cell, slot), each slot's grid cell, and where each zone's slots start. A slot is a zone in a grid cell."""
        by_cell, width = by_cell[self.pieces], by_cell.shape[1]
        keys = np.repeat(self.zone, np.diff(by_cell.indptr)) * width + by_cell.indices
        slots, slot = np.unique(keys, return_inverse=True)
        to_slots = sparse.csr_array((by_cell.data, slot, by_cell.indptr), (len(self.pieces), len(slots)))
        return self.shares @ to_slots, slots % width, np.searchsorted(slots, width * np.arange(len(self.zones) + 1))


class Remap(NamedTuple):
    """Each piece's shares: in each cell of a grid, within the job's polygon, and of that outside the grid."""

    by_cell: sparse.csr_array
    selected: Floats
    outside: Floats
