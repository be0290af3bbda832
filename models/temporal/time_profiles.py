"""A month, week, day or hour profile with its variants: by day of the week, and for urban and rural places."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from emisbase.models.temporal.allocation import Weights, day_of_year_weights

AREAS = ("urban", "rural")
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
EVERY_DAY: tuple[int, ...] = (0, 1, 2, 3, 4, 5, 6)
STEPS = {
    "month": ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"),
    "week": WEEKDAYS,
    "day": tuple(f"d{day:03d}" for day in range(1, 367)),
    "hour": tuple(f"h{hour:02d}" for hour in range(24)),
}
DAY_TYPES = {"weekday": (0, 1, 2, 3, 4), "saturday": (5,), "sunday": (6,)}


class Variant(NamedTuple):
    """`area` is None where the weights serve both. Only hour profiles differ by weekday."""

    area: str | None
    weekdays: Sequence[int]
    weights: Sequence[float]


@dataclass(frozen=True)
class TimeProfile:
    role: str
    variants: Sequence[Variant]
    standard_time: bool = False
    _weights: dict[str | None, Weights] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def by_area(self) -> bool:
        return any(variant.area for variant in self.variants)

    def weights_on(self, area: str | None, weekday: int) -> Weights | None:
        """With a mean of 1, unless they are factors on a speed. The most specific variant holds."""
        fitting = [item for item in self.variants if item.area in (area, None) and weekday in item.weekdays]
        if not fitting:
            return None
        weights = min(fitting, key=lambda item: (item.area is None, len(item.weekdays))).weights
        return tuple((np.array(weights) / (1 if self.role == "speed" else np.mean(weights))).tolist())

    def weights(self, area: str | None) -> Weights:
        """An hour profile that differs by weekday gives the 168 hours of a week."""
        if area not in self._weights:
            days = [self.weights_on(area, weekday) or () for weekday in EVERY_DAY]
            self._weights[area] = days[0] if len(set(days)) == 1 else sum(days, ())
        return self._weights[area]


def mean_profile(members: Sequence[TimeProfile]) -> TimeProfile:
    """The mean of normalised profiles, to stand in where a country has none of its own."""
    role = members[0].role

    def mean(area: str | None, weekday: int) -> list[float]:
        each = [np.array(member.weights_on(area, weekday)) for member in members]
        if role == "day":
            each = [day_of_year_weights(weights, max(map(len, each))) for weights in each]
        return np.mean(each, axis=0).tolist()

    areas = AREAS if any(member.by_area for member in members) else (None,)
    variants = [Variant(area, (day,), mean(area, day)) for area in areas for day in EVERY_DAY]
    return TimeProfile(role, variants, all(member.standard_time for member in members))
