"""From a job's `output` to the files that it writes."""

from __future__ import annotations

import re
import string
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

from emisbase.etl.files.paths import expanded
from emisbase.models.support.errors import BadValue, did_you_mean

_DEFAULT_FOLDER = "out/"


def template_of(output: str | None, folder: Path, default_name: str) -> str:
    """`output` names a file, or a folder for files of the name that the model expects."""
    text = expanded(output or _DEFAULT_FOLDER)
    return f"{text.rstrip('/')}/{default_name}" if text.endswith("/") or (folder / text).is_dir() else text


def placeholders(template: str) -> set[str]:
    try:
        return {name for _, name, _, _ in string.Formatter().parse(template) if name is not None}
    except ValueError as error:
        raise BadValue(f"cannot read output = '{template}' ({error})", "Correct its braces.") from None


def safe_name(text: str) -> str:
    return re.sub(r"[^\w.-]+|^\.+", "_", text)


def filled(template: str, start: datetime, names: Mapping[str, str]) -> str:
    """{date} is YYYYMMDD, or follows a pattern as in {date:%Y-%m-%d}."""
    parts = []
    for text, name, pattern, _ in string.Formatter().parse(template):
        parts.append(text)
        if name == "date":
            parts.append(start.strftime(pattern or "%Y%m%d"))
        elif name and name in names:
            parts.append(safe_name(names[name]))
        elif name is not None:
            raise BadValue(f"output has the unknown placeholder {{{name}}}", did_you_mean(name, ["date", *names]))
    return "".join(parts)


def in_sector_folder(template: str) -> str:
    """Models fix their file names, so each sector gets a folder unless the name holds {sector}."""
    folder, slash, name = template.rpartition("/")
    return template if "sector" in placeholders(template) else f"{folder}{slash}{{sector}}/{name}"
