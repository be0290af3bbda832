"""Resolving which proxy and which profiles each source of a release gets."""

from __future__ import annotations

import pandas as pd

from emisbase.db.connection import Database
from emisbase.db.releases import Release
from emisbase.etl.builtin import sector_tree
from emisbase.models.clock import has_holidays
from emisbase.models.errors import Problems, did_you_mean, some
from emisbase.models.journal import Journal
from emisbase.models.proxy_rule import AREA, parse_proxy_rule
from emisbase.sql import script


def store_rules(db: Database, release: Release, problems: Problems) -> None:
    """Store the profiles and assignments, after checking that every ID and proxy that they name exists."""
    for row in db.rows(script("xref/profiles"), **release.parameters):
        problems.add(
            row.files[0], f"the {row.role} profile '{row.name}' is also in {row.files[1]}", "Keep one.", row.line
        )
    missing = db.rows(script("xref/missing_profiles"), **release.parameters)
    for row in missing:
        remedy = f"{did_you_mean(row.name, _profile_names(db, release, row.role))} Define it, or name another."
        problems.add(row.file, f"there is no {row.role} profile '{row.name}'", remedy, row.line)
    _store_proxy_terms(db, release, problems)
    for row in [] if missing else db.rows(script("xref/rules"), **release.parameters):
        message = (
            f"{row.role} '{row.profile}' ties with '{row.other_profile}' in {row.other_file}, row {row.other_line}, "
            "which has the same keys"
        )
        problems.add(row.file, message, "Keep one, or make one more specific.", row.line)


def _profile_names(db: Database, release: Release, role: str) -> list[str]:
    query = "SELECT name FROM core.profile WHERE release_id = %(release)s AND role = %(role)s"
    return [row.name for row in db.rows(query, role=role, **release.parameters)]


def _proxy_names(db: Database, release: Release) -> set[str]:
    query = "SELECT name FROM core.release_dataset JOIN input.proxy USING (dataset_id) WHERE release_id = %(release)s"
    return {row.name for row in db.rows(query, **release.parameters)}


def _store_proxy_terms(db: Database, release: Release, problems: Problems) -> None:
    """Built-in rules name more proxies than most projects have; only those present are kept."""
    known = {AREA, *_proxy_names(db, release)}
    rules = db.rows(
        "SELECT DISTINCT ON (profile, builtin) profile, builtin, file, line "
        "FROM core.release_dataset JOIN input.assignment USING (dataset_id) "
        "WHERE release_id = %(release)s AND role = 'proxy' ORDER BY profile, builtin, line",
        **release.parameters,
    )
    terms = set()
    for rule in rules:
        for term in parse_proxy_rule(rule.profile):
            if term.proxy in known:
                terms.add((release.id, rule.profile, *term))
            elif not rule.builtin:
                problems.add(rule.file, f"there is no proxy '{term.proxy}'", did_you_mean(term.proxy, known), rule.line)
    db.copy("core.proxy_term", pd.DataFrame(sorted(terms), columns=["release_id", "rule", "rank", "proxy", "weight"]))


def resolve(db: Database, release: Release, journal: Journal) -> None:
    db.run(script("xref/portions"), **release.parameters)
    _report_idle_rules(db, release, journal)
    used = db.rows(script("surrogates/needed"), **release.parameters)
    if idle := _proxy_names(db, release) - {row.name for row in used}:
        journal.warn(f"No source uses the proxy {some(sorted(idle))}. Name it in the `proxy` column of an assignment.")
    if release.holidays:
        calendars = {row.calendar for row in db.rows("SELECT DISTINCT calendar FROM new_portion")}
        if lacking := {
            calendar or "places in no country" for calendar in calendars if not has_holidays(calendar or "")
        }:
            journal.note(f"No public holidays are known for {some(sorted(lacking))}.")


def _report_idle_rules(db: Database, release: Release, journal: Journal) -> None:
    idle, problems = db.rows(script("xref/choices"), **release.parameters), Problems()
    categories = {row.category for row in db.rows("SELECT DISTINCT category FROM new_portion") if row.category}
    for row in idle:
        if row.category and row.category not in categories:
            remedy = did_you_mean(row.category, [*categories, *sector_tree().sectors])
            problems.add(row.file, f"'{row.category}' is neither a sector nor any source's category", remedy, row.line)
    problems.raise_if_any()
    if idle:
        rows = some(f"{row.file} row {row.line} ({', '.join(row.roles)})" for row in idle)
        journal.note(f"These assignments fit no source: {rows}.")
