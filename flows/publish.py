"""The publish step: which of an inventory's releases is the current one, and which are kept."""

from __future__ import annotations

from emisbase.db.connection import Database
from emisbase.db.queries.releases import (
    Release,
    delete_old_releases,
    latest_release,
    make_current,
    published_before,
    record_event,
    release_numbered,
)
from emisbase.etl.config.project import Project
from emisbase.models.support.errors import BadValue


def publish(db: Database, inventory: str, number: int | None) -> Release:
    """Make a release the current one; by default the latest."""
    with db.alone("load"):
        latest = latest_release(db, inventory) if number is None else None
        release = latest or release_numbered(db, inventory, number)
        make_current(db, release)
    return release


def roll_back(db: Database, inventory: str) -> Release:
    """Withdraw the current release, and give the earlier one that takes its place."""
    with db.alone("load"):
        current = release_numbered(db, inventory, None)
        earlier = published_before(db, current)
        if earlier is None:
            message = f"no release of {inventory} was published before {current.number}"
            raise BadValue(message, "See `emisbase releases`.")
        record_event(db, current, "withdrawn")
        make_current(db, earlier)
    return earlier


def prune(db: Database, project: Project, keep: int) -> list[int]:
    """Delete the old releases that none of the project's jobs pins, and give their numbers."""
    pinned = [job.settings.release for job in project.jobs.values() if job.settings.release]
    with db.alone("load"):
        return delete_old_releases(db, project.inventory.name, keep, pinned)
