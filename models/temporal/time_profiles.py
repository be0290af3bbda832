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
"""For each role of a profile, the names of its weights."""
DAY_TYPES = {"weekday": (0, 1, 2, 3, 4), "saturday": (5,), "sunday": (6,)}


class Variant(NamedTuple):
    """A profile's weights for one kind of area and some days of the week."""

    area: str | None  # urban or rural, or None where the weights serve both
    weekdays: Sequence[int]  # from 0 for Monday; only hour profiles differ by weekday
    weights: Sequence[float]  # on any scale


@dataclass(frozen=True)
class TimeProfile:
    """One profile with all of its variants."""

    role: str  # month, week, day or hour; or speed, for factors on the speed of road links
    variants: Sequence[Variant]
    standard_time: bool = False  # True if the profile ignores summer time
    _weights: dict[str | None, Weights] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def by_area(self) -> bool:
        """Whether urban and rural places have weights of their own."""
        return any(variant.area for variant in self.variants)

    def weights_on(self, area: str | None, weekday: int) -> Weights | None:
        """Return the weights of the most specific variant that fits, or None if none does.

        A variant for the area beats one for all areas, and then the one for fewer weekdays wins. The weights are scaled
        to a mean of 1, unless they are factors on a speed.
        """
        fitting = [variant for variant in self.variants if variant.area in (area, None) and weekday in variant.weekdays]
        if not fitting:
            return None
        weights = min(fitting, key=lambda variant: (variant.area is None, len(variant.weekdays))).weights
        scale = 1 if self.role == "speed" else np.mean(weights)
        return tuple((np.array(weights) / scale).tolist())

    def weights(self, area: str | None) -> Weights:
        """Return the weights for an area. An hour profile that differs by weekday gives the 168 hours of a week."""
        if area not in self._weights:
            by_weekday = [self.weights_on(area, weekday) or () for weekday in EVERY_DAY]
            same_every_day = len(set(by_weekday)) == 1
            self._weights[area] = by_weekday[0] if same_every_day else sum(by_weekday, ())
        return self._weights[area]


def mean_profile(members: Sequence[TimeProfile]) -> TimeProfile:
    """Return the mean of normalised profiles of one role, to stand in where a country has none of its own."""
    role = members[0].role

    def mean(area: str | None, weekday: int) -> list[float]:
        of_members = [np.array(member.weights_on(area, weekday)) for member in members]
        if role == "day":
            days = max(map(len, of_members))  # 366 if any member has a leap day
            of_members = [day_of_year_weights(weights, days) for weights in of_members]
        return np.mean(of_members, axis=0).tolist()

    areas = AREAS if any(member.by_area for member in members) else (None,)
    variants = [Variant(area, (day,), mean(area, day)) for area in areas for day in EVERY_DAY]
    return TimeProfile(role, variants, all(member.standard_time for member in members))
