"""The commands that show what is behind the numbers."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emisbase.cli.options import HERE, ProjectOption, ReleaseOption, ScenarioOption, say, stated

if TYPE_CHECKING:
    from emisbase.db.connection import Database
    from emisbase.exports.job.plan import Plan

app = typer.Typer()
JobOption = Annotated[str | None, typer.Option(help="The job whose grid and selection to take. Default: the first.")]


@contextmanager
def _planned(
    project: Path, job: str | None, release: int | None, scenario: str | None, **settings: object
) -> Iterator[tuple[Database, Plan]]:
    from emisbase.etl.config.project import read_project
    from emisbase.etl.database import open_database
    from emisbase.exports.job.plan import plan_job
    from emisbase.flows.load import load
    from emisbase.models.support.journal import Journal

    read, name = read_project(project, stated(release=release, scenario=scenario)).recast(job, settings)
    with open_database() as db:
        yield db, plan_job(db, read, None if read.job(name).settings.release else load(db, read), name, Journal())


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

    with _planned(project, job, release, scenario, format="database") as (db, plan):
        write_report(output, gather_report(db, plan))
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
    from emisbase.exports.reports.explain import HEADINGS, explain

    with _planned(project, job, release, scenario, format="netcdf-totals", start=time, hours=1) as (db, plan):
        print_rows(HEADINGS, explain(db, plan, lon, lat))
