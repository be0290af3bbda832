"""Numbers that mark missing data in files that do not declare them."""

from __future__ import annotations

import numpy as np

from emisbase.models.support.arrays import Bools, Floats
from emisbase.models.support.errors import BadValue

LARGEST_AMOUNT = 1e19
"""Fill values such as 1e20, 9.97e36 and 3.4e38 lie above this; no real amount does."""
_USUAL_FILLS = (-999, -9999, -99999)


def may_hold_fills(values: Floats) -> bool:
    """A quick look, which spares most arrays the search."""
    lowest, highest = (pick.reduce(values, axis=None, initial=0) for pick in (np.fmin, np.fmax))
    return bool(lowest <= max(_USUAL_FILLS) or highest > LARGEST_AMOUNT)


def is_fill(values: Floats) -> Bools:
    return (abs(values) > LARGEST_AMOUNT) | np.isin(values, _USUAL_FILLS)


def without_fills(name: str, values: Floats, nodata: float | None) -> Floats:
    """Masses, with the stated `nodata` as zero. Any other fill value is refused."""
    if nodata is not None:
        values = np.where(np.isclose(values, nodata, rtol=1e-6, atol=0), 0, values)
    for value in values[is_fill(values)][:1] if may_hold_fills(values) else ():
        raise BadValue(f"'{name}' holds {value:g}", f"If that marks missing data, add nodata = {value:.8g}.")
    return values
