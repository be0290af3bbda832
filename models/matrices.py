"""Small helpers for sparse matrices."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from emisbase.models.arrays import Floats, Ints
from emisbase.models.threads import in_order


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
    columns, values = in_order(
        lambda n: np.concatenate([part[n] for part in parts], dtype=(index, float)[n], casting="same_kind"), range(2)
    )
    return sparse.csr_array((values, columns, starts.astype(index)), (len(rows), width))
