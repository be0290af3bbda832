"""Soil NO as CAMS-GLOB-SOIL builds it from terms, with the functions of Yienger and Levy (1995) as MESSy has them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from emisbase.models.sectors.natural.emitter import FluxTerm, WeatherDay
from emisbase.models.support.arrays import Floats
from emisbase.models.support.pollutants import MOLAR_MASS_G

DAYS_REMEMBERED = 30
_DRY_DAYS, _DRY_MM, _PULSE_DAYS, _DRY_SEASON_MM = 14, 10, 14, 150
_NITROGEN_LOST = 0.007
_NO2_PER_N = MOLAR_MASS_G["NOx"] / MOLAR_MASS_G["N"]
_KG_PER_H = 1e-12 * 3600 * _NO2_PER_N


def wet_response(celsius: Floats) -> Floats:
    return np.select([celsius <= 10, celsius <= 30], [0.28 * np.maximum(celsius, 0), np.exp(0.103 * celsius)], 21.97)


def dry_response(celsius: Floats) -> Floats:
    return np.clip(celsius / 30, 0, 1)


def canopy_share(stomatal_area: Floats, lai: Floats) -> Floats:
    return (np.exp(-8.75 * stomatal_area) + np.exp(-0.24 * lai)) / 2


def pulse(rain_mm: Floats, day: float) -> Floats:
    """The factor on day 1, 2, ... after this much rain fell on dry soil."""
    curves = [18.46 * np.exp(-0.208 * day), 14.68 * np.exp(-0.384 * day), 11.19 * np.exp(-0.805 * day)]
    return np.maximum(np.select([rain_mm > 15, rain_mm >= 5, rain_mm >= 1], curves, 1), 1)


def terms(maps: Mapping[str, Floats], soil: str, day: WeatherDay) -> Iterator[FluxTerm]:
    """Yield a day's flux of NO, as NO2, from biomes, rain pulses, fertiliser and deposition.

    In `maps`, biome factors are in ng N per square metre and second, and inputs of nitrogen in kg per hectare and year.
    """
    celsius = day.now["temperature"]
    dry = dry_season = np.full(celsius.shape[1], soil == "dry")
    factor = np.ones(celsius.shape[1])
    if soil == "by_rain":
        # A spell with unknown days is not dry, as a comparison with NaN is false.
        mm = day.before["rain"] * 24
        dry, dry_season = mm[-_DRY_DAYS:].sum(axis=0) < _DRY_MM, mm[-30:].sum(axis=0) < _DRY_SEASON_MM
        for ago in range(1, _PULSE_DAYS + 1):
            was_dry = mm[-ago - _DRY_DAYS : -ago].sum(axis=0) < _DRY_MM
            factor = np.maximum(factor, pulse(mm[-ago] * was_dry, ago))
    month = {name: values[day.month % len(values)] for name, values in maps.items()}
    leaving = canopy_share(month["stomatal_area"], month["lai"])
    steady, forest, farm = np.ones_like(celsius), month["rain_forest"], month["always_wet"]
    for by_cell, series in (
        (month["wet"] * (1 - forest - farm), wet_response(celsius) * ~dry),
        (month["dry"] * (1 - forest - farm), dry_response(celsius) * dry),
        (month["wet"] * farm, wet_response(celsius)),
        (month["wet"] * forest, steady * ~dry_season),
        (month["dry"] * forest, steady * dry_season),
    ):
        yield FluxTerm("soil_biome", by_cell * leaving * _KG_PER_H, series)
        yield FluxTerm("soil_pulse", by_cell * leaving * _KG_PER_H, series * (factor - 1))
    hours = ((year := day.hours[0].astype("M8[Y]")) + 1).astype("M8[h]") - year.astype("M8[h]")
    for name in ("fertiliser", "deposition"):
        yield FluxTerm(
            f"soil_{name}", month[name] / 1e4 * _NITROGEN_LOST * _NO2_PER_N * leaving / hours.astype(float), steady
        )
