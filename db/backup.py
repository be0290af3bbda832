"""Backups of emisbase's schemas, in pg_dump's custom format."""

from __future__ import annotations

import os
import subprocess
import tempfile
from pathlib import Path

from psycopg.conninfo import conninfo_to_dict, make_conninfo

from emisbase.db.binaries import client_program
from emisbase.db.connection import Database
from emisbase.models.errors import EmisbaseError, InputError, Problem

SCHEMAS = ("input", "core", "cache", "report")
_CLEAR = "CREATE EXTENSION IF NOT EXISTS postgis; DROP SCHEMA IF EXISTS input, core, cache, report CASCADE"


def _run(db: Database, program: str, *arguments: str, connect: bool = True) -> str:
    settings = {name: str(value) for name, value in conninfo_to_dict(db.url).items()}
    # On the command line, other users could read the password.
    secret = {"PGPASSWORD": settings.pop("password")} if "password" in settings else {}
    path = client_program(program, str(db.connection.info.server_version // 10000))
    target = [f"--dbname={make_conninfo(**settings)}", "--no-password"] if connect else []
    done = subprocess.run([path, *target, *arguments], env=os.environ | secret, capture_output=True, text=True)
    if done.returncode:
        raise EmisbaseError(f"{program} failed: {done.stderr.strip()}")
    return done.stdout


def back_up(db: Database, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".backup-") as folder:
        unfinished = Path(folder) / "dump"
        _run(db, "pg_dump", "--format=custom", f"--file={unfinished}", *(f"--schema={name}" for name in SCHEMAS))
        unfinished.chmod(0o600)
        unfinished.replace(path)


def restore(db: Database, path: Path, known_revisions: list[str]) -> None:
    """Replace everything that emisbase stores, in one transaction."""
    with tempfile.TemporaryDirectory() as folder:
        script = f"--file={Path(folder) / 'restore.sql'}"
        try:
            stamp = _run(
                db, "pg_restore", "--data-only", "--table=alembic_version", "--file=-", str(path), connect=False
            )
            if not set(stamp.splitlines()) & set(known_revisions):
                raise EmisbaseError("it is not from this or an earlier emisbase")
            _run(db, "pg_restore", "--no-owner", "--no-privileges", script, str(path), connect=False)
        except EmisbaseError as error:
            remedy = "Name a file that `emisbase db backup` wrote."
            raise InputError(Problem(str(path), f"cannot restore it ({error})", remedy)) from None
        _run(db, "psql", "--no-psqlrc", "--single-transaction", "--set=ON_ERROR_STOP=1", f"--command={_CLEAR}", script)
