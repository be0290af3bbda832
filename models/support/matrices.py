"""Small helpers for sparse matrices."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from emisbase.models.support.arrays import Floats, Ints

Key = TypeVar("Key", bound=Hashable)


def numbered(keys: Iterable[Key]) -> dict[Key, int]:
    """Number the distinct keys from 0, in the order in which they first come."""
    return {key: number for number, key in enumerate(dict.fromkeys(keys))}


def numbers_of(keys: Sequence[Key]) -> tuple[list[Key], Ints]:
    """The distinct keys, and each key's position among them: 'a', 'b', 'a' gives ['a', 'b'] and [0, 1, 0]."""
    numbers: dict[Key, int] = {}
    positions = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)
    return list(numbers), positions


def selector(columns: Ints | Sequence[int], width: int, weights: Floats | None = None) -> sparse.csr_array:
    """A matrix with one entry in each row: a one, or the row's weight, in that row's column."""
    values = np.ones(len(columns)) if weights is None else weights
    return sparse.csr_array((values, np.asarray(columns, np.int64), np.arange(len(columns) + 1)), (len(columns), width))


def summing(targets: Ints, count: int, weights: Floats | None = None) -> sparse.csr_array:
    """The matrix that adds each row of another matrix to its target, among `count` new rows."""
    return selector(targets, count, weights).T.tocsr()


def used_columns(matrix: sparse.csr_array) -> Ints:
    used = np.zeros(matrix.shape[1], bool)
    used[matrix.indices] = True
    return np.flatnonzero(used)


class Entries(NamedTuple):
    """Some entries of a sparse row."""

    columns: NDArray[np.integer[Any]]
    values: Floats


def nonzero(columns: NDArray[np.integer[Any]], values: Floats) -> Entries:
    kept = values != 0
    return Entries(columns, values) if kept.all() else Entries(columns[kept], values[kept])


def from_rows(rows: Sequence[Sequence[Entries]], width: int) -> sparse.csr_array:
    """A matrix of these rows. Entries in the same column of a row are kept apart, and add up in every product."""
    starts = np.cumsum([0, *(sum(len(entries.columns) for entries in row) for row in rows)])
    index = np.int32 if max(starts[-1], width) < 2**31 else np.int64
    every = [Entries(np.zeros(0, np.int64), np.zeros(0)), *(entries for row in rows for entries in row)]
    columns = np.concatenate([entries.columns for entries in every], dtype=index, casting="same_kind")
    values = np.concatenate([entries.values for entries in every])
    return sparse.csr_array((values, columns, starts.astype(index)), (len(rows), width))


class SparseRows:
    """The rows of a large sparse matrix. They stay where they were computed, and are copied only as they are taken."""

    def __init__(self, take: Callable[[Ints], sparse.csr_array], sums: Floats) -> None:
        self._take = take
        self.sums = sums

    @classmethod
    def of_matrix(cls, matrix: sparse.csr_array) -> SparseRows:
        return cls(matrix.__getitem__, matrix.sum(axis=1))

    @classmethod
    def of_entries(cls, rows: Sequence[Sequence[Entries]], width: int) -> SparseRows:
        sums = np.array([sum(entries.values.sum() for entries in row) for row in rows], float)
        return cls(lambda wanted: from_rows([rows[row] for row in wanted], width), sums)

    def take(self, rows: Ints | Sequence[int] | None = None) -> sparse.csr_array:
        """Some rows, or all of them, as a matrix."""
        return self._take(np.arange(len(self.sums)) if rows is None else np.asarray(rows, np.int64))

    def subset(self, rows: Ints | Sequence[int]) -> SparseRows:
        """Some rows, without copying them."""
        kept = np.asarray(rows, np.int64)
        return SparseRows(lambda wanted: self._take(kept[wanted]), self.sums[kept])
