"""The load step: inputs to a release, in one transaction."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from emisbase.db.connection import Database
from emisbase.db.releases import Release
from emisbase.etl.project import Project
from emisbase.etl.release import load_release
from emisbase.models.journal import Journal


def load(db: Database, project: Project, jobs: Sequence[str] = (), keep: bool = True) -> Release:
    """Load what changed. The `jobs` are checked against the result before it is kept; without `keep` it never is."""
    journal = Journal()
    with db.alone("load", keep):
        release, new = load_release(db, project, journal)
        if jobs:
            from emisbase.flows.plan import check_jobs

            check_jobs(db, project, release, jobs, Journal(quiet=keep))
    if keep:
        journal.step(f"Release {release.number} of {release.inventory} is {'loaded' if new else 'up to date'}.")
    return release


@contextmanager
def trial_release(db: Database, project: Project) -> Iterator[Release]:
    """The release that a load would make, for the length of the block."""
    with db.alone("load", keep=False):
        yield load_release(db, project, Journal(quiet=True))[0]
