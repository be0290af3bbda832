"""Made-up hour profiles, and a year of temperatures with its heating profile."""

import numpy as np

HOURS = ",".join(f"h{hour:02d}" for hour in range(24))
DAYS = np.arange(365)
SEASONS = 12 - 10 * np.cos(2 * np.pi * DAYS / 365) + np.random.default_rng(0).normal(0, 3, 365)


def only_at(hour):
    """An hour profile with all its weight in one hour."""
    return tuple(float(other == hour) for other in range(24))


def heating(temperature, offset=0.2, base=15.5):
    """Each day's share of the year's heating, from daily mean temperatures in Celsius."""
    degree_days = np.maximum(base - temperature, 1)
    return (degree_days + offset * degree_days.mean()) / (len(degree_days) * (1 + offset) * degree_days.mean())
