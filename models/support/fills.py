"""Numbers that mark missing data in files that do not declare them."""

from __future__ import annotations

import numpy as np

from emisbase.models.support.arrays import Bools, Floats
from emisbase.models.support.errors import BadValue

LARGEST_AMOUNT = 1e19
"""Fill values such as 1e20, 9.97e36 and 3.4e38 lie above this; no real amount does."""
_USUAL_FILLS = (-999, -9999, -99999)


def may_hold_fills(values: Floats) -> bool:
    """Whether the extremes leave room for a fill value. This quick look spares most arrays the search."""
    lowest = np.fmin.reduce(values, axis=None, initial=0)
    highest = np.fmax.reduce(values, axis=None, initial=0)
    return bool(lowest <= max(_USUAL_FILLS) or highest > LARGEST_AMOUNT)


def is_fill(values: Floats) -> Bools:
    return (abs(values) > LARGEST_AMOUNT) | np.isin(values, _USUAL_FILLS)


def without_fills(name: str, values: Floats, nodata: float | None) -> Floats:
    """Return the masses of the variable `name`, with the stated `nodata` as zero. Refuse any other fill value."""
    if nodata is not None:
        values = np.where(np.isclose(values, nodata, rtol=1e-6, atol=0), 0, values)
    if may_hold_fills(values):
        fills = values[is_fill(values)]
        if len(fills):
            raise BadValue(f"'{name}' holds {fills[0]:g}", f"If that marks missing data, add nodata = {fills[0]:.8g}.")
    return values
