"""Finding a table or a vector layer inside a zip."""

from __future__ import annotations

import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from emisbase.etl.files.archives import check_expansion
from emisbase.models.support.errors import BadValue, some

VECTOR_SUFFIXES = (".shp", ".gpkg")
"""The vector files that are sought in every folder of a zip."""

_OTHER_VECTOR_SUFFIXES = (".geojson", ".tab", ".gdbtable", ".gml", ".kml", ".fgb")
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")


class ZippedTable(NamedTuple):
    suffix: str  # in lower case, such as ".csv"
    content: bytes


def members(path: Path, suffixes: Sequence[str]) -> list[str]:
    """Return the names of a zip's files with these suffixes, in any folder, without the hidden copies of macOS."""
    check_expansion(path)
    with zipfile.ZipFile(path) as archive:
        names = [PurePosixPath(name) for name in archive.namelist()]
    return [str(name) for name in names if name.suffix.lower() in suffixes and not name.name.startswith(".")]


def zipped_table(path: Path, layer: str | None) -> ZippedTable | None:
    """Return a zip's only table, or the one that `layer` names. Return None if it holds a vector file, or no table."""
    # Beside another table, a .txt file is likely to be its notes.
    names = members(path, _TABLE_SUFFIXES) or members(path, (".txt",))
    if not names or members(path, VECTOR_SUFFIXES + _OTHER_VECTOR_SUFFIXES):
        return None
    chosen = [name for name in names if layer in (None, name, Path(name).name, Path(name).stem)]
    if len(chosen) != 1:
        raise BadValue(f"the archive holds {some(names, most=20)}", 'Choose one with layer = "NAME".')
    name = chosen[0]
    try:
        with zipfile.ZipFile(path) as archive:
            return ZippedTable(Path(name).suffix.lower(), archive.read(name))
    except (zipfile.BadZipFile, zlib.error, RuntimeError) as error:
        raise BadValue(f"cannot unpack {name} ({error})", "Unpack it yourself, or fetch it again.") from None
