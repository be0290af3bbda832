"""The commands that list, compare, publish and prune releases, and that keep them up to date."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emisbase.cli.options import HERE, ProjectOption, say

if TYPE_CHECKING:
    from emisbase.db.connection import Database
    from emisbase.etl.config.project import Project

app = typer.Typer()


@contextmanager
def _opened(project: Path) -> Iterator[tuple[Database, Project]]:
    from emisbase.etl.config.project import read_project
    from emisbase.etl.database import open_database

    settings = read_project(project)
    with open_database() as db:
        yield db, settings


@app.command()
def releases(project: ProjectOption = HERE) -> None:
    """List the inventory's releases."""
    from emisbase.cli.tables import print_cursor

    with _opened(project) as (db, settings):
        print_cursor(
            db.run(
                "SELECT * FROM report.release WHERE inventory = %(name)s ORDER BY number", name=settings.inventory.name
            )
        )


@app.command()
def diff(old: str, new: str, project: ProjectOption = HERE) -> None:
    """Compare two releases. Each is a number, `current`, a scenario, or NUMBER:SCENARIO."""
    from emisbase.cli.tables import print_cursor
    from emisbase.etl.inventory.releases import differences, labelled_release

    with _opened(project) as (db, settings):
        print_cursor(differences(db, *(labelled_release(db, settings, label) for label in (old, new))))


@app.command()
def publish(
    number: Annotated[int | None, typer.Argument(help="Default: the latest.")] = None, project: ProjectOption = HERE
) -> None:
    """Make a release the current one."""
    from emisbase.etl.inventory import releases

    with _opened(project) as (db, settings):
        say(f"Release {releases.publish(db, settings.inventory.name, number).number} is current.")


@app.command()
def rollback(project: ProjectOption = HERE) -> None:
    """Withdraw the current release, and go back to the one published before it."""
    from emisbase.etl.inventory.releases import roll_back

    with _opened(project) as (db, settings):
        say(f"Release {roll_back(db, settings.inventory.name).number} is current.")


@app.command()
def prune(
    keep: Annotated[int, typer.Option(min=1, help="How many of the newest to keep.")], project: ProjectOption = HERE
) -> None:
    """Delete old releases with their runs, but not the current one or those that the project's jobs pin."""
    from emisbase.etl.inventory import releases

    with _opened(project) as (db, settings):
        say(f"Deleted releases: {', '.join(map(str, releases.prune(db, settings, keep))) or 'none'}.")


@app.command()
def update(project: ProjectOption = HERE) -> None:
    """Do once what the scheduled update does, without Prefect."""
    from emisbase.flows.export import export, is_done
    from emisbase.flows.load import load_checked

    with _opened(project) as (db, settings):
        release = load_checked(db, settings, settings.updated_jobs, settings.update.most_change).current
        for job in settings.updated_jobs:
            if not is_done(db, settings, release, job):
                export(db, settings, release, job)


@app.command()
def serve(
    port: Annotated[int, typer.Option(min=1, max=65535, help="Of the local Prefect server, if you have none.")] = 4200,
    project: ProjectOption = HERE,
) -> None:
    """Register the update and the exports with Prefect, and run them when they are due or asked for."""
    from emisbase.flows.local_prefect import has_own_server, local_server

    with _opened(project) as (_, settings):
        say(f"Serving {settings.inventory.name}")
    with nullcontext() if has_own_server() else local_server(port):
        from emisbase.flows.serve import serve_project

        serve_project(settings)
