"""From a project file, as an editor saved it, to its TOML tables."""

from __future__ import annotations

import re
import tomllib
from pathlib import Path
from typing import Any

from emisbase.etl.files.archives import check_settings_size
from emisbase.etl.files.decoding import decode
from emisbase.models.support.errors import BadValue, InputError, Problem
from emisbase.models.support.journal import LOGGER

# Comments and single-quoted text are matched only to be passed over.
_TEXTS = re.compile(r"""#.*|'[^'\n]*'|"[^"\n]*\"""")


def read_toml(path: Path) -> dict[str, Any]:
    try:
        check_settings_size(path)
        text, assumed = decode(path.read_bytes())
    except OSError as error:
        remedy = "Name a project file with --project, or start one with `emisbase init DIR`."
        raise InputError(Problem(str(path), f"cannot read it: {error.strerror}", remedy)) from None
    except BadValue as error:
        # A project file has nowhere to state its encoding.
        remedy = "Save it as UTF-8." if "encoding" in error.remedy else error.remedy
        raise InputError(Problem(path.name, error.message, remedy)) from None
    if assumed:
        LOGGER.warning("%s is not UTF-8 and was read as Windows-1252.", path.name)
    if re.search(r"\\(u|U0000)0000", text):
        raise InputError(Problem(path.name, r"it holds \u0000, which no text in the database may", "Remove it."))
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        text = _TEXTS.sub(_with_plain_backslashes, text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explained(error, text.split("\n"), path.name)) from None


def _with_plain_backslashes(match: re.Match[str]) -> str:
    """Text that TOML refuses for its backslashes is a Windows path."""
    try:
        tomllib.loads(f"text = {match[0]}" if match[0].startswith('"') else "")
    except tomllib.TOMLDecodeError:
        return match[0].replace("\\", "\\\\")
    return match[0]


def _explained(error: tomllib.TOMLDecodeError, lines: list[str], file: str) -> Problem:
    place = re.search(r"line (\d+), column (\d+)", str(error))
    line = lines[int(place[1]) - 1] if place else ""
    culprit = line[int(place[2]) - 1 :][:1] if place else ""
    if culprit and culprit in "\u2018\u2019\u201c\u201d\u201e\u00ab\u00bb":
        remedy = "Replace the curly quotes with straight ones."
    elif not culprit.isascii():
        remedy = f"Remove the character {culprit!a}, or put the text in quotes."
    elif re.search(r"=\s*-?\d+,\d", line):
        remedy = "Write numbers with a decimal point, and with no thousands separator."
    else:
        remedy = "Correct it. Text needs quotes, and a key or a [table] may come only once."
    return Problem(file, f"not valid TOML: {error}", remedy, int(place[1]) if place else None)
