"""Finding PostgreSQL's programs on this machine."""

from __future__ import annotations

import os
import re
import shutil
import sys
from pathlib import Path

from emisbase.models.support.errors import EmisbaseError

_USUAL_FOLDERS = (
    "usr/lib/postgresql/*/bin",
    "usr/pgsql-*/bin",
    "opt/homebrew/opt/postgresql*/bin",
    "usr/local/opt/postgresql*/bin",
    "Applications/Postgres.app/Contents/Versions/*/bin",
)
_HOMEBREW_FOLDERS = (Path("/opt/homebrew"), Path("/usr/local"))


def _candidates() -> list[Path]:
    """The folders that may hold the server's programs, in the order in which they are preferred."""
    if chosen := os.environ.get("EMISBASE_PG_BIN"):
        return [Path(chosen)]
    initdb = shutil.which("initdb")
    on_path = [Path(initdb).resolve().parent] if initdb else []
    usual = [folder for pattern in _USUAL_FOLDERS for folder in Path("/").glob(pattern)]
    newest_first = sorted(usual, key=lambda folder: [int(number) for number in _numbers_in(folder)], reverse=True)
    return [Path(sys.prefix) / "bin", *on_path, *newest_first]


def _numbers_in(folder: Path) -> list[str]:
    """The numbers in a path, among which is the server's version, as in /usr/lib/postgresql/15/bin."""
    return re.findall(r"\d+", str(folder))


def _has_postgis(folder: Path) -> bool:
    """Whether PostGIS is installed for the server whose programs are in this folder."""
    prefix = folder.parent
    shares = [
        prefix / "share",
        *prefix.glob("share/postgresql*"),
        Path("/usr/share/postgresql") / prefix.name,
        *(brew / "share" / prefix.name for brew in _HOMEBREW_FOLDERS),
        *(brew / "share" / prefix.parent.name for brew in _HOMEBREW_FOLDERS),
    ]
    return any((share / "extension" / "postgis.control").exists() for share in shares)


def _install_command() -> str:
    if os.environ.get("CONDA_PREFIX"):
        return "conda install -c conda-forge postgresql postgis"
    if sys.platform == "darwin":
        return "brew install postgresql postgis"
    if shutil.which("dnf"):
        return "sudo dnf install postgresql-server postgis"
    return "sudo apt-get install postgresql postgresql-postgis"


def server_folder(major: str | None = None) -> Path:
    """The folder of a PostgreSQL server that has PostGIS, of the given major version if several are installed."""
    found = [folder for folder in _candidates() if (folder / "initdb").exists() and _has_postgis(folder)]
    if not found:
        raise EmisbaseError(
            f"PostgreSQL with PostGIS was not found. Install it with `{_install_command()}`, name the folder of its "
            "programs in EMISBASE_PG_BIN, or name a shared server in EMISBASE_DATABASE_URL."
        )
    return next((folder for folder in found if major in _numbers_in(folder)), found[0])


def client_program(name: str, major: str) -> str:
    """The path of a program such as pg_dump: the server's own, or on a machine with no server the one on the PATH."""
    try:
        return str(server_folder(major) / name)
    except EmisbaseError:
        if found := shutil.which(name):
            return found
        raise
