"""The hours of evaporation from parked vehicles, which follow the temperature."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from emisbase.models.sectors.roads.equations import EVAPORATION_BANDS_C, evaporation_hour_shares
from emisbase.models.support.arrays import Hours
from emisbase.models.temporal.allocation import Adjustment, adjustment_factors
from emisbase.models.temporal.weather import Series


class Evaporation(NamedTuple):
    # A day's share of the annual mass, in each band of daily mean temperature.
    daily_shares: tuple[float, ...]

    def hour_shares(
        self, weather: Callable[[str, Hours], Series], hours: Hours, adjustments: tuple[Adjustment, ...]
    ) -> Series:
        """Eq. 9 of Guevara et al. (2020), by UTC day."""
        days, day = np.unique(hours.astype("M8[D]"), return_inverse=True)
        whole_days = (days.astype("M8[h]")[:, None] + np.arange(24)).ravel()
        point, temperature = weather("temperature", whole_days)
        temperature = temperature.reshape(len(days), 24, -1)
        band = np.digitize(temperature.mean(axis=1), EVAPORATION_BANDS_C)
        daily = np.array(self.daily_shares)[band] * adjustment_factors(days, adjustments)[:, None]
        return Series(point, daily[day] * evaporation_hour_shares(temperature)[day, hours.astype(np.int64) % 24])
