"""The export step: one job's files, checked against the ledger and recorded as a run."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from emisbase.db.connection import Database
from emisbase.db.releases import Release
from emisbase.db.runs import record_run
from emisbase.etl.paths import shown
from emisbase.etl.project import Project
from emisbase.flows.plan import Plan, plan_job
from emisbase.flows.prepare import prepare
from emisbase.flows.summary import mass_table, report_left_out
from emisbase.models.errors import some
from emisbase.models.journal import Journal
from emisbase.models.ledger import Ledger


@dataclass(frozen=True)
class Exported:
    run_id: int
    job: str
    paths: list[Path]
    ledger: Ledger
    warnings: list[str]


def export(db: Database, project: Project, release: Release, job: str) -> Exported:
    started_at, journal, ledger = datetime.now(UTC), Journal(), Ledger()
    journal.step(f"Job {job}")
    plan = plan_job(db, project, release, job, journal)
    _note_other_years(plan, journal)
    content = prepare(db, plan, ledger)
    paths: dict[Path, None] = {}
    for piece in plan.pieces:
        written = plan.format.write(piece, content.of_sector(piece.sector) if piece.sector else content, ledger)
        journal.step("Wrote " + some((shown(path, project.folder) for path in written), 4))
        paths |= dict.fromkeys(written)
    if any(profiles.adjustments for profiles in plan.profile_sets.values()):
        for emissions in (content.gridded, content.separate):
            ledger.book_adjustments(emissions, plan.format.hours)
    report_left_out(ledger, journal)
    run_id = record_run(db, release, job, plan.settings, list(map(str, paths)), ledger, journal, started_at)
    if advice := plan.format.advice(plan.pieces):
        journal.step(advice)
    journal.step(mass_table(ledger))
    return Exported(run_id, job, list(paths), ledger, journal.warnings)


def _note_other_years(plan: Plan, journal: Journal) -> None:
    years = {int(str(hour)[:4]) for hour in plan.format.hours[[0, -1]]}
    if years != {plan.release.year}:
        journal.note(f"The annual masses of {plan.release.year} are used as they are for hours in other years.")
