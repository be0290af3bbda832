"""Choosing, comparing, publishing and pruning an inventory's releases."""

from __future__ import annotations

import re
from typing import Any

from emisbase.db.connection import Database
from emisbase.db.queries.releases import Release, latest_release, make_current, record_event, release_numbered
from emisbase.etl.config.project import Project
from emisbase.etl.inventory.scenarios import scenario_release
from emisbase.models.support.errors import BadValue
from emisbase.models.support.journal import Journal
from emisbase.sql import script

_PUBLISHED_BEFORE = (
    "SELECT max(number) FROM report.release WHERE inventory = %(name)s AND number < %(number)s AND status = 'earlier'"
)


def chosen_release(
    db: Database, project: Project, base: Release | None, number: int | None, scenario: str | None
) -> Release:
    """The numbered release, else `base`, else the current one; and its scenario if one is named."""
    if number is not None or base is None:
        base = release_numbered(db, project.inventory.name, number)
    return scenario_release(db, project, base, scenario, Journal()) if scenario else base


def labelled_release(db: Database, project: Project, label: str) -> Release:
    """From '3', 'current', 'SCENARIO' or '3:SCENARIO'."""
    match = re.fullmatch(r"(?:(\d{1,9})|current)(?::(.+))?", label)
    number, scenario = (int(match[1]) if match[1] else None, match[2]) if match else (None, label)
    return chosen_release(db, project, None, number, scenario)


def differences(db: Database, old: Release, new: Release) -> Any:
    """A cursor on the rows."""
    return db.run(script("releases/diff"), old=old.id, new=new.id)


def published_before(db: Database, release: Release) -> Release | None:
    number = db.value(_PUBLISHED_BEFORE, name=release.inventory, number=release.number)
    return number and release_numbered(db, release.inventory, number)


def publish(db: Database, inventory: str, number: int | None) -> Release:
    """By default the latest."""
    with db.alone("load"):
        release = (number is None and latest_release(db, inventory)) or release_numbered(db, inventory, number)
        make_current(db, release)
    return release


def roll_back(db: Database, inventory: str) -> Release:
    with db.alone("load"):
        current = release_numbered(db, inventory, None)
        if (earlier := published_before(db, current)) is None:
            raise BadValue(
                f"no release of {inventory} was published before {current.number}", "See `emisbase releases`."
            )
        record_event(db, current, "withdrawn")
        make_current(db, earlier)
    return earlier


def prune(db: Database, project: Project, keep: int) -> list[int]:
    pinned = [job.settings.release for job in project.jobs.values() if job.settings.release]
    with db.alone("load"):
        rows = db.rows(script("releases/prune"), name=project.inventory.name, keep=keep, pinned=pinned)
    return [row.number for row in rows]
