"""`emisbase profiles plot`: a release's profiles side by side."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from emisbase.db.connection import Database
from emisbase.db.queries.profiles import time_profiles
from emisbase.db.queries.releases import Release
from emisbase.models.support.errors import BadValue, did_you_mean
from emisbase.models.temporal.allocation import Weights
from emisbase.models.temporal.time_profiles import AREAS, EVERY_DAY, WEEKDAYS, TimeProfile


def curves(db: Database, release: Release, names: Sequence[str]) -> dict[str, dict[str, Weights]]:
    """The weights of these profiles, by role and label. The name 'madrid:mon' takes one day of an hour profile."""
    listed = {key: profile for key, profile in time_profiles(db, release).items() if isinstance(profile, TimeProfile)}
    found: dict[str, dict[str, Weights]] = defaultdict(dict)
    for text in names:
        name, _, day = text.partition(":")
        if day and day[:3].lower() not in WEEKDAYS:
            raise BadValue(f"'{day}' is no day of the week", f"Write it as in {name}:mon.")
        roles = [role for role, known in listed if known == name and (not day or role == "hour")]
        if not roles:
            remedy = did_you_mean(name, [known for _, known in listed]) + " Export a profile that varies by cell first."
            raise BadValue(f"there is no list of weights named '{name}'", remedy)
        weekdays = [WEEKDAYS.index(day[:3].lower())] if day else EVERY_DAY
        for role in roles:
            found[role].update(_labelled_variants(name, listed[role, name], weekdays))
    return found


def _labelled_variants(name: str, profile: TimeProfile, weekdays: Sequence[int]) -> Iterator[tuple[str, Weights]]:
    """Each distinct list of weights, with a label such as 'madrid urban mon-fri'."""
    for area in AREAS if profile.by_area else (None,):
        days_by_weights = defaultdict(list)
        for weekday in weekdays:
            days_by_weights[profile.weights_on(area, weekday) or ()].append(WEEKDAYS[weekday])
        for weights, days in days_by_weights.items():
            span = "" if len(days) == len(WEEKDAYS) else "-".join(dict.fromkeys([days[0], days[-1]]))
            yield " ".join(filter(None, [name, area, span])), weights


def correlations(found: dict[str, dict[str, Weights]]) -> Iterator[tuple[str, str, str, float]]:
    """Pearson's r of each role's first curve with each other curve, after the role and the two labels."""
    for role, labelled in found.items():
        (first_label, first), *others = labelled.items()
        for label, weights in others:
            if len(weights) == len(first) and np.ptp(weights) > 0 and np.ptp(first) > 0:
                yield role, first_label, label, round(float(np.corrcoef(first, weights)[0, 1]), 3)
