"""Small helpers for sparse matrices."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse

from emisbase.models.support.arrays import Floats, Ints


def selector(columns: Ints | Sequence[int], width: int, weights: Floats | None = None) -> sparse.csr_array:
    """One entry per row: a one, or its weight, in that row's column."""
    values = np.ones(len(columns)) if weights is None else weights
    return sparse.csr_array((values, np.asarray(columns, np.int64), np.arange(len(columns) + 1)), (len(columns), width))


def used_columns(matrix: sparse.csr_array) -> Ints:
    used = np.zeros(matrix.shape[1], bool)
    used[matrix.indices] = True
    return np.flatnonzero(used)


class Entries(NamedTuple):
    """Part of a row."""

    columns: Ints
    values: Floats


def nonzero(columns: Ints, values: Floats) -> Entries:
    kept = values != 0
    return Entries(columns, values) if kept.all() else Entries(columns[kept], values[kept])


def from_rows(rows: Sequence[Sequence[Entries]], width: int) -> sparse.csr_array:
    """Entries in the same column of a row are kept apart, and add up in every product."""
    starts = np.cumsum([0, *(sum(len(part.columns) for part in row) for row in rows)])
    index = np.int32 if max(starts[-1], width) < 2**31 else np.int64
    parts = [Entries(np.zeros(0, np.int64), np.zeros(0)), *(part for row in rows for part in row)]
    columns = np.concatenate([part.columns for part in parts], dtype=index, casting="same_kind")
    values = np.concatenate([part.values for part in parts])
    return sparse.csr_array((values, columns, starts.astype(index)), (len(rows), width))


class LooseRows:
    """A large matrix whose rows stay where they were computed, and are put together only as they are asked for."""

    def __init__(self, rows: Sequence[Sequence[Entries]], width: int) -> None:
        self._rows, self._width = rows, width
        self._sums = np.array([sum(part.values.sum() for part in row) for row in rows], float)

    def __getitem__(self, rows: Ints | Sequence[int]) -> sparse.csr_array:
        return from_rows([self._rows[row] for row in rows], self._width)

    def sum(self, axis: Literal[1]) -> Floats:
        return self._sums

    def tocsr(self) -> sparse.csr_array:
        return from_rows(self._rows, self._width)
