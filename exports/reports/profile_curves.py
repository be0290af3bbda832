"""`emisbase profiles plot`: a release's profiles side by side."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from emisbase.db.connection import Database
from emisbase.db.queries.profiles import time_profiles
from emisbase.db.queries.releases import Release
from emisbase.models.support.errors import BadValue, did_you_mean
from emisbase.models.temporal.allocation import Weights
from emisbase.models.temporal.time_profiles import AREAS, EVERY_DAY, WEEKDAYS, TimeProfile


def curves(db: Database, release: Release, names: Sequence[str]) -> dict[str, dict[str, Weights]]:
    """Labelled weights by role. A name such as 'madrid:mon' takes one weekday of an hour profile."""
    listed = {key: profile for key, profile in time_profiles(db, release).items() if isinstance(profile, TimeProfile)}
    found: dict[str, dict[str, Weights]] = defaultdict(dict)
    for text in names:
        name, _, day = text.partition(":")
        if day and day[:3].lower() not in WEEKDAYS:
            raise BadValue(f"'{day}' is no day of the week", f"Write it as in {name}:mon.")
        if not (roles := [role for role, known in listed if known == name and (not day or role == "hour")]):
            remedy = did_you_mean(name, [known for _, known in listed]) + " Export a profile that varies by cell first."
            raise BadValue(f"there is no list of weights named '{name}'", remedy)
        for role in roles:
            profile = listed[role, name]
            for area in AREAS if profile.by_area else (None,):
                alike = defaultdict(list)
                for weekday in [WEEKDAYS.index(day[:3].lower())] if day else EVERY_DAY:
                    alike[profile.weights_on(area, weekday) or ()].append(WEEKDAYS[weekday])
                for weights, days in alike.items():
                    span = "" if len(days) == 7 else "-".join(dict.fromkeys([days[0], days[-1]]))
                    found[role][" ".join(filter(None, [name, area, span]))] = weights
    return found


def correlations(found: dict[str, dict[str, Weights]]) -> list[tuple[str, str, str, float]]:
    """Pearson's r of each role's first curve with the others."""
    return [
        (role, first, label, round(float(np.corrcoef(labelled[first], weights)[0, 1]), 3))
        for role, labelled in found.items()
        for first in list(labelled)[:1]
        for label, weights in list(labelled.items())[1:]
        if len(weights) == len(labelled[first]) and np.ptp(weights) > 0 and np.ptp(labelled[first]) > 0
    ]
