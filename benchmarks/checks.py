"""Checks that runs which are compared gave the same result."""

from __future__ import annotations

from pathlib import Path

import netCDF4
import numpy as np

Totals = dict[str, float]


def totals(path: Path, hours: slice = slice(24)) -> Totals:
    """Each species' sum, as plain netCDF4 reads it."""
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        fields = {name: field for name, field in file.variables.items() if field.ndim == 4}
        records = range(len(file.dimensions["time"]))[hours]
        return {name: sum(float(field[t].sum(dtype=float)) for t in records) for name, field in fields.items()}


def assert_agree(found: Totals, expected: Totals, tolerance: float = 1e-6) -> None:
    assert found.keys() == expected.keys() and any(expected.values())
    np.testing.assert_allclose([found[name] for name in expected], list(expected.values()), rtol=tolerance)
