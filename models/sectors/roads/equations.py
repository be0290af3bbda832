"""The equations of Guevara et al. (2020), section 3.2, with the terms of the EMEP/EEA guidebook that they cite.

Speeds are in km/h, temperatures in degrees Celsius, and factors in g/km.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from emisbase.models.support.arrays import Floats

RAIN_MM_H, RAIN_MEMORY_H, RECOVERY_PER_H = 0.254, 48, 0.0872
EVAPORATION_BANDS_C = (10, 15, 25)
_POLE_REACH_KMH = 0.5
# PM10 and PM2.5 as shares of total particles (guidebook 2016, chapter 1.A.3.b.vi), and of resuspended PM10.
SIZE_SHARES = {"tyre": (0.60, 0.42), "brake": (0.98, 0.39), "road": (0.50, 0.27), "resuspension": (1.0, 0.5)}


class HotCurve(NamedTuple):
    """The guidebook's coefficients of one hot emission factor, and the range of speeds in which they hold."""

    min_speed: float
    max_speed: float
    alpha: float
    beta: float
    gamma: float
    delta: float
    epsilon: float
    zita: float
    hta: float
    reduction: float


class ColdBand(NamedTuple):
    """A range of speed v and temperature t, in which the cold/hot quotient Q is a * v + b * t + c."""

    v_min: float
    v_max: float
    t_min: float
    t_max: float
    a: float
    b: float
    c: float


def hot_factor(curve: HotCurve, speed: Floats) -> Floats:
    """EFhot of Eq. 4 (the guidebook's eq. 25).

    Some published curves dip below zero, and are cut off there. Some have a narrow pole, which a straight line bridges.
    """

    def published(v: Floats) -> Floats:
        numerator = curve.alpha * v**2 + curve.beta * v + curve.gamma + curve.delta / v
        return np.maximum(numerator / (curve.epsilon * v**2 + curve.zita * v + curve.hta) * (1 - curve.reduction), 0)

    v = np.clip(speed, max(curve.min_speed, 1), curve.max_speed)
    if not (poles := _poles(curve)):
        return published(v)
    with np.errstate(divide="ignore", invalid="ignore"):
        factor = published(v)
    for pole in poles:
        ends = pole + np.array([-_POLE_REACH_KMH, _POLE_REACH_KMH])
        factor = np.where(abs(v - pole) < _POLE_REACH_KMH, np.interp(v, ends, published(ends)), factor)
    return factor


def _poles(curve: HotCurve) -> list[float]:
    """The speeds in a curve's range at which its denominator is zero."""
    a, b, c = curve.epsilon, curve.zita, curve.hta
    if (discriminant := b * b - 4 * a * c) < 0:
        return []
    # This form of the roots also holds where a is zero or tiny.
    q = -(b + math.copysign(math.sqrt(discriminant), b)) / 2
    roots = [above / below for above, below in ((q, a), (c, q)) if below]
    return [root for root in roots if max(curve.min_speed, 1) <= root <= curve.max_speed]


def mileage_correction(urban: float, road: float, speed: Floats) -> Floats:
    """Mcorr of Eq. 4: the urban value up to 19 km/h, and the road value from 63."""
    return urban + (road - urban) * np.clip((speed - 19) / 44, 0, 1)


def cold_distance_share(trip_km: float, temperature: Floats) -> Floats:
    """Beta of Eq. 5."""
    return np.clip(0.6474 - 0.02545 * trip_km - (0.00974 - 0.000385 * trip_km) * temperature, 0, 1)


def cold_excess(bands: Sequence[ColdBand], speed: Floats, temperature: Floats) -> Floats:
    """Q - 1 of Eq. 5. It is never negative, and zero outside the bands, each of which includes its lower ends."""
    excess = np.zeros(np.broadcast_shapes(np.shape(speed), np.shape(temperature)))
    for band in bands:
        inside = (speed >= band.v_min) & (speed < band.v_max) & (temperature >= band.t_min) & (temperature < band.t_max)
        np.copyto(excess, band.a * speed + band.b * temperature + (band.c - 1), where=inside)
    return np.maximum(excess, 0)


def co2_per_fuel(h_to_c: float, o_to_c: float) -> float:
    """The guidebook's eq. 16, in g per g."""
    return 44.011 / (12.011 + 1.008 * h_to_c + 16.000 * o_to_c)


def tyre_speed_factor(speed: Floats) -> Floats:
    """S of Eq. 6."""
    return np.where(speed < 40, 1.39, np.where(speed <= 90, 1.78 - 0.00974 * speed, 0.902))


def brake_speed_factor(speed: Floats) -> Floats:
    """S of Eq. 6."""
    return np.where(speed < 40, 1.67, np.where(speed <= 95, 2.75 - 0.0270 * speed, 0.185))


def road_dryness(rain_mm_h: Floats, recovery_per_h: float = RECOVERY_PER_H) -> Floats:
    """S of Eq. 8 as (hour, weather point). The first 47 hours are history, and get no value."""
    hour = np.arange(len(rain_mm_h))[:, None]
    dry_hours = hour - np.maximum.accumulate(np.where(rain_mm_h >= RAIN_MM_H, hour, -RAIN_MEMORY_H), axis=0)
    return np.where(dry_hours >= RAIN_MEMORY_H, 1, 1 - np.exp(-recovery_per_h * dry_hours))[RAIN_MEMORY_H - 1 :]


def evaporation_hour_shares(temperature: Floats) -> Floats:
    """FH of Eq. 9 as (day, 24 hours, weather point), as HERMESv3_BU 1.0.6 has it.

    A day of constant temperature is flat.
    """
    above = temperature - temperature.min(axis=1, keepdims=True)
    least = np.where(above > 0, above, np.inf).min(axis=1, keepdims=True)
    weights = above + np.where(np.isfinite(least), least, 1)
    return weights / weights.sum(axis=1, keepdims=True)
