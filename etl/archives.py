"""Limits on what a zip may expand to."""

from __future__ import annotations

import zipfile
from pathlib import Path

from emisbase.models.errors import BadValue

MOST_EXPANDED_BYTES = 50 * 2**30


def check_expansion(path: Path, most_bytes: int = MOST_EXPANDED_BYTES) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except zipfile.BadZipFile as error:
        raise BadValue(f"the archive is damaged ({error})", "Fetch or save it again.") from None
    if size > most_bytes:
        raise BadValue(f"it expands to {size / 2**30:.1f} GiB", f"The limit is {most_bytes / 2**30:g} GiB; split it.")
