"""Biogenic VOC by MEGAN 2.1 (Guenther et al. 2012), in the form without a canopy model that HEMCO has.

Temperatures are in kelvin, and light in micromoles per square metre and second.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from emisbase.models.sectors.natural.emitter import FluxTerm, WeatherDay
from emisbase.models.support.arrays import Floats, Hours
from emisbase.models.temporal.weather import ZERO_C_IN_K

DAYS_REMEMBERED = 15
_MEMORY_DAYS = 5
_LIGHT_PER_W = 4.766
# Makes the activity of isoprene 1 under the standard conditions.
_CANOPY_FACTOR = 0.989936
_KG_PER_UG = 1e-9


class CompoundClass(NamedTuple):
    name: str
    category: str
    beta: float
    light_share: float
    ct1: float
    ceo: float
    by_age: tuple[float, ...]


def leaf_area_activity(lai: Floats, bidirectional: bool = False) -> Floats:
    if bidirectional:
        return np.interp(lai, [0, 2, 6], [0, 1, 0.75])
    return 0.49 * lai / np.sqrt(1 + 0.2 * lai**2)


def temperature_activity(kelvin: Floats, mean_kelvin: Floats, ct1: float, ceo: float) -> Floats:
    """The response to temperature of the share of the emission that depends on light."""
    x = (1 / (313 + 0.6 * (mean_kelvin - 297)) - 1 / kelvin) / 0.0083144598
    return ceo * np.exp(0.08 * (mean_kelvin - 297)) * 200 * np.exp(ct1 * x) / (200 - ct1 * (1 - np.exp(200 * x)))


def light_activity(sun_sine: Floats, transmission: Floats, mean_light: Floats) -> Floats:
    response = 2.46 * (1 + 0.0005 * (mean_light - 400)) * transmission - 0.9 * transmission**2
    return np.maximum(sun_sine, 0) * np.maximum(response, 0)


def leaf_ages(before: Floats, lai: Floats, mean_kelvin: Floats, days: float) -> Floats:
    """The shares of new, growing, mature and old leaves, from two leaf areas this many days apart."""
    kept = np.minimum(before, lai) / np.maximum(np.maximum(before, lai), 1e-30)
    to_emit = np.where(mean_kelvin > 303, 2.9, 5 + 0.7 * (300 - mean_kelvin))
    new = (1 - kept) * np.minimum(1, to_emit / days)
    mature = kept + (1 - kept) * np.maximum(0, 1 - 2.3 * to_emit / days)
    none = np.zeros_like(kept)
    growing, falling = np.array([new, 1 - new - mature, mature, none]), np.array([none, none, kept, 1 - kept])
    return np.where(lai > before, growing, np.where(lai < before, falling, np.array([[0], [0.1], [0.8], [0.1]])))


def sun_sine(hours: Hours, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    """The sine of the sun's elevation as (hour, weather point), and the light at the top of the atmosphere.

    The sun is taken at the middle of each hour, without the equation of time.
    """
    day = (hours.astype("M8[D]") - hours.astype("M8[Y]")).astype(float)[:, None] + 1
    declination = np.radians(-23.44) * np.cos(2 * np.pi * (day + 10) / 365)
    angle = np.radians(15 * (hours.astype(np.int64)[:, None] % 24 - 11.5) + lon)
    sine = np.sin(np.radians(lat)) * np.sin(declination) + np.cos(np.radians(lat)) * np.cos(declination) * np.cos(angle)
    return sine, 3000 + 99 * np.cos(2 * np.pi * (day - 10) / 365)


def _running_mean(daily: Floats) -> Floats:
    weights = np.exp(-np.arange(len(daily))[::-1, None] / _MEMORY_DAYS) * ~np.isnan(daily)
    return np.nansum(daily * weights, axis=0) / weights.sum(axis=0)


def terms(
    classes: Sequence[CompoundClass], maps: Mapping[str, Floats], par_share: float, day: WeatherDay
) -> Iterator[FluxTerm]:
    """Yield a day's flux of each compound class.

    `maps` has `lai` by month, and each class's emission factor in micrograms per square metre and hour.
    """
    kelvin, mean_kelvin = day.now["temperature"] + ZERO_C_IN_K, _running_mean(day.before["temperature"]) + ZERO_C_IN_K
    light, mean_light = (
        w * par_share * _LIGHT_PER_W for w in (day.now["sunlight"], _running_mean(day.before["sunlight"]))
    )
    sine, top = sun_sine(day.hours, day.lon, day.lat)
    by_light = light_activity(sine, light / (np.maximum(sine, 1e-9) * top), mean_light)
    lai, before = (maps["lai"][month % len(maps["lai"])] for month in (day.month, day.month - 1))
    ages = leaf_ages(before, lai, mean_kelvin[day.point], 365 / 12)
    by_area = {both: leaf_area_activity(lai, both) * _CANOPY_FACTOR * _KG_PER_UG for both in (False, True)}
    for kind in classes:
        in_light = by_light * temperature_activity(kelvin, mean_kelvin, kind.ct1, kind.ceo)
        activity = (1 - kind.light_share) * np.exp(kind.beta * (kelvin - 303)) + kind.light_share * in_light
        by_cell = maps[kind.name][0] * by_area[kind.name.startswith("bidirectional")] * (np.array(kind.by_age) @ ages)
        yield FluxTerm(kind.category, by_cell, activity)
