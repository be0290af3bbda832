"""Spreading a job's files over the workers of a Dask scheduler."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from prefect import flow, task
from prefect_dask import DaskTaskRunner

from emisbase.etl.config.project import JobChanges
from emisbase.exports.job.plan import Plan
from emisbase.flows.dask_workers import write_here
from emisbase.flows.retries import RETRIED


@task(name="write", task_run_name="write {job} {number}", **RETRIED)
def write_task(project: Path, job: str, changes: JobChanges, number: int) -> None:
    # A task travels to a worker by value, so what the worker keeps between tasks lives in another module.
    write_here(project, job, changes, number)


@flow(name="emisbase-files")
def _write_files(project: Path, job: str, changes: dict[str, Any], numbers: list[int]) -> None:
    futures = [write_task.submit(project, job, changes, number) for number in numbers]
    for future in futures:
        future.result()


def write_on_dask(address: str, project: Path, changes: JobChanges, plan: Plan, numbers: list[int]) -> None:
    """Have the plan's output files with these numbers written by the scheduler's workers."""
    # Pinned, so that neither midnight nor a new release changes the job under the workers.
    pinned = {**changes, "release": plan.release.number}
    if start := plan.format.context.settings.start:
        pinned["start"] = start.isoformat()
    on_dask = _write_files.with_options(task_runner=DaskTaskRunner(address=address))
    on_dask(project, plan.name, pinned, numbers)
