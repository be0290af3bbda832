"""One-dimensional arrays in PostgreSQL's binary form, which is many times quicker to pass than text."""

from __future__ import annotations

import struct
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
    items = np.empty(len(values), [("length", INT), ("value", kind)])
    items["length"], items["value"] = np.dtype(kind).itemsize, values
    return _HEADER.pack(1, 0, _TYPE_IDS[kind], len(values), 1) + items.tobytes()
