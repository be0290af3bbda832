"""One-dimensional arrays in PostgreSQL's binary form, which is many times quicker to pass than text."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from typing import Any

import numpy as np

INT, REAL, DOUBLE = ">i4", ">f4", ">f8"
_TYPE_IDS = {INT: 23, REAL: 700, DOUBLE: 701}
_HEADER = struct.Struct(">5i")


def from_binary(sent: bytes, kind: str, header: bool = True) -> Any:
    """Unpack what array_send gives, which is a header and then each value after its length, into a NumPy array."""
    return np.frombuffer(sent[_HEADER.size * header :], [("length", INT), ("value", kind)])["value"].astype(kind[1:])


def to_binary(values: Any, kind: str) -> bytes:
    """Pack values as an array of `kind`, which is INT, REAL or DOUBLE."""
    return next(rows_to_binary(np.asarray(values)[None], kind))


def rows_to_binary(matrix: Any, kind: str) -> Iterator[bytes]:
    """Pack each row of a matrix as an array of its own."""
    items = np.empty(matrix.shape, [("length", INT), ("value", kind)])
    items["length"] = np.dtype(kind).itemsize
    items["value"] = matrix
    header = _HEADER.pack(1, 0, _TYPE_IDS[kind], matrix.shape[1], 1)
    return (header + row.tobytes() for row in items)
