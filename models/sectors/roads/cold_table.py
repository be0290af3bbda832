"""The fast path for cold starts: the cold/hot quotients of many vehicles and pollutants, looked up at once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from emisbase.models.sectors.roads.equations import ColdBand
from emisbase.models.support.arrays import Floats


class ColdTable:
    """Evaluates many quotients Q, each given as bands of speed and temperature, without a loop over the bands.

    The ends of all bands cut speed and temperature into boxes. Within a box every Q - 1 is one plane,
    a * speed + b * temperature + (c - 1), so one look-up of the box serves all quotients.
    """

    def __init__(self, quotients: Sequence[Sequence[ColdBand]]) -> None:
        all_bands = [band for bands in quotients for band in bands]
        self._speed_edges = np.union1d([(band.v_min, band.v_max) for band in all_bands], -np.inf)
        self._temperature_edges = np.union1d([(band.t_min, band.t_max) for band in all_bands], -np.inf)
        planes = np.zeros((3, len(quotients), len(self._speed_edges), len(self._temperature_edges)))
        for number, bands in enumerate(quotients):
            for band in bands:
                rows = slice(*np.searchsorted(self._speed_edges, (band.v_min, band.v_max)))
                columns = slice(*np.searchsorted(self._temperature_edges, (band.t_min, band.t_max)))
                planes[:, number, rows, columns] = np.reshape((band.a, band.b, band.c - 1), (3, 1, 1))
        self._planes = planes.reshape(3, len(quotients), -1)  # (coefficient, quotient, box)

    def excess(self, speed: Floats, temperature: Floats) -> Floats:
        """Return Q - 1 for each quotient along a new first axis, as `equations.cold_excess` does for one."""
        row = np.searchsorted(self._speed_edges, speed, side="right") - 1
        column = np.searchsorted(self._temperature_edges, temperature, side="right") - 1
        box = row * len(self._temperature_edges) + column
        # The arrays are large, so the planes are evaluated in place, in the array of the coefficients a.
        excess, by_temperature, constant = self._planes.take(box, axis=2)
        excess *= speed
        by_temperature *= temperature
        excess += by_temperature
        excess += constant
        return np.maximum(excess, 0, out=excess)
