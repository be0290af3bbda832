"""Prefect flows. Each task calls the same step that the command line does."""

from __future__ import annotations

import os

os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
os.environ.setdefault("DO_NOT_TRACK", "1")

import logging
from pathlib import Path

from prefect import flow, get_run_logger, task
from prefect.cache_policies import NO_CACHE

from emisbase.db.releases import Release
from emisbase.db.schema import open_database
from emisbase.etl.project import read_project
from emisbase.flows.export import export
from emisbase.flows.load import load
from emisbase.models.journal import logging_to


class _ToRunLogger(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._logger = get_run_logger()

    def emit(self, record: logging.LogRecord) -> None:
        self._logger.log(record.levelno, record.getMessage())


@task(name="load", cache_policy=NO_CACHE)
def load_task(project: Path, jobs: list[str]) -> Release:
    with logging_to(_ToRunLogger()), open_database() as db:
        return load(db, read_project(project), jobs)


@task(name="export", task_run_name="export {job}", cache_policy=NO_CACHE)
def export_task(project: Path, release: Release, job: str) -> list[str]:
    with logging_to(_ToRunLogger()), open_database() as db:
        return [str(path) for path in export(db, read_project(project), release, job).paths]


@flow(name="emisbase-run")
def run_project(project: Path = Path(), jobs: list[str] | None = None) -> list[str]:
    """Load a project if it changed, export its jobs (default: all), and give the paths of the files."""
    jobs = jobs or list(read_project(project).jobs)
    release = load_task(project, jobs)
    return [path for job in jobs for path in export_task(project, release, job)]
