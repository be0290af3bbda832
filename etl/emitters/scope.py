"""A job as a sector sees it, and what a sector gives back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from scipy import sparse

from emisbase.db.connection import Database
from emisbase.db.queries.allocation import Link, Selection
from emisbase.db.queries.profiles import ProfileSet
from emisbase.db.queries.releases import Release
from emisbase.etl.emitters.source_groups import SourceGrouper
from emisbase.etl.profiles.temporal_allocator import TemporalAllocator
from emisbase.etl.weather.archive import Weather
from emisbase.models.engine.emissions import Emitter
from emisbase.models.spatial.grid import Grid
from emisbase.models.speciation.mechanism import Mechanism
from emisbase.models.support.arrays import Hours
from emisbase.models.support.journal import Journal

AnnualMaps = dict[tuple[str, str], sparse.csr_array]
"""Kilograms a year in each cell, as one sparse row for each GNFR letter and pollutant."""


class LinkEmitter(NamedTuple):
    """An emitter with one layer, whose places are these links."""

    emitter: Emitter
    links: list[Link]


@dataclass(frozen=True)
class JobScope:
    db: Database
    release: Release
    grid: Grid
    hours: Hours
    selection: Selection
    mechanism: Mechanism
    profile_sets: Mapping[int, ProfileSet]
    allocator: TemporalAllocator
    grouper: SourceGrouper
    journal: Journal

    @property
    def weather(self) -> Weather:
        return self.allocator.weather

    @property
    def year(self) -> int:
        """The year of the job's first hour, which need not be the inventory's."""
        return self.hours[0].item().year


def add_map(maps: AnnualMaps, key: tuple[str, str], annual_kg: sparse.csr_array) -> None:
    maps[key] = maps[key] + annual_kg if key in maps else annual_kg
