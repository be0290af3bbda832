"""Names for the array types that pass between modules."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
"""Single precision, for arrays that are too large for `Floats`."""
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Hours = NDArray[np.datetime64]
"""UTC stamps at whole hours; each names the hour that starts at it."""
