"""The `emisbase profiles` commands."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from emisbase.cli.options import HERE, ProjectOption, group, say
from emisbase.models.support.errors import BadValue

app = group("Derive, export and compare time profiles.")


@app.command()
def derive(
    file: Annotated[Path | None, typer.Argument(help="A time series. Default: the project's `measurements`.")] = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="An option of the input, for FILE.")
    ] = None,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR")] = Path("out/profiles"),
    project: ProjectOption = HERE,
) -> None:
    """Derive profiles from measurements, and write them as tables."""
    from emisbase.etl.config.project import input_from_options, read_project
    from emisbase.exports.reports.derived_profiles import derive

    if file:
        inputs = [input_from_options(settings or [], kind="measurements", path=str(file), id=file.stem)]
        folder = Path()
    else:
        read = read_project(project)
        inputs, folder = read.inputs, read.folder
    if not any(item.kind == "measurements" for item in inputs) or (settings and not file):
        raise BadValue("no measurements are named", "Name a FILE, or add an input of kind measurements to the project.")
    say("Wrote " + ", ".join(map(str, derive(inputs, folder, output))))


@app.command()
def export(
    job: str,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="FILE.nc per cell, or a folder for tables per country.")
    ],
    project: ProjectOption = HERE,
) -> None:
    """Write the emission-weighted profiles that a job's sources end up with."""
    from emisbase.etl.config.project import read_project
    from emisbase.etl.database import open_database
    from emisbase.exports.reports.effective_profiles import export_effective
    from emisbase.flows.load import load

    read = read_project(project)
    with open_database() as db:
        plan = load(db, read, [read.job(job).name]).plans[job]
        plan.journal.speak()
        paths = export_effective(db, plan, output)
    say("Wrote " + ", ".join(map(str, paths)))


@app.command()
def plot(
    names: Annotated[list[str], typer.Argument(metavar="ID[:DAY]...")],
    output: Annotated[Path, typer.Option("--output", "-o")] = Path("out/profiles.png"),
    project: ProjectOption = HERE,
) -> None:
    """Draw profiles, and print how each correlates with the first."""
    from emisbase.cli.tables import print_rows
    from emisbase.etl.config.project import read_project
    from emisbase.etl.database import open_database
    from emisbase.exports.reports.profile_curves import correlations, curves
    from emisbase.exports.reports.profile_plots import plot_profiles
    from emisbase.flows.load import trial_release

    with open_database() as db, trial_release(db, read_project(project)) as release:
        found = curves(db, release, names)
    plot_profiles(found, output)
    print_rows(["role", "profile", "other", "correlation"], correlations(found))
    say(f"Wrote {output}")
