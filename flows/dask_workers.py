"""Spreading a job's files over the workers of a Dask scheduler. They share the database and the output folder."""

from __future__ import annotations

import threading
from pathlib import Path
from typing import Any

from prefect import flow, task
from prefect_dask import DaskTaskRunner

from emisbase.db.connection import Database
from emisbase.etl.config.project import read_project
from emisbase.etl.database import open_database
from emisbase.exports.formats.base import JobEmissions
from emisbase.exports.job.output_files import finish_file
from emisbase.exports.job.plan import Plan, plan_job
from emisbase.exports.job.prepare import prepare
from emisbase.flows.prefect_flows import RETRIED, Changes
from emisbase.models.engine.ledger import Ledger
from emisbase.models.support.journal import Journal

# HDF5 is not safe among threads, so a worker process writes one file at a time.
_ONE_AT_A_TIME = threading.Lock()
_prepared: dict[str, tuple[Database, Plan, JobEmissions]] = {}


def write_here(project: Path, job: str, changes: Changes, number: int) -> None:
    """A worker prepares a job once, from the surrogates that the flow has already built."""
    with _ONE_AT_A_TIME:
        settings = read_project(project, changes)
        key = repr((project, settings.job(job), settings.grids, settings.scenarios))
        ready = _prepared.pop(key, None)
        while _prepared:
            _prepared.popitem()[1][0].connection.close()
        db = ready[0] if ready else open_database()
        try:
            plan = ready[1] if ready else plan_job(db, settings, None, job, Journal(quiet=True))
            job_emissions = ready[2] if ready else prepare(db, plan, Ledger())
            finish_file(db, plan, job_emissions, plan.output_files[number], Ledger())
        except BaseException:
            db.connection.close()
            raise
        _prepared[key] = db, plan, job_emissions


@task(name="write", task_run_name="write {job} {number}", **RETRIED)
def write_task(project: Path, job: str, changes: Changes, number: int) -> None:
    # Tasks travel to workers by value, and a lock cannot.
    from emisbase.flows import dask_workers

    dask_workers.write_here(project, job, changes, number)


@flow(name="emisbase-files")
def _write_files(project: Path, job: str, changes: dict[str, Any], numbers: list[int]) -> None:
    for future in [write_task.submit(project, job, changes, number) for number in numbers]:
        future.result()


def write_on_dask(address: str, project: Path, changes: Changes, plan: Plan, numbers: list[int]) -> None:
    # Pinned, so that neither midnight nor a new release changes the job under the workers.
    start = plan.format.context.settings.start
    pinned = changes | {"release": plan.release.number} | ({"start": start.isoformat()} if start else {})
    _write_files.with_options(task_runner=DaskTaskRunner(address=address))(
        project, plan.format.context.name, pinned, numbers
    )
