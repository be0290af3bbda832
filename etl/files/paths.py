"""Paths in a project file: relative to it, with ${VARIABLES} and wildcards."""

from __future__ import annotations

import glob
import hashlib
import os
import re
import unicodedata
from functools import lru_cache
from pathlib import Path

from emisbase.etl.files.archives import check_size
from emisbase.models.support.errors import BadValue, did_you_mean

_SIDECARS = {".shp": (".dbf", ".prj", ".shx", ".cpg"), ".tab": (".dat", ".map", ".id"), ".bil": (".hdr", ".prj")}
# What TOML makes of the backslashes in "data\totals.csv".
_WINDOWS_SEPARATORS = str.maketrans({"\\": "/", "\b": "/b", "\t": "/t", "\n": "/n", "\f": "/f", "\r": "/r"})
_LARGE_BYTES = 10_000_000
_RASTER_SIDECARS = (".prj", ".tfw", ".wld")


def expanded(text: str) -> str:
    def value(match: re.Match[str]) -> str:
        if match[1] not in os.environ:
            raise BadValue(f"the path '{text}' uses ${{{match[1]}}}, which is not set", f"Set {match[1]}.")
        return os.environ[match[1]]

    return os.path.expanduser(re.sub(r"\$\{(\w+)\}", value, text.translate(_WINDOWS_SEPARATORS)))  # noqa: PTH111


def find_files(folder: Path, pattern: str) -> list[Path]:
    text = expanded(pattern)
    # Names that come from macOS have their accents as separate characters.
    for spelling in (text, unicodedata.normalize("NFD", text)):
        if found := [folder / spelling] if (folder / spelling).exists() else _matching(folder, spelling):
            for path in found:
                check_size(path)
            return found
    raise BadValue(f"no file matches '{pattern}' (looked for {folder / text})", _path_remedy(folder, text))


def _matching(folder: Path, pattern: str) -> list[Path]:
    """Without the lock file that Excel keeps beside an open workbook."""
    names = sorted(glob.glob(pattern, root_dir=folder, recursive=True))  # noqa: PTH207
    return [folder / name for name in names if not Path(name).name.startswith("~$")]


def _path_remedy(folder: Path, text: str) -> str:
    if re.match(r"[A-Za-z]:/", text):
        return "That is a Windows drive: give the path on this machine, or from the project file."
    beside = [path.name for path in (folder / text).parent.glob("*")]
    nearest = did_you_mean(Path(text).name, beside)
    return f"{nearest} Correct the path." if nearest.endswith("?") else "Correct the path."


def find_file(folder: Path, pattern: str) -> Path:
    found = find_files(folder, pattern)
    if len(found) > 1:
        raise BadValue(f"{len(found)} files match '{pattern}'", "Name one.")
    return found[0]


def shown(path: Path, folder: Path) -> str:
    """A path as messages give it: from the project's folder, if it lies there."""
    return str(path.relative_to(folder) if path.is_relative_to(folder) else path)


def digest(path: Path) -> str:
    """SHA-256 of a file with the side files that GDAL reads along with it, or of a folder's files."""
    if path.is_dir():
        files = sorted(file for file in path.rglob("*") if file.is_file())
    else:
        suffixes = _SIDECARS.get(path.suffix.lower(), _RASTER_SIDECARS)
        sides = [path.with_suffix(spelling) for suffix in suffixes for spelling in (suffix, suffix.upper())]
        files = [path, *(side for side in [*sides, Path(f"{path}.aux.xml")] if side.exists())]
        # While a GIS has a GeoPackage open, saved edits lie in its write-ahead log.
        files += [log for log in [Path(f"{path}-wal")] if log.exists() and log.stat().st_size]
        if path.suffix.lower() == ".vrt":
            names = re.findall(r"<S(?:ourceFilename|rcDataSource)[^>]*>([^<]+)<", path.read_text(errors="replace"))
            files += [path.parent / name for name in names if (path.parent / name).is_file()]
    whole = hashlib.sha256()
    for file in files:
        try:
            status = file.stat()
            whole.update(_file_digest(file, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
        except OSError as error:
            raise BadValue(f"cannot read {file.name}: {error.strerror}", "Check the file's permissions.") from None
    return whole.hexdigest()


def _file_digest(file: Path, size: int, *changed: int) -> bytes:
    """A load and its exports each ask for it, so that of a large file is remembered until the file changes."""
    return (_remembered if size > _LARGE_BYTES else _remembered.__wrapped__)(file, size, *changed)


@lru_cache(maxsize=4096)
def _remembered(file: Path, *_state: int) -> bytes:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").digest()
