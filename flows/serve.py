"""A project's deployments, registered with Prefect and served by this process."""

from __future__ import annotations

import re
from datetime import timedelta
from typing import Any

from prefect import serve
from prefect.client.schemas.objects import ConcurrencyLimitConfig, ConcurrencyLimitStrategy
from prefect.schedules import Cron, Interval
from prefect.types.entrypoint import EntrypointType

from emisbase.etl.config.project import Project
from emisbase.flows.prefect_flows import export_job, update_project
from emisbase.models.support.errors import BadValue

_RUNS_AT_ONCE = 2


def _deployment(
    flow: Any, name: str, schedule: str | float | None, zone: str, busy: ConcurrencyLimitStrategy, **parameters: str
) -> Any:
    """`schedule` is a cron line in the time zone `zone`, or seconds. `busy` says what a run does while another runs."""
    timed: Any = None
    if isinstance(schedule, str):
        try:
            timed = Cron(schedule, timezone=zone)
        except ValueError:
            raise BadValue(f"the schedule '{schedule}' is no cron line", 'Write it as in "0 5 * * *".') from None
    elif schedule:
        timed = Interval(timedelta(seconds=schedule), timezone=zone)
    return flow.to_deployment(
        re.sub(r"[/%&<>]", "-", name),
        schedules=[timed] if timed else [],
        parameters=parameters,
        concurrency_limit=ConcurrencyLimitConfig(limit=1, collision_strategy=busy),
        entrypoint_type=EntrypointType.MODULE_PATH,
    )


def serve_project(project: Project) -> None:
    """Register a deployment for the update and one for each job, and run them when they are due.

    An update that is due while the last one runs is dropped, but an export waits.
    """
    name = project.inventory.name
    update = project.update
    path = str(project.path)
    drop = ConcurrencyLimitStrategy.CANCEL_NEW
    wait = ConcurrencyLimitStrategy.ENQUEUE
    exports = [
        _deployment(
            export_job, f"{name}-{job.name}", job.settings.schedule, update.timezone, wait, project=path, job=job.name
        )
        for job in project.jobs.values()
    ]
    serve(
        _deployment(update_project, name, update.schedule, update.timezone, drop, project=path),
        *exports,
        limit=_RUNS_AT_ONCE,
    )
