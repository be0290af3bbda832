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


def _candidates() -> list[Path]:
    if chosen := os.environ.get("EMISBASE_PG_BIN"):
        return [Path(chosen)]
    on_path = [Path(found).resolve().parent for found in [shutil.which("initdb")] if found]
    usual = [folder for pattern in _USUAL_FOLDERS for folder in Path("/").glob(pattern)]
    newest_first = sorted(usual, key=lambda folder: [int(n) for n in re.findall(r"\d+", str(folder))], reverse=True)
    return [Path(sys.prefix) / "bin", *on_path, *newest_first]


def _has_postgis(folder: Path) -> bool:
    prefix = folder.parent
    shares = [
        prefix / "share",
        *prefix.glob("share/postgresql*"),
        Path("/usr/share/postgresql") / prefix.name,
        *(Path(brew) / "share" / prefix.name for brew in ("/opt/homebrew", "/usr/local")),
        *(Path(brew) / "share" / prefix.parent.name for brew in ("/opt/homebrew", "/usr/local")),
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
    return next((folder for folder in found if major in re.findall(r"\d+", str(folder))), found[0])


def client_program(name: str, major: str) -> str:
    """A program such as pg_dump, which a machine with no server of its own may still have."""
    try:
        return str(server_folder(major) / name)
    except EmisbaseError:
        if found := shutil.which(name):
            return found
        raise
