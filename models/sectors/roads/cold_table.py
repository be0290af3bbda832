"""The fast path for cold starts: the quotients of many vehicles and pollutants, looked up at once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from emisbase.models.sectors.roads.equations import ColdBand
from emisbase.models.support.arrays import Floats


class ColdTable:
    """The ends of all bands cut speed and temperature into boxes, in each of which every quotient is one plane."""

    def __init__(self, quotients: Sequence[Sequence[ColdBand]]) -> None:
        ends = np.array([band[:4] for bands in quotients for band in bands])
        self._speeds, self._temperatures = np.union1d(ends[:, :2], -np.inf), np.union1d(ends[:, 2:], -np.inf)
        planes = np.zeros((3, len(quotients), len(self._speeds), len(self._temperatures)))
        for number, bands in enumerate(quotients):
            for band in bands:
                rows = slice(*np.searchsorted(self._speeds, (band.v_min, band.v_max)))
                cols = slice(*np.searchsorted(self._temperatures, (band.t_min, band.t_max)))
                planes[:, number, rows, cols] = np.reshape((band.a, band.b, band.c - 1), (3, 1, 1))
        self._planes = planes.reshape(3, len(quotients), -1)

    def excess(self, speed: Floats, temperature: Floats) -> Floats:
        """What `cold_excess` gives for each quotient, along a new first axis."""
        row = np.searchsorted(self._speeds, speed, side="right") - 1
        box = row * len(self._temperatures) + np.searchsorted(self._temperatures, temperature, side="right") - 1
        excess, by_temperature, constant = self._planes.take(box, axis=2)
        excess *= speed
        by_temperature *= temperature
        excess += by_temperature
        excess += constant
        return np.maximum(excess, 0, out=excess)
