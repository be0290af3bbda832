"""Fields: maps of annual mass whose sources share everything else, and the emitters that they make."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from emisbase.db.queries.profiles import ProfileSet
from emisbase.etl.profiles.temporal_allocator import TemporalAllocator
from emisbase.models.engine.emissions import Emitter
from emisbase.models.engine.profiled import ProfiledSources
from emisbase.models.engine.varying import VaryingSources
from emisbase.models.speciation.mechanism import Mechanism
from emisbase.models.support.arrays import Floats, Ints
from emisbase.models.support.matrices import LooseRows, used_columns
from emisbase.models.temporal.allocation import Evaporation, Measured, TimePattern
from emisbase.models.temporal.clock import Clock
from emisbase.models.vertical.height import Band, layer_shares


class SourceGroup(NamedTuple):
    """`rural_pattern` is set where `pattern` holds for urban places only."""

    sector: str
    pollutant: str
    speciation: tuple[str, ...]
    coarse_share: float
    bands: tuple[Band, ...]
    pattern: TimePattern
    rural_pattern: TimePattern | None

    @property
    def rural(self) -> SourceGroup:
        return self._replace(pattern=self.rural_pattern) if self.rural_pattern else self


def numbered(keys: Iterable[Hashable]) -> dict[Any, int]:
    return {key: number for number, key in enumerate(dict.fromkeys(keys))}


def _driver(stored: dict[str, Any] | None, has_weather: bool) -> Measured | Evaporation | None:
    if stored and "hours" in stored:
        return Measured(tuple(stored["hours"]), tuple(stored["shares"]))
    return Evaporation(tuple(stored["evaporation"])) if stored and has_weather else None


def field_maker(sets: dict[int, ProfileSet], has_weather: bool) -> Callable[[Any, Any], SourceGroup]:
    """From a portion, and its own heights if it has any, to its field."""

    @cache
    def patterns(number: int, clock: Clock) -> tuple[TimePattern, TimePattern | None]:
        profiles = sets[number]
        return profiles.pattern(clock, "urban"), profiles.pattern(clock, "rural") if profiles.by_area else None

    @cache
    def field(
        number: int, timezone: str, calendar: str | None, coarse_share: float, own: Any, driver: Any
    ) -> SourceGroup:
        profiles = sets[number]
        heights = own if own and "vertical" not in profiles.own else profiles.bands
        allocator = patterns(number, Clock(timezone, calendar))
        if driver:
            allocator = replace(allocator[0], driver=driver), None
        return SourceGroup(profiles.sector, profiles.pollutant, profiles.speciation, coarse_share, heights, *allocator)

    return lambda item, own: field(
        item.profile_set_id,
        item.timezone,
        item.calendar,
        item.coarse_share or 0.0,
        own,
        _driver(item.driver, has_weather),
    )


def merged_fields(
    portions: list[Any], bands: list[Any], sets: dict[int, ProfileSet], has_weather: bool
) -> tuple[sparse.csr_array, list[SourceGroup]]:
    """The matrix that adds up portions by field, and the fields. `bands` are the portions' own heights, if any."""
    fields = list(map(field_maker(sets, has_weather), portions, bands))
    # Fields are slow to hash, and the maker gives equal portions the very same one.
    distinct = {id(field): field for field in fields}
    numbers = numbered(distinct.values())
    row_of = {key: numbers[field] for key, field in distinct.items()}
    entries = np.ones(len(fields)), ([row_of[id(field)] for field in fields], np.arange(len(fields)))
    return sparse.csr_array(entries, (len(numbers), len(fields))), list(numbers)


@dataclass(frozen=True)
class GroupMaps:
    """`annual_kg` is (field, place). Places are cells or stacks, and `locate` gives their positions."""

    fields: list[SourceGroup]
    annual_kg: sparse.csr_array | LooseRows
    locate: Callable[[Ints], tuple[Floats, Floats]]

    def rows(self, rows: Any) -> GroupMaps:
        """Of rising rows."""
        if len(rows) == len(self.fields):
            return self
        return GroupMaps([self.fields[row] for row in rows], self.annual_kg[rows], self.locate)

    def joined(self, other: GroupMaps) -> GroupMaps:
        if not (self.fields and other.fields):
            return self if self.fields else other
        both = sparse.vstack([self.annual_kg.tocsr(), other.annual_kg.tocsr()], "csr")
        return GroupMaps(self.fields + other.fields, both, self.locate)

    def by_area(self, urban_share: Floats) -> GroupMaps:
        """Without empty fields, and with an urban and a rural field for each that has both patterns."""
        kept = self.rows(np.flatnonzero(self.annual_kg.sum(axis=1)))
        if not urban_share.any():
            return replace(kept, fields=[field.rural for field in kept.fields])
        plain, both = (
            kept.rows([row for row, field in enumerate(kept.fields) if (field.rural_pattern is not None) == split])
            for split in (False, True)
        )
        rural = [field.rural for field in both.fields]
        shares = (both.annual_kg.tocsr() @ sparse.diags_array(share) for share in (urban_share, 1 - urban_share))
        annual_kg = sparse.vstack([plain.annual_kg.tocsr(), *shares], "csr") if rural else plain.annual_kg
        return GroupMaps(plain.fields + both.fields + rural, annual_kg, self.locate)

    def emitters(
        self, mechanism: Mechanism, layer_tops_m: tuple[float, ...], allocator: TemporalAllocator
    ) -> list[Emitter]:
        stream, heights = cache(mechanism.stream), cache(layer_shares)
        groups = defaultdict(list)
        for row, field in enumerate(self.fields):
            groups[None if field.pattern.is_fixed else field.pattern].append(row)
        emitters: list[Emitter] = []
        for pattern, rows in groups.items():
            fields = [self.fields[row] for row in rows]
            streams = [stream(item.sector, item.pollutant, item.speciation, item.coarse_share) for item in fields]
            layers = np.array([heights(item.bands, layer_tops_m)[0] for item in fields])
            if pattern is None:
                patterns = [item.pattern for item in fields]
                emitters.append(ProfiledSources(streams, patterns, layers, self.annual_kg, np.array(rows)))
            elif len(places := used_columns(annual_kg := self.annual_kg[rows])):
                shares = allocator.shares(pattern, *self.locate(places))
                emitters.append(VaryingSources(streams, layers, places, annual_kg, shares))
        return emitters
