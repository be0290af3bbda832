"""The `emisbase db` commands."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from emisbase.cli.options import IgnoredProject, group, say
from emisbase.models.support.errors import InputError, Problem

app = group("Start, stop, upgrade, back up or restore the database.")


@app.command()
def start(project: IgnoredProject = None) -> None:
    """Start the private server. Other commands do so when they need it."""
    from emisbase.etl.database import open_database

    with open_database():
        say("The database is ready.")


@app.command()
def stop(project: IgnoredProject = None) -> None:
    """Stop the private server."""
    from emisbase.db.server.private import PrivateServer

    say("The private server was stopped." if PrivateServer().stop() else "The private server is not running.")


@app.command()
def url(project: IgnoredProject = None) -> None:
    """Print the database's address, for psql or QGIS. A password is left out."""
    from emisbase.db.server.address import without_password
    from emisbase.etl.database import open_database

    with open_database() as db:
        print(without_password(db.url))


@app.command()
def upgrade(project: IgnoredProject = None) -> None:
    """Bring the schema up to date, after a backup. Other commands do so when they need it."""
    from emisbase.db.server.schema import stored_revision
    from emisbase.etl.database import open_database

    with open_database() as db:
        say(f"The database has schema {stored_revision(db)}, the newest.")


@app.command()
def backup(file: Path, project: IgnoredProject = None) -> None:
    """Write everything that emisbase stores to one file."""
    from emisbase.db.server.backup import back_up
    from emisbase.etl.database import open_database

    with open_database() as db:
        back_up(db, file)
    say(f"Wrote {file}")


@app.command()
def restore(
    file: Path,
    replace: Annotated[bool, typer.Option("--replace", help="Allow releases in the database to be lost.")] = False,
    project: IgnoredProject = None,
) -> None:
    """Replace the database's content with a backup."""
    from emisbase.db.queries.releases import count_releases
    from emisbase.db.server import backup, schema
    from emisbase.etl.database import open_database, upgrade

    with open_database() as db, db.turn("load"):
        if not replace and (count := count_releases(db)):
            raise InputError(
                Problem(str(file), f"the database holds {count} release(s)", "Add --replace to lose them.")
            )
        backup.restore(db, file, schema.known_revisions())
        upgrade(db)
    say(f"Restored {file}")
