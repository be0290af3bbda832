"""Source groups: sources that differ only in where they lie, and so can be added up into one annual map."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from emisbase.db.queries.allocation import SourceSplit
from emisbase.db.queries.profiles import ProfileSet
from emisbase.etl.profiles.temporal_allocator import TemporalAllocator
from emisbase.models.engine.emissions import Emitter
from emisbase.models.engine.profiled import ProfiledSources
from emisbase.models.engine.varying import VaryingSources
from emisbase.models.speciation.mechanism import Mechanism
from emisbase.models.support.arrays import Floats, Ints
from emisbase.models.support.matrices import SparseRows, numbers_of, used_columns
from emisbase.models.temporal.allocation import Driver, TimePattern
from emisbase.models.temporal.clock import Clock
from emisbase.models.vertical.height import Band, layer_shares

Bands = tuple[Band, ...]


class SourceGroup(NamedTuple):
    sector: str  # the GNFR letter
    pollutant: str
    speciation: tuple[str, ...]  # profile IDs, the best first
    coarse_share: float
    bands: Bands
    pattern: TimePattern
    # Set where `pattern` holds for urban places only.
    rural_pattern: TimePattern | None

    @property
    def rural(self) -> SourceGroup:
        """The group as it is in rural places."""
        return self._replace(pattern=self.rural_pattern) if self.rural_pattern else self


def single_band(bottom_m: float | None, top_m: float | None) -> Bands | None:
    """The vertical profile of a source that states its own heights, or None if it states none."""
    return None if bottom_m is None or top_m is None else ((bottom_m, top_m, 1.0),)


class SourceGrouper:
    """Finds the group of each source split. `driver_of` asks a split's sector what else decides its hours."""

    def __init__(self, sets: Mapping[int, ProfileSet], driver_of: Callable[[SourceSplit], Driver | None]) -> None:
        self._sets = sets
        self._driver_of = driver_of
        self._patterns = cache(self._make_patterns)
        self._group = cache(self._make_group)

    def group_of(self, split: SourceSplit, own_bands: Bands | None = None) -> SourceGroup:
        """The split's group. Heights of its own count unless it also names a vertical profile itself."""
        driver = self._driver_of(split) if split.driver else None
        coarse_share = split.coarse_share or 0.0
        return self._group(split.profile_set_id, split.timezone, split.calendar, coarse_share, own_bands, driver)

    def group_all(self, splits: Sequence[tuple[SourceSplit, Bands | None]]) -> tuple[list[SourceGroup], Ints]:
        """The distinct groups of some splits with their own heights, and each split's position among them."""
        groups = [self.group_of(split, bands) for split, bands in splits]
        # Groups are slow to hash, and equal splits get the very same object, so they are first told apart by identity.
        by_identity = {id(group): group for group in groups}
        distinct, positions = numbers_of(list(by_identity.values()))
        position_of = dict(zip(by_identity, positions.tolist(), strict=True))
        return distinct, np.array([position_of[id(group)] for group in groups], np.int64)

    def _make_patterns(self, profile_set_id: int, clock: Clock) -> tuple[TimePattern, TimePattern | None]:
        profiles = self._sets[profile_set_id]
        return profiles.pattern(clock, "urban"), profiles.pattern(clock, "rural") if profiles.by_area else None

    def _make_group(
        self,
        profile_set_id: int,
        timezone: str,
        calendar: str | None,
        coarse_share: float,
        own_bands: Bands | None,
        driver: Driver | None,
    ) -> SourceGroup:
        profiles = self._sets[profile_set_id]
        bands = own_bands if own_bands and "vertical" not in profiles.own else profiles.bands
        pattern, rural_pattern = self._patterns(profile_set_id, Clock(timezone, calendar))
        if driver:
            pattern, rural_pattern = replace(pattern, driver=driver), None
        return SourceGroup(
            profiles.sector, profiles.pollutant, profiles.speciation, coarse_share, bands, pattern, rural_pattern
        )


@dataclass(frozen=True)
class GroupMaps:
    """The annual maps of some source groups. Their places are cells or stacks."""

    groups: list[SourceGroup]
    annual_kg: SparseRows  # (group, place)
    # Gives the longitudes and latitudes of some places.
    locate: Callable[[Ints], tuple[Floats, Floats]]

    def joined(self, other: GroupMaps) -> GroupMaps:
        """These groups and the other's, which have the same places."""
        if not (self.groups and other.groups):
            return self if self.groups else other
        both = sparse.vstack([self.annual_kg.take(), other.annual_kg.take()], "csr")
        return GroupMaps(self.groups + other.groups, SparseRows.of_matrix(both), self.locate)

    def split_by_area(self, urban_share: Floats) -> GroupMaps:
        """Drop the empty groups, and split each that has a rural pattern by its places' urban shares."""
        kept = self._subset(np.flatnonzero(self.annual_kg.sums).tolist())
        if not urban_share.any():
            return replace(kept, groups=[group.rural for group in kept.groups])
        plain = kept._subset([row for row, group in enumerate(kept.groups) if group.rural_pattern is None])
        mixed = kept._subset([row for row, group in enumerate(kept.groups) if group.rural_pattern is not None])
        if not mixed.groups:
            return plain
        mixed_kg = mixed.annual_kg.take()
        urban_kg = mixed_kg @ sparse.diags_array(urban_share)
        rural_kg = mixed_kg @ sparse.diags_array(1 - urban_share)
        groups = plain.groups + mixed.groups + [group.rural for group in mixed.groups]
        annual_kg = sparse.vstack([plain.annual_kg.take(), urban_kg, rural_kg], "csr")
        return GroupMaps(groups, SparseRows.of_matrix(annual_kg), self.locate)

    def emitters(
        self, mechanism: Mechanism, layer_tops_m: tuple[float, ...], allocator: TemporalAllocator
    ) -> list[Emitter]:
        """One emitter for all groups whose hours are the same everywhere, and one for each pattern that varies."""
        stream_of = cache(mechanism.stream)
        shares_of = cache(layer_shares)
        rows_by_varying_pattern = defaultdict(list)
        for row, group in enumerate(self.groups):
            rows_by_varying_pattern[None if group.pattern.is_fixed else group.pattern].append(row)

        emitters: list[Emitter] = []
        for pattern, rows in rows_by_varying_pattern.items():
            groups = [self.groups[row] for row in rows]
            streams = [stream_of(item.sector, item.pollutant, item.speciation, item.coarse_share) for item in groups]
            layers = np.array([shares_of(group.bands, layer_tops_m)[0] for group in groups])
            if pattern is None:
                patterns = [group.pattern for group in groups]
                emitters.append(ProfiledSources(streams, patterns, layers, self.annual_kg.subset(rows)))
                continue
            annual_kg = self.annual_kg.take(rows)
            places = used_columns(annual_kg)
            if len(places):
                shares = allocator.shares(pattern, *self.locate(places))
                emitters.append(VaryingSources(streams, layers, places, annual_kg, shares))
        return emitters

    def _subset(self, rows: list[int]) -> GroupMaps:
        return GroupMaps([self.groups[row] for row in rows], self.annual_kg.subset(rows), self.locate)
