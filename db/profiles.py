"""The profiles that a release's sources were given, as the models take them."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

from emisbase.db.connection import Database
from emisbase.db.releases import Release
from emisbase.models.clock import Clock
from emisbase.models.height import Band
from emisbase.models.temporal import TimePattern


@dataclass
class ProfileSet:
    """`speciation` lists profile IDs, the best first. `own` names the roles that the source filled itself."""

    sector: str
    pollutant: str
    own: set[str]
    weights: dict[str, tuple[float, ...]] = field(default_factory=dict)
    standard_time: bool = False
    bands: tuple[Band, ...] = ()
    speciation: tuple[str, ...] = ()

    def pattern(self, clock: Clock) -> TimePattern:
        return TimePattern(self.weights["month"], self.weights["week"], self.weights["hour"], clock, self.standard_time)


def profile_sets(db: Database, release: Release) -> dict[int, ProfileSet]:
    times = {
        (row.role, row.name): row
        for row in db.rows(
            "SELECT * FROM core.profile JOIN input.time_profile USING (dataset_id, role, name) "
            "WHERE release_id = %(release)s",
            **release.parameters,
        )
    }
    bands = defaultdict(list)
    for name, *band in db.rows(
        "SELECT name, bottom_m, top_m, share FROM core.profile JOIN input.height_band USING (dataset_id, name) "
        "WHERE release_id = %(release)s AND role = 'vertical' ORDER BY bottom_m",
        **release.parameters,
    ):
        bands[name].append(tuple(band))
    sets = {
        row.id: ProfileSet(row.gnfr, row.pollutant, set(row.own))
        for row in db.rows(
            "SELECT id, gnfr, pollutant, own FROM core.profile_set JOIN input.sector ON code = sector "
            "WHERE release_id = %(release)s",
            **release.parameters,
        )
    }
    for row in db.rows("SELECT * FROM core.choice WHERE release_id = %(release)s ORDER BY rank", **release.parameters):
        chosen = sets[row.profile_set_id]
        if row.role == "speciation":
            chosen.speciation += (row.profile,)
        elif row.role == "vertical":
            chosen.bands = tuple(bands[row.profile])
        elif time := times.get((row.role, row.profile)):
            chosen.weights[row.role] = tuple(time.weights)
            chosen.standard_time |= time.standard_time
    return sets
