"""Finding a table or a vector layer inside a zip."""

from __future__ import annotations

import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from emisbase.etl.files.archives import check_expansion
from emisbase.models.support.errors import BadValue, some

VECTOR_SUFFIXES = (".shp", ".gpkg")


def members(path: Path, suffixes: Sequence[str]) -> list[str]:
    """In any folder, but without the hidden copies that macOS adds."""
    check_expansion(path)
    with zipfile.ZipFile(path) as archive:
        names = [PurePosixPath(name) for name in archive.namelist()]
    return [str(name) for name in names if name.suffix.lower() in suffixes and not name.name.startswith(".")]


def zipped_table(path: Path, layer: str | None) -> tuple[str, bytes] | None:
    """The suffix and content of the table in a zip that holds no vector file."""
    names = members(path, (".csv", ".tsv", ".xlsx")) or members(path, (".txt",))
    if not names or members(path, (*VECTOR_SUFFIXES, ".geojson", ".tab", ".gdbtable", ".gml", ".kml", ".fgb")):
        return None
    chosen = [name for name in names if layer in (None, name, Path(name).name, Path(name).stem)]
    if len(chosen) != 1:
        raise BadValue(f"the archive holds {some(names, 20)}", 'Choose one with layer = "NAME".')
    try:
        with zipfile.ZipFile(path) as archive:
            return Path(chosen[0]).suffix.lower(), archive.read(chosen[0])
    except (zipfile.BadZipFile, zlib.error, RuntimeError) as error:
        raise BadValue(f"cannot unpack {chosen[0]} ({error})", "Unpack it yourself, or fetch it again.") from None
