"""The export step: one job's files, checked against the ledger and recorded as a run."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from emisbase.db.connection import Database
from emisbase.db.queries.releases import Release
from emisbase.db.queries.runs import record_run
from emisbase.db.server.scratch import remove_abandoned
from emisbase.etl.config.project import Project
from emisbase.etl.files.paths import shown
from emisbase.exports.job.output_files import finish_file, written
from emisbase.exports.job.plan import Plan, plan_job
from emisbase.exports.job.prepare import prepare
from emisbase.exports.job.summary import mass_table, report_left_out
from emisbase.models.engine.ledger import Ledger
from emisbase.models.support.errors import some
from emisbase.models.support.journal import Journal
from emisbase.models.support.threads import meanwhile

Workers = Callable[[Plan, list[int]], None]
"""Has these pieces of a plan written elsewhere."""


@dataclass(frozen=True)
class Exported:
    run_id: int
    job: str
    release: int
    paths: list[Path]
    ledger: Ledger
    warnings: list[str]


def export(
    db: Database,
    project: Project,
    release: Release | None,
    job: str,
    again: bool = False,
    workers: Workers | None = None,
) -> Exported:
    """A job of several files keeps those that it already wrote, unless `again`."""
    started_at, journal, ledger = datetime.now(UTC), Journal(), Ledger()
    journal.step(f"Job {job}")
    plan = plan_job(db, project, release, job, journal)
    _note_other_years(plan, journal)
    if plan.format.in_database:
        from emisbase.exports.job.annual_maps import store_annual_maps

        store_annual_maps(db, plan, ledger)
        paths = []
    else:
        paths = _write_files(db, plan, ledger, again or len(plan.output_files) == 1, workers)
    report_left_out(ledger, journal)
    run_id = record_run(db, plan.release, job, plan.settings, list(map(str, paths)), ledger, journal, started_at)
    if advice := plan.format.advice(plan.output_files):
        journal.step(advice)
    journal.step(mass_table(ledger, read_back=bool(paths)))
    return Exported(run_id, job, plan.release.number, paths, ledger, journal.warnings)


def is_done(db: Database, project: Project, release: Release, job: str) -> bool:
    plan = plan_job(db, project, release, job, Journal(quiet=True))
    query = "SELECT count(*) FROM core.run WHERE release_id = %(release)s AND job = %(job)s AND settings = %(settings)s"
    recorded = db.value(query, job=job, settings=plan.settings, release=plan.release.id)
    return bool(recorded) and (
        plan.format.in_database or all(written(db, plan, output_file) for output_file in plan.output_files)
    )


def _write_files(db: Database, plan: Plan, ledger: Ledger, again: bool, workers: Workers | None) -> list[Path]:
    # Preparing waits much for the database, which leaves time for what the writers will ask for.
    with meanwhile(lambda: (plan.format.grid.centres, plan.format.grid.cell_area_m2)):
        job_emissions, paths = prepare(db, plan, ledger), dict[Path, None]()
    for folder in {output_file.path.parent for output_file in plan.output_files}:
        remove_abandoned(folder)
    missing = [
        number for number, output_file in enumerate(plan.output_files) if again or not written(db, plan, output_file)
    ]
    if kept := len(plan.output_files) - len(missing):
        plan.journal.step(f"{kept} of {len(plan.output_files)} files are there already, and are kept.")
    if workers and missing:
        workers(plan, missing)
    for number, output_file in enumerate(plan.output_files):
        files = finish_file(db, plan, job_emissions, output_file, ledger, write=number in missing and not workers)
        if number in missing:
            plan.journal.step("Wrote " + some((shown(path, plan.format.context.folder) for path in files), 4))
        paths |= dict.fromkeys(files)
    if any(profiles.adjustments for profiles in plan.profile_sets.values()):
        for part in (job_emissions, *job_emissions.countries.values()):
            ledger.book_adjustments(part.gridded, plan.format.hours)
            ledger.book_adjustments(part.separate, plan.format.hours)
    return list(paths)


def _note_other_years(plan: Plan, journal: Journal) -> None:
    years = {int(str(hour)[:4]) for hour in plan.format.hours[[0, -1]]}
    if years != {plan.release.year}:
        journal.note(f"The annual masses of {plan.release.year} are used as they are for hours in other years.")
