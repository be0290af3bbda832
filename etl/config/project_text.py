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

# Comments and single-quoted text are matched only so that a double quote within them is passed over.
_COMMENT_OR_QUOTED_TEXT = re.compile(r"""#.*|'[^'\n]*'|"[^"\n]*\"""")
_ESCAPED_NUL = re.compile(r"\\(u|U0000)0000")
_ERROR_PLACE = re.compile(r"line (?P<line>\d+), column (?P<column>\d+)")
_NUMBER_WITH_COMMA = re.compile(r"=\s*-?\d+,\d")
_CURLY_QUOTES = frozenset("\u2018\u2019\u201c\u201d\u201e\u00ab\u00bb")
_GENERAL_REMEDY = "Correct it. Text needs quotes, and a key or a [table] may come only once."


def read_toml(path: Path) -> dict[str, Any]:
    """Return a project file's tables. Unlike strict TOML, it may have other encodings, and backslashes in paths."""
    text = _read_text(path)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        text = _COMMENT_OR_QUOTED_TEXT.sub(_escape_windows_path, text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(error, text, path.name)) from None


def _read_text(path: Path) -> str:
    """Return the file's text, with Unix line ends."""
    try:
        check_settings_size(path)
        text, encoding_assumed = decode(path.read_bytes())
    except OSError as error:
        remedy = "Name a project file with --project, or start one with `emisbase init DIR`."
        raise InputError(Problem(str(path), f"cannot read it: {error.strerror}", remedy)) from None
    except BadValue as error:
        # A project file has nowhere to state its encoding.
        remedy = "Save it as UTF-8." if "encoding" in error.remedy else error.remedy
        raise InputError(Problem(path.name, error.message, remedy)) from None
    if encoding_assumed:
        LOGGER.warning("%s is not UTF-8 and was read as Windows-1252.", path.name)
    if _ESCAPED_NUL.search(text):
        raise InputError(Problem(path.name, r"it holds \u0000, which no text in the database may", "Remove it."))
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _escape_windows_path(match: re.Match[str]) -> str:
    """Double the backslashes in double-quoted text that TOML refuses, as such text is a Windows path."""
    text = match[0]
    if not text.startswith('"'):
        return text
    try:
        tomllib.loads(f"text = {text}")
    except tomllib.TOMLDecodeError:
        return text.replace("\\", "\\\\")
    return text


def _explain(error: tomllib.TOMLDecodeError, text: str, file: str) -> Problem:
    """Return a syntax error as a problem, with its line number if the error states one."""
    message = f"not valid TOML: {error}"
    place = _ERROR_PLACE.search(str(error))
    if place is None:
        return Problem(file, message, _GENERAL_REMEDY)
    line_number = int(place["line"])
    line = text.split("\n")[line_number - 1]
    column = int(place["column"])
    return Problem(file, message, _remedy(line, character=line[column - 1 : column]), line_number)


def _remedy(line: str, character: str) -> str:
    """Return advice for a line that TOML stopped reading at this character."""
    if character in _CURLY_QUOTES:
        return "Replace the curly quotes with straight ones."
    if not character.isascii():
        return f"Remove the character {character!a}, or put the text in quotes."
    if _NUMBER_WITH_COMMA.search(line):
        return "Write numbers with a decimal point, and with no thousands separator."
    return _GENERAL_REMEDY
