"""The profiles that a release's sources were given, as the models take them."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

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
    """`speciation` lists profile IDs, the best first. `own` names the roles that the source filled itself."""

    sector: str
    pollutant: str
    own: set[str]
    times: dict[str, AnyTimeProfile] = field(default_factory=dict)
    adjustments: list[Adjustment] = field(default_factory=list)
    bands: tuple[Band, ...] = ()
    speciation: tuple[str, ...] = ()

    @property
    def by_area(self) -> bool:
        return any(isinstance(profile, TimeProfile) and profile.by_area for profile in self.times.values())

    def pattern(self, clock: Clock, area: str | None = None) -> TimePattern:
        weights: dict[str, Any] = {
            role: profile.weights(area) if isinstance(profile, TimeProfile) else profile
            for role, profile in self.times.items()
        }
        standard_time = getattr(self.times["hour"], "standard_time", False)
        return TimePattern(clock=clock, standard_time=standard_time, adjustments=tuple(self.adjustments), **weights)


def _defined(db: Database, release: Release, query: str) -> list[Any]:
    return db.rows(query + " WHERE release_id = %(release)s", **release.parameters)


def time_profiles(db: Database, release: Release) -> dict[tuple[str, str], AnyTimeProfile]:
    """Every month, week, day and hour profile, by role and ID."""
    variants = defaultdict(list)
    for row in _defined(
        db, release, "SELECT * FROM core.profile JOIN input.time_profile USING (dataset_id, role, name)"
    ):
        if row.role != "speed":
            variants[row.role, row.name].append(row)
    listed = {
        key: TimeProfile(
            key[0],
            [Variant(row.area, row.weekdays or EVERY_DAY, row.weights) for row in rows],
            any(row.standard_time for row in rows),
        )
        for key, rows in variants.items()
    }
    profiles: dict[tuple[str, str], AnyTimeProfile] = dict(listed)
    for row in _defined(db, release, "SELECT * FROM core.profile JOIN input.profile_mean USING (dataset_id, name)"):
        profiles[row.role, row.name] = mean_profile([listed[row.role, member] for member in row.members])
    for row in _defined(db, release, "SELECT * FROM core.profile JOIN input.weather_profile USING (dataset_id, name)"):
        profiles[row.role, row.name] = WeatherProfile(row.name, row.method, tuple(sorted(row.parameters.items())))
    gridded = "JOIN input.gridded_profile USING (dataset_id, role, name) "
    gridded += "JOIN core.release_dataset USING (release_id, dataset_id)"
    for row in _defined(db, release, "SELECT * FROM core.profile " + gridded):
        profiles[row.role, row.name] = GriddedProfile(row.file, row.role, tuple(row.variables))
    return profiles


def profile_sets(db: Database, release: Release) -> dict[int, ProfileSet]:
    times, bands = time_profiles(db, release), defaultdict(list)
    for row in _defined(db, release, "SELECT * FROM core.profile JOIN input.height_band USING (dataset_id, name)"):
        bands[row.name].append((row.bottom_m, row.top_m, row.share))
    sets = {
        row.id: ProfileSet(row.gnfr, row.pollutant, set(row.own))
        for row in _defined(db, release, "SELECT * FROM core.profile_set JOIN input.sector ON code = sector")
    }
    for row in sorted(_defined(db, release, "SELECT * FROM core.choice"), key=lambda row: row.rank):
        chosen = sets[row.profile_set_id]
        if row.role == "speciation":
            chosen.speciation += (row.profile,)
        elif row.role == "vertical":
            chosen.bands = tuple(sorted(bands[row.profile]))
        elif row.role == "adjustment":
            chosen.adjustments.append(Adjustment.parse(row.profile))
        elif time := times.get((row.role, row.profile)):
            chosen.times[row.role] = time.for_pollutant(chosen.pollutant) if isinstance(time, WeatherProfile) else time
    return sets
