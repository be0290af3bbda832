"""Resolving which proxy and which profiles each source of a release gets."""

from __future__ import annotations

import pandas as pd

from emisbase.db.connection import Database
from emisbase.db.queries.contents import proxy_datasets
from emisbase.db.queries.profiles import profile_sets, time_profiles
from emisbase.db.queries.releases import Release
from emisbase.etl.reference.tables import sector_tree
from emisbase.etl.weather.archive import Weather
from emisbase.models.spatial.proxy_rule import AREA, parse_proxy_rule
from emisbase.models.support.errors import InputError, Problem, Problems, did_you_mean, some
from emisbase.models.support.journal import Journal
from emisbase.models.temporal.clock import has_holidays
from emisbase.models.temporal.time_profiles import AREAS
from emisbase.models.temporal.weather_profiles import WeatherProfile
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
    db.run(script("xref/ruled"), **release.parameters)


def _profile_names(db: Database, release: Release, role: str) -> list[str]:
    query = "SELECT name FROM core.profile WHERE release_id = %(release)s AND role = %(role)s"
    return [row.name for row in db.rows(query, role=role, **release.parameters)]


def _proxy_names(db: Database, release: Release) -> set[str]:
    return {proxy["name"] for proxy in proxy_datasets(db, release)}


def _store_proxy_terms(db: Database, release: Release, problems: Problems) -> None:
    """Built-in rules name more proxies than most projects have; only those present are kept."""
    known = {AREA, *_proxy_names(db, release)}
    rules = db.rows(script("xref/proxy_rules"), **release.parameters)
    terms = set()
    for rule in rules:
        for term in parse_proxy_rule(rule.profile):
            if term.proxy in known:
                terms.add((release.id, rule.profile, *term))
            elif not rule.builtin:
                problems.add(rule.file, f"there is no proxy '{term.proxy}'", did_you_mean(term.proxy, known), rule.line)
    db.copy("core.proxy_term", pd.DataFrame(sorted(terms), columns=["release_id", "rule", "rank", "proxy", "weight"]))


def choose(db: Database, release: Release, unusable: list[str]) -> None:
    """Give profiles to the sets that have none yet."""
    db.run(script("xref/choices"), unusable=unusable, **release.parameters)


def resolve(db: Database, release: Release, unusable: list[str], journal: Journal) -> None:
    db.run(script("xref/portions"), **release.parameters)
    choose(db, release, unusable)
    _report_idle_rules(db, release, journal)
    _check_day_profiles(db, release, journal)
    for row in db.rows(script("xref/unsplit"), **release.parameters):
        journal.warn(
            f"{row.files} has no row for {some(row.places)}, whose {row.pollutant} keeps the built-in split. "
            "A row counts only if its country is a loaded region."
        )
    used = db.rows(script("surrogates/needed"), **release.parameters)
    if idle := {name for name in _proxy_names(db, release) if "#" not in name} - {row.name for row in used}:
        journal.warn(f"No source uses the proxy {some(sorted(idle))}. Name it in the `proxy` column of an assignment.")
    if release.holidays:
        calendars = {row.calendar for row in db.rows("SELECT DISTINCT calendar FROM new_portion")}
        if lacking := {
            calendar or "places in no country" for calendar in calendars if not has_holidays(calendar or "")
        }:
            journal.note(f"No public holidays are known for {some(sorted(lacking))}.")


def unusable_defaults(db: Database, release: Release, weather: Weather | None) -> list[str]:
    """The weather-driven profiles that lack a whole year of what they need; without `weather`, all of them."""
    driven = [profile for profile in time_profiles(db, release).values() if isinstance(profile, WeatherProfile)]
    usable = {(item.variables, item.monthly) for item in driven}
    usable = {needs for needs in usable if weather and weather.whole_years(needs[0], "M" if needs[1] else "D")}
    return [item.name for item in driven if (item.variables, item.monthly) not in usable]


def _check_day_profiles(db: Database, release: Release, journal: Journal) -> None:
    query = (
        "SELECT DISTINCT profile FROM core.choice WHERE release_id = %(release)s AND role = 'day' AND precedence < 9e5"
    )
    if defaults := sorted(row.profile for row in db.rows(query, **release.parameters)):
        journal.note(f"With a whole year of weather, these day profiles are now the defaults: {some(defaults)}.")
    if any(item.by_area for item in profile_sets(db, release).values()) and (
        lacking := set(AREAS) - _proxy_names(db, release)
    ):
        message = f"a profile has urban and rural variants, but there is no proxy named {' or '.join(sorted(lacking))}"
        raise InputError(Problem("assignments", message, "Add both, from a settlement or a population raster."))


def _report_idle_rules(db: Database, release: Release, journal: Journal) -> None:
    idle = db.rows(script("xref/idle_rules"), **release.parameters)
    problems = Problems()
    categories = {row.category for row in db.rows("SELECT DISTINCT category FROM new_portion") if row.category}
    for row in idle:
        if row.category and row.category not in categories:
            remedy = did_you_mean(row.category, [*categories, *sector_tree().sectors])
            problems.add(row.file, f"'{row.category}' is neither a sector nor any source's category", remedy, row.line)
    problems.raise_if_any()
    if idle:
        rows = some(f"{row.file} row {row.line} ({', '.join(row.roles)})" for row in idle)
        journal.note(f"These assignments fit no source: {rows}.")
