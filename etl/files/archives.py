"""Limits on the size of an input file, as it lies and once it is unpacked."""

from __future__ import annotations

import gzip
import zipfile
import zlib
from functools import lru_cache
from pathlib import Path, PurePath

from emisbase.models.support.errors import BadValue

MIB, GIB = 2**20, 2**30
MOST_EXPANDED_BYTES = 50 * GIB
# Text and workbooks are read into memory whole, unlike NetCDF and rasters.
MOST_TEXT_BYTES = 8 * GIB
# Packed text may expand by this factor, or to this size. Rasters that are mostly empty pack far better.
MOST_TEXT_RATIO, ALWAYS_ALLOWED_BYTES = 200, 256 * MIB
MOST_SETTINGS_BYTES = 64 * MIB
_TEXT = (".csv", ".tsv", ".txt", ".psv", ".json", ".geojson", ".xml", ".xlsx")
_REMEDY = "Split it, or keep only the part that you need."


def check_size(path: Path) -> None:
    """Refuse a file that is too large to read. Whether it can be read at all is for its reader to say."""
    try:
        if not path.is_file():
            return
        status = path.stat()
        if _is_text(path.name):
            check_text_size(path)
        with path.open("rb") as file:
            start = file.read(4)
        if start == b"PK\x03\x04":
            _check_zip(path)
        elif start.startswith(b"\x1f\x8b"):
            _check_gzip(path, status.st_size, status.st_mtime_ns)
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile):
        return


def check_settings_size(path: Path) -> None:
    """For the project file and the text that defines a grid, which is only this large if the wrong file is named."""
    if path.stat().st_size > MOST_SETTINGS_BYTES:
        raise BadValue(f"the text is larger than the limit of {_in_words(MOST_SETTINGS_BYTES)}", "Check the path.")


def check_text_size(path: Path) -> None:
    _check("it has", path.stat().st_size, MOST_TEXT_BYTES, path.name)


def check_expansion(path: Path) -> None:
    try:
        _check_zip(path)
    except zipfile.BadZipFile as error:
        raise BadValue(f"the archive is damaged ({error})", "Fetch or save it again.") from None


def _check_zip(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        check_members(archive, path.stat().st_size, path.name)


def check_members(archive: zipfile.ZipFile, packed_bytes: int, name: str) -> None:
    """The stated sizes can be trusted, as no more than those is ever unpacked."""
    members = archive.infolist()
    _check("it expands to", sum(member.file_size for member in members), MOST_EXPANDED_BYTES, name)
    text_bytes = sum(member.file_size for member in members if _is_text(member.filename))
    _check("its text expands to", text_bytes, _most_text(packed_bytes), name)


@lru_cache(maxsize=1024)
def _check_gzip(path: Path, packed_bytes: int, _changed: int) -> None:
    """A gzip states its size only modulo 4 GiB, so it is unpacked, up to the limit."""
    most_bytes = _most_text(packed_bytes) if _is_text(path.stem) or _is_text(path.name) else MOST_EXPANDED_BYTES
    with gzip.open(path) as file:
        while file.read(16 * MIB):
            _check("it expands to at least", file.tell(), most_bytes, path.name)


def _is_text(name: str) -> bool:
    return PurePath(name).suffix.lower() in _TEXT


def _most_text(packed_bytes: int) -> int:
    return min(max(MOST_TEXT_RATIO * packed_bytes, ALWAYS_ALLOWED_BYTES), MOST_TEXT_BYTES)


def _check(verb: str, size: int, most_bytes: int, name: str) -> None:
    if size > most_bytes:
        fault = f"{name} is too large: {verb} {_in_words(size)}, and its limit is {_in_words(most_bytes)}"
        raise BadValue(fault, _REMEDY)


def _in_words(size: int) -> str:
    return f"{size / GIB:.4g} GiB" if size >= GIB else f"{size / MIB:.4g} MiB"
