"""Limits on the size of an input file, as it is stored and once it is unpacked."""

from __future__ import annotations

import gzip
import zipfile
import zlib
from functools import lru_cache
from pathlib import Path, PurePath

from emisbase.models.support.errors import BadValue

MIB = 2**20
GIB = 2**30
MOST_EXPANDED_BYTES = 50 * GIB
# Text and workbooks are read into memory whole, unlike NetCDF and rasters.
MOST_TEXT_BYTES = 8 * GIB
# Packed text may expand by this factor. Rasters that are mostly empty pack far better, so they have no such limit.
MOST_TEXT_RATIO = 200
# Packed text may expand to this size, whatever the factor.
ALWAYS_ALLOWED_BYTES = 256 * MIB
MOST_SETTINGS_BYTES = 64 * MIB

# The first bytes of a file, which show its format whatever it is named.
ZIP_SIGNATURE = b"PK\x03\x04"
_GZIP_SIGNATURE = b"\x1f\x8b"

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".psv", ".json", ".geojson", ".xml", ".xlsx")
_GZIP_CHUNK_BYTES = 16 * MIB


def check_size(path: Path) -> None:
    """Refuse a file that is too large to read. Whether it can be read at all is for its reader to say."""
    try:
        if not path.is_file():
            return
        status = path.stat()
        if _is_text(path.name):
            check_text_size(path)
        with path.open("rb") as file:
            signature = file.read(len(ZIP_SIGNATURE))
        if signature == ZIP_SIGNATURE:
            _check_zip(path)
        elif signature.startswith(_GZIP_SIGNATURE):
            _check_gzip(path, status.st_size, status.st_mtime_ns)
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile):
        return


def check_settings_size(path: Path) -> None:
    """Refuse a project file, or the text that defines a grid, that is so large that it must be the wrong file."""
    if path.stat().st_size > MOST_SETTINGS_BYTES:
        raise BadValue(f"the text is larger than the limit of {_in_words(MOST_SETTINGS_BYTES)}", "Check the path.")


def check_text_size(path: Path) -> None:
    """Refuse a text file or a workbook that is too large to read into memory."""
    _check_limit(path.name, "it has", path.stat().st_size, MOST_TEXT_BYTES)


def check_expansion(path: Path) -> None:
    """Refuse a zip that is damaged, or that unpacks to too much."""
    try:
        _check_zip(path)
    except zipfile.BadZipFile as error:
        raise BadValue(f"the archive is damaged ({error})", "Fetch or save it again.") from None


def check_members(archive: zipfile.ZipFile, packed_bytes: int, name: str) -> None:
    """Refuse an open zip that unpacks to too much. Its stated sizes can be trusted, as no more is ever unpacked."""
    members = archive.infolist()
    all_bytes = sum(member.file_size for member in members)
    _check_limit(name, "it expands to", all_bytes, MOST_EXPANDED_BYTES)
    text_bytes = sum(member.file_size for member in members if _is_text(member.filename))
    _check_limit(name, "its text expands to", text_bytes, _most_text_bytes(packed_bytes))


def _check_zip(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        check_members(archive, path.stat().st_size, path.name)


@lru_cache(maxsize=1024)
def _check_gzip(path: Path, packed_bytes: int, _modified_ns: int) -> None:
    """Refuse a gzip that unpacks to too much. `_modified_ns` is in the cache's key, so a changed file is checked again.

    A gzip states its size only modulo 4 GiB, so it is unpacked, up to the limit.
    """
    holds_text = _is_text(path.stem) or _is_text(path.name)
    most_bytes = _most_text_bytes(packed_bytes) if holds_text else MOST_EXPANDED_BYTES
    with gzip.open(path) as file:
        while file.read(_GZIP_CHUNK_BYTES):
            _check_limit(path.name, "it expands to at least", file.tell(), most_bytes)


def _is_text(name: str) -> bool:
    return PurePath(name).suffix.lower() in _TEXT_SUFFIXES


def _most_text_bytes(packed_bytes: int) -> int:
    """Return the size to which the text in an archive of this size may expand."""
    allowed_bytes = max(MOST_TEXT_RATIO * packed_bytes, ALWAYS_ALLOWED_BYTES)
    return min(allowed_bytes, MOST_TEXT_BYTES)


def _check_limit(name: str, phrase: str, size_bytes: int, most_bytes: int) -> None:
    if size_bytes > most_bytes:
        fault = f"{name} is too large: {phrase} {_in_words(size_bytes)}, and its limit is {_in_words(most_bytes)}"
        raise BadValue(fault, "Split it, or keep only the part that you need.")


def _in_words(size_bytes: int) -> str:
    return f"{size_bytes / GIB:.4g} GiB" if size_bytes >= GIB else f"{size_bytes / MIB:.4g} MiB"
