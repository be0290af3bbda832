"""Profiles from measurements: CAMS-TEMPO (Guevara et al. 2021) section 2, and Menut et al. (2012) section 3.3."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from emisbase.models.support.arrays import Floats, Hours, Ints
from emisbase.models.temporal.time_profiles import EVERY_DAY
from emisbase.models.temporal.weather import month_index

LEAST_FUEL_SHARE = 0.1
LEAST_DAYS_PER_STATION = 20
CITY_BOX_DEG = (0.8, 0.6)

Profiles = dict[tuple[str, tuple[int, ...]], Floats]
"""Weights with a mean of 1, by role and by the weekdays that they hold for."""


class Record(NamedTuple):
    """One monitoring site's measurements: complete local days with 24 values or one each, or months with one each."""

    dates: Hours  # days or months
    weekdays: Ints  # of each date, from 0 for Monday
    values: Floats  # (date, 24) or (date, 1)


def _mean_one(values: Floats) -> Floats | None:
    """Scale values to a mean of 1. Return None unless their mean is positive."""
    return values / values.mean() if values.mean() > 0 else None


def _by_group(values: Floats, groups: Ints, count: int) -> Floats | None:
    """Return each group's mean value, scaled to a mean of 1, or None unless every group was measured."""
    days = np.bincount(groups, minlength=count)
    return _mean_one(np.bincount(groups, values, count) / days) if days.all() else None


def series_profiles(record: Record, day_groups: Iterable[tuple[int, ...]]) -> Profiles:
    """Return the month, week and hour profiles that a record can support.

    `day_groups` are the sets of weekdays that each get an hour profile.
    """
    daily = record.values.mean(axis=1)
    found = {("month", EVERY_DAY): _by_group(daily, month_index(record.dates), 12)}
    if record.dates.dtype == "datetime64[D]":
        found["week", EVERY_DAY] = _by_group(daily, record.weekdays, 7)
    for days in day_groups if record.values.shape[1] == 24 else ():
        if (chosen := np.isin(record.weekdays, days)).any():
            found["hour", days] = _mean_one(record.values[chosen].mean(axis=0))
    return {key: weights for key, weights in found.items() if weights is not None}


def roadside_profiles(record: Record, day_groups: Iterable[tuple[int, ...]]) -> Profiles:
    """Return hour profiles of traffic from NO2 at one station, whose daily minimum is taken for the background."""
    if len(record.dates) < LEAST_DAYS_PER_STATION:
        return {}
    traffic = record._replace(values=record.values - record.values.min(axis=1, keepdims=True))
    return {key: weights for key, weights in series_profiles(traffic, day_groups).items() if key[0] == "hour"}


def in_city_box(lon: float, lat: float, centre_lon: float, centre_lat: float) -> bool:
    return abs(lon - centre_lon) <= CITY_BOX_DEG[0] / 2 and abs(lat - centre_lat) <= CITY_BOX_DEG[1] / 2


def weighted_mean(members: Sequence[Profiles], weights: Sequence[float] | None = None) -> Profiles:
    """Average each profile over the members that have it."""
    pairs = list(zip(members, weights or [1.0] * len(members), strict=True))
    means = {}
    for key in dict.fromkeys(key for member in members for key in member):
        having = [(member[key], weight) for member, weight in pairs if key in member]
        means[key] = np.average([profile for profile, _ in having], axis=0, weights=[weight for _, weight in having])
    return means


def main_fuel_shares(generation: Mapping[str, float]) -> dict[str, float]:
    """Return the fuels with more than 10 % of the generation, with their shares rescaled to add up to 1."""
    main = {fuel: amount for fuel, amount in generation.items() if amount > LEAST_FUEL_SHARE * sum(generation.values())}
    return {fuel: amount / sum(main.values()) for fuel, amount in main.items()}


def pollutant_profiles(
    by_fuel: Mapping[str, Profiles], shares: Mapping[str, float], factors: Mapping[str, float]
) -> Profiles:
    """Eq. 1: the fuels' profiles, weighted by fuel share times emission factor."""
    return weighted_mean([by_fuel[fuel] for fuel in shares], [share * factors[fuel] for fuel, share in shares.items()])
