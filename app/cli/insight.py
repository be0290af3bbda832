"""The commands that show what is behind the numbers."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emisbase.cli.options import HERE, ProjectOption, ReleaseOption, ScenarioOption, say, stated

if TYPE_CHECKING:
    from emisbase.etl.emitters.scope import JobScope

app = typer.Typer()
JobOption = Annotated[str | None, typer.Option(help="The job whose grid and selection to take. Default: the first.")]


@contextmanager
def _recast_job(
    project: Path, job: str | None, release: int | None, scenario: str | None, **changes: object
) -> Iterator[JobScope]:
    """One of the project's jobs, with its grid and its choice of sources but otherwise with these keys."""
    from emisbase.etl.config.project import read_project
    from emisbase.etl.database import open_database
    from emisbase.exports.job.plan import plan_job
    from emisbase.flows.load import load
    from emisbase.models.support.journal import Journal

    settings, name = read_project(project, stated(release=release, scenario=scenario)).with_report_job(job, changes)
    with open_database() as db:
        base = None if settings.job(name).settings.release else load(db, settings).current
        yield plan_job(db, settings, base, name, Journal()).scope(db)


@app.command()
def report(
    output: Annotated[Path, typer.Option("--output", "-o")] = Path("out/report.html"),
    job: JobOption = None,
    release: ReleaseOption = None,
    scenario: ScenarioOption = None,
    project: ProjectOption = HERE,
) -> None:
    """Write one HTML file with maps, curves, top sources, the ledger, warnings and changes."""
    from emisbase.exports.reports.contents import gather_report
    from emisbase.exports.reports.html import write_report

    with _recast_job(project, job, release, scenario, format="database") as scope:
        write_report(output, gather_report(scope))
    say(f"Wrote {output}")


@app.command()
def explain(
    lon: Annotated[float, typer.Option(min=-180, max=360)],
    lat: Annotated[float, typer.Option(min=-90, max=90)],
    time: Annotated[str, typer.Option(help="The hour's start in UTC, as in 2019-07-15T07:00.")],
    job: JobOption = None,
    release: ReleaseOption = None,
    scenario: ScenarioOption = None,
    project: ProjectOption = HERE,
) -> None:
    """Show the sources and factors behind one cell and hour."""
    from emisbase.cli.tables import print_rows
    from emisbase.exports.reports.explain import Contribution, explain

    with _recast_job(project, job, release, scenario, format="netcdf-totals", start=time, hours=1) as scope:
        print_rows(Contribution._fields, explain(scope, lon, lat))
