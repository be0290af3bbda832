"""The profiles that a release's sources were given, as the models take them."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from emisbase.db.connection import Database
from emisbase.db.queries.releases import Release
from emisbase.models.temporal.allocation import Adjustment, GriddedProfile, TimePattern
from emisbase.models.temporal.clock import Clock
from emisbase.models.temporal.time_profiles import EVERY_DAY, TimeProfile, Variant, mean_profile
from emisbase.models.temporal.weather_profiles import WeatherProfile
from emisbase.models.vertical.height import Band

AnyTimeProfile = TimeProfile | GriddedProfile | WeatherProfile


@dataclass
class ProfileSet:
    """The profiles of the sources that the cross-reference cannot tell apart."""

    # The GNFR letter.
    sector: str
    pollutant: str
    # The roles that the sources filled themselves, and not by an assignment.
    own: set[str]
    # By role: month, week, hour, and perhaps day.
    times: dict[str, AnyTimeProfile] = field(default_factory=dict)
    adjustments: list[Adjustment] = field(default_factory=list)
    bands: tuple[Band, ...] = ()
    # Profile IDs, the best first. A mechanism takes the first that it has.
    speciation: tuple[str, ...] = ()

    @property
    def by_area(self) -> bool:
        """Whether any of the time profiles differs between urban and rural places."""
        return any(isinstance(profile, TimeProfile) and profile.by_area for profile in self.times.values())

    def pattern(self, clock: Clock, area: str | None = None) -> TimePattern:
        """The time profiles on one clock, for urban or for rural places."""
        weights: dict[str, Any] = {
            role: profile.weights(area) if isinstance(profile, TimeProfile) else profile
            for role, profile in self.times.items()
        }
        standard_time = getattr(self.times["hour"], "standard_time", False)
        return TimePattern(clock=clock, standard_time=standard_time, adjustments=tuple(self.adjustments), **weights)


class _VariantRow(NamedTuple):
    role: str
    name: str
    area: str | None
    weekdays: list[int] | None
    weights: list[float]
    standard_time: bool


def _of_release(db: Database, release: Release, query: str, order: str = "") -> list[tuple[Any, ...]]:
    return db.run(query + " WHERE release_id = %(release)s " + order, **release.parameters).fetchall()


def listed_profiles(db: Database, release: Release) -> dict[tuple[str, str], TimeProfile]:
    """Every profile that is a list of weights, by role and ID."""
    query = (
        "SELECT role, name, area, weekdays, weights, standard_time "
        "FROM core.profile JOIN input.time_profile USING (dataset_id, role, name)"
    )
    rows_by_profile = defaultdict(list)
    for row in map(_VariantRow._make, _of_release(db, release, query)):
        rows_by_profile[row.role, row.name].append(row)
    profiles = {}
    for (role, name), rows in rows_by_profile.items():
        variants = [Variant(row.area, row.weekdays or EVERY_DAY, row.weights) for row in rows]
        profiles[role, name] = TimeProfile(role, variants, any(row.standard_time for row in rows))
    return profiles


def time_profiles(db: Database, release: Release) -> dict[tuple[str, str], AnyTimeProfile]:
    """Every month, week, day and hour profile, by role and ID."""
    listed = listed_profiles(db, release)
    profiles: dict[tuple[str, str], AnyTimeProfile] = {
        (role, name): profile for (role, name), profile in listed.items() if role in ("month", "week", "day", "hour")
    }
    query = "SELECT role, name, members FROM core.profile JOIN input.profile_mean USING (dataset_id, name)"
    for role, name, members in _of_release(db, release, query):
        profiles[role, name] = mean_profile([listed[role, member] for member in members])

    query = (
        "SELECT role, name, method, parameters FROM core.profile JOIN input.weather_profile USING (dataset_id, name)"
    )
    for role, name, method, parameters in _of_release(db, release, query):
        profiles[role, name] = WeatherProfile(name, method, tuple(sorted(parameters.items())))

    query = (
        "SELECT role, name, file, variables FROM core.profile "
        "JOIN input.gridded_profile USING (dataset_id, role, name) "
        "JOIN core.release_dataset USING (release_id, dataset_id)"
    )
    for role, name, file, variables in _of_release(db, release, query):
        profiles[role, name] = GriddedProfile(file, role, tuple(variables))
    return profiles


def _vertical_profiles(db: Database, release: Release) -> dict[str, tuple[Band, ...]]:
    query = "SELECT name, bottom_m, top_m, share FROM core.profile JOIN input.height_band USING (dataset_id, name)"
    bands = defaultdict(list)
    for name, bottom_m, top_m, share in _of_release(db, release, query):
        bands[name].append((bottom_m, top_m, share))
    return {name: tuple(sorted(listed)) for name, listed in bands.items()}


def _adjustments(db: Database, release: Release) -> dict[str, Adjustment]:
    query = (
        "SELECT name, first_day, last_day, factor FROM core.release_dataset JOIN input.adjustment USING (dataset_id)"
    )
    rows = _of_release(db, release, query)
    return {name: Adjustment(first.isoformat(), last.isoformat(), factor) for name, first, last, factor in rows}


def profile_sets(db: Database, release: Release) -> dict[int, ProfileSet]:
    """The release's profile sets, by ID."""
    times = time_profiles(db, release)
    verticals = _vertical_profiles(db, release)
    adjustments = _adjustments(db, release)
    query = "SELECT id, gnfr, pollutant, own FROM core.profile_set JOIN input.sector ON code = sector"
    sets = {
        number: ProfileSet(gnfr, pollutant, set(own))
        for number, gnfr, pollutant, own in _of_release(db, release, query)
    }
    query = "SELECT profile_set_id, role, profile FROM core.choice"
    for number, role, name in _of_release(db, release, query, "ORDER BY rank"):
        profiles = sets[number]
        if role == "speciation":
            profiles.speciation += (name,)
        elif role == "vertical":
            profiles.bands = verticals[name]
        elif role == "adjustment":
            profiles.adjustments.append(adjustments[name])
        elif time := times.get((role, name)):
            profiles.times[role] = time.for_pollutant(profiles.pollutant) if isinstance(time, WeatherProfile) else time
    return sets
