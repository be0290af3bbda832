"""Summaries of a release for people to read."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from emisbase.db.connection import Database
from emisbase.db.queries.releases import Release
from emisbase.sql import Script, script


class Listing(NamedTuple):
    """A query's result, to be shown as it is."""

    headings: list[str]
    rows: Sequence[Sequence[object]]


class LargeChange(NamedTuple):
    pollutant: str
    # None for the pollutant's sum over all sectors.
    sector: str | None
    old_kg: float
    new_kg: float


class CatalogueEntry(NamedTuple):
    topic: str
    name: str
    description: str


def _listing(db: Database, query: str | Script, **parameters: object) -> Listing:
    cursor = db.run(query, **parameters)
    return Listing([column.name for column in cursor.description or ()], cursor.fetchall())


def list_releases(db: Database, inventory: str) -> Listing:
    return _listing(db, "SELECT * FROM report.release WHERE inventory = %(name)s ORDER BY number", name=inventory)


def differences(db: Database, old: Release, new: Release) -> Listing:
    """The annual masses that differ between two releases."""
    return _listing(db, script("releases/diff"), old=old.id, new=new.id)


def large_changes(db: Database, old: Release, new: Release, ratio: float) -> list[LargeChange]:
    return db.rows(LargeChange, script("releases/large_changes"), old=old.id, new=new.id, ratio=ratio)


def top_sources(db: Database, release: Release) -> Listing:
    return _listing(db, script("releases/top_sources"), **release.parameters)


def last_ledgers(db: Database, release: Release) -> Listing:
    """The ledger of each job's last run, by pollutant."""
    query = (
        "SELECT job, pollutant, sum(annual_kg) AS annual_kg, sum(in_domain_kg) AS in_domain_kg, "
        "sum(outside_domain_kg) AS outside_domain_kg, sum(period_kg) AS period_kg, sum(written_kg) AS written_kg "
        "FROM core.ledger JOIN core.run ON id = run_id "
        "WHERE id IN (SELECT max(id) FROM core.run WHERE release_id = %(release)s GROUP BY job) "
        "GROUP BY 1, 2 ORDER BY 1, 2"
    )
    return _listing(db, query, **release.parameters)


def set_aside_by_load(db: Database, release: Release) -> Listing:
    query = (
        "SELECT reason, pollutant, sum(mass_kg) AS mass_kg FROM core.set_aside "
        "WHERE release_id = %(release)s AND run_id IS NULL GROUP BY 1, 2 ORDER BY 1, 2"
    )
    return _listing(db, query, **release.parameters)


def profiles_in_words(db: Database, release: Release) -> dict[int, str]:
    """Each profile set's proxy and time profiles, as in 'hour=gnfr_A; month=flat'."""
    query = (
        "SELECT profile_set_id, string_agg(role || '=' || split_part(profile, '#', 1), '; ' ORDER BY role) "
        "FROM core.choice WHERE release_id = %(release)s AND rank = 1 AND role NOT IN ('vertical', 'speciation') "
        "GROUP BY 1"
    )
    return dict(db.run(query, **release.parameters).fetchall())


def own_proxies_and_profiles(db: Database, release: Release) -> list[CatalogueEntry]:
    query = (
        "SELECT 'proxies' AS topic, name, shape || ', from ' || file AS description "
        "FROM core.release_dataset JOIN input.proxy USING (dataset_id) WHERE release_id = %(release)s UNION ALL "
        "SELECT 'profiles', name, role || ', from ' || file FROM core.release_dataset "
        "JOIN core.profile USING (release_id, dataset_id) "
        "WHERE release_id = %(release)s AND NOT builtin AND role <> 'proxy' ORDER BY 3, 2"
    )
    return db.rows(CatalogueEntry, query, **release.parameters)
