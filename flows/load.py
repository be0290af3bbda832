"""The load step: inputs to a release, in one transaction."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from emisbase.db.connection import Database
from emisbase.db.queries.releases import Release, current_release, make_current, record_event
from emisbase.etl.config.project import Project
from emisbase.etl.inventory.loading import load_release
from emisbase.models.support.errors import some
from emisbase.models.support.journal import Journal
from emisbase.models.support.pollutants import mass_in_words
from emisbase.sql import script


class Loaded(NamedTuple):
    """`current` is the release in force afterwards. `summary` says what happened, and `objections` why it was held."""

    current: Release
    summary: str
    objections: list[str]


def load(db: Database, project: Project, jobs: Sequence[str] = ()) -> Release:
    """Load what changed. The `jobs` are checked against the result before it is kept."""
    return load_checked(db, project, jobs, None).current


def load_checked(db: Database, project: Project, jobs: Sequence[str], most_change: float | None) -> Loaded:
    """With `most_change`, a new release that differs by more from the current one is held back."""
    journal, objections = Journal(), []
    with db.alone("load"):
        current = current_release(db, project.inventory.name)
        release, new = load_release(db, project, journal)
        if new and current and most_change:
            objections = _objections(db, current, release, most_change)
        if objections:
            record_event(db, release, "held", "; ".join(objections))
        elif new:
            make_current(db, current := release)
        assert current is not None
        if jobs and not objections:
            from emisbase.exports.job.plan import check_jobs

            check_jobs(db, project, current, jobs, Journal(quiet=True))
    summary = f"Release {release.number} of {release.inventory} is {'loaded' if new else 'up to date'}."
    if release.id != current.id:
        why = f"is held back: {some(objections)}" if new else "has these inputs, but is not published"
        summary = (
            f"Release {release.number} of {release.inventory} {why}. Release {current.number} stays in force; "
            f"see `emisbase diff {current.number} {release.number}`, then `emisbase publish {release.number}`."
        )
        journal.warn(summary)
    else:
        journal.step(summary)
    return Loaded(current, summary, objections)


def _objections(db: Database, old: Release, new: Release, most_change: float) -> list[str]:
    rows = db.rows(script("releases/large_changes"), old=old.id, new=new.id, ratio=1 + most_change)
    return [
        f"{row.pollutant}{f' of sector {row.sector}' if row.sector else ''} goes from "
        f"{mass_in_words(row.old_kg)} to {mass_in_words(row.new_kg)}"
        for row in rows
    ]


@contextmanager
def trial_release(db: Database, project: Project) -> Iterator[Release]:
    """The release that a load would make, for the length of the block."""
    with db.alone("load", keep=False):
        yield load_release(db, project, Journal(quiet=True))[0]
