"""Backups of emisbase's schemas, in pg_dump's custom format."""

from __future__ import annotations

import os
import signal
import subprocess
import tempfile
from pathlib import Path

from psycopg.conninfo import conninfo_to_dict, make_conninfo

from emisbase.db.connection import Database
from emisbase.db.server.binaries import client_program
from emisbase.db.server.scratch import give_name, lack_of_space, scratch_folder
from emisbase.models.support.errors import EmisbaseError, InputError, Problem, one_line

SCHEMAS = ("input", "core", "cache", "report")
_CLEAR = f"CREATE EXTENSION IF NOT EXISTS postgis; DROP SCHEMA IF EXISTS {', '.join(SCHEMAS)} CASCADE"
# Whoever opens the database next then installs the views, rights and projections again.
_FORGET_PROGRAM = "DELETE FROM core.program"


def _run(db: Database, program: str, *arguments: str, connect: bool = True) -> str:
    """Run one of PostgreSQL's client programs, on this database if `connect` is set, and return its output."""
    settings = {name: str(value) for name, value in conninfo_to_dict(db.url).items()}
    # On the command line, other users could read the password.
    secret = {"PGPASSWORD": settings.pop("password")} if "password" in settings else {}
    major_version = str(db.connection.info.server_version // 10000)
    path = client_program(program, major_version)
    target = [f"--dbname={make_conninfo(**settings)}", "--no-password"] if connect else []
    done = subprocess.run([path, *target, *arguments], env=os.environ | secret, capture_output=True, text=True)
    if done.returncode:
        cause = signal.strsignal(-done.returncode) if done.returncode < 0 else one_line(done.stderr)
        raise EmisbaseError(f"{program} failed: {str(cause).removeprefix(f'{program}: error: ')}")
    return done.stdout


def back_up(db: Database, path: Path) -> None:
    """Write everything that emisbase stores to a file that only its owner can read. It appears only when complete."""
    if path.is_dir():
        raise InputError(Problem(str(path), "it is a folder", "Name a file."))
    try:
        with scratch_folder(path.parent) as folder:
            unfinished = folder / "dump"
            _run(db, "pg_dump", "--format=custom", f"--file={unfinished}", *(f"--schema={name}" for name in SCHEMAS))
            unfinished.chmod(0o600)
            give_name(unfinished, path)
    except (OSError, EmisbaseError) as error:
        raise EmisbaseError(f"Cannot write the backup {path}: {error}") from error


def restore(db: Database, path: Path, known_revisions: list[str]) -> None:
    """Replace everything that emisbase stores by a backup, in one transaction.

    The backup's schema must be at one of the `known_revisions` of the migrations.
    """
    with scratch_folder(Path(tempfile.gettempdir())) as folder:
        script = _unpack(db, path, folder, known_revisions)
        options = "--no-psqlrc", "--single-transaction", "--set=ON_ERROR_STOP=1"
        steps = (
            "--command=SET client_min_messages = error",
            f"--command={_CLEAR}",
            f"--file={script}",
            f"--command={_FORGET_PROGRAM}",
        )
        _run(db, "psql", *options, *steps)


def _unpack(db: Database, path: Path, folder: Path, known_revisions: list[str]) -> Path:
    """Check a backup's revision, and turn it into an SQL script in `folder`. Returns the script's path."""
    backup = str(path.absolute())
    script = folder / "restore.sql"
    try:
        revision = _run(db, "pg_restore", "--data-only", "--table=alembic_version", "--file=-", backup, connect=False)
        if not set(revision.splitlines()) & set(known_revisions):
            raise EmisbaseError("it is not from this or an earlier emisbase")
        _run(db, "pg_restore", "--no-owner", "--no-privileges", f"--file={script}", backup, connect=False)
    except EmisbaseError as error:
        if cause := lack_of_space(error, folder):
            raise EmisbaseError(f"Cannot unpack {path} in {folder.parent}: {cause}. Set TMPDIR.") from None
        remedy = "Name a file that `emisbase db backup` wrote."
        raise InputError(Problem(str(path), f"cannot restore it ({error})", remedy)) from None
    return script
