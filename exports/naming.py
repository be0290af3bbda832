"""From a job's `output` to the names of its files, by way of a template such as 'out/emis_{grid}_{date}.ncf'."""

from __future__ import annotations

import re
import string
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

from emisbase.etl.files.paths import expanded
from emisbase.models.support.errors import BadValue, did_you_mean

_DEFAULT_FOLDER = "out/"
_DEFAULT_DATE_PATTERN = "%Y%m%d"


def template_of(output: str | None, project_folder: Path, default_name: str) -> str:
    """Return the template for a job's files. If `output` names a folder, they get the name that the model expects."""
    path = expanded(output or _DEFAULT_FOLDER)
    is_folder = path.endswith("/") or (project_folder / path).is_dir()
    return f"{path.rstrip('/')}/{default_name}" if is_folder else path


def placeholders(template: str) -> set[str]:
    """Return the names that stand in braces in a template."""
    try:
        return {name for _, name, _, _ in string.Formatter().parse(template) if name is not None}
    except ValueError as error:
        raise BadValue(f"cannot read output = '{template}' ({error})", "Correct its braces.") from None


def safe_name(text: str) -> str:
    """Make a text fit for a file name: leading dots, and characters such as slashes and blanks, become '_'."""
    return re.sub(r"[^\w.-]+|^\.+", "_", text)


def filled(template: str, start: datetime, values: Mapping[str, str]) -> str:
    """Fill in a template's placeholders. {date} is `start` as YYYYMMDD, or follows a pattern as in {date:%Y-%m-%d}."""
    texts = []
    for literal, name, pattern, _ in string.Formatter().parse(template):
        texts.append(literal)
        if name == "date":
            texts.append(start.strftime(pattern or _DEFAULT_DATE_PATTERN))
        elif name and name in values:
            texts.append(safe_name(values[name]))
        elif name is not None:
            raise BadValue(f"output has the unknown placeholder {{{name}}}", did_you_mean(name, ["date", *values]))
    return "".join(texts)


def in_sector_folder(template: str) -> str:
    """Return a template that keeps the sectors' files apart.

    Models fix their file names, so 'out/a.nc' becomes 'out/{sector}/a.nc'. A template with {sector} stays as it is.
    """
    if "sector" in placeholders(template):
        return template
    folder, slash, name = template.rpartition("/")
    return f"{folder}{slash}{{sector}}/{name}"
