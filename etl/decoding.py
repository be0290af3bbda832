"""From a file's bytes to text."""

from __future__ import annotations

import codecs
import re

from emisbase.models.errors import BadValue

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_REMEDY = 'Save it as UTF-8, or state its encoding, as in encoding = "cp1250".'


def decode(data: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """The text, and whether Windows-1252 had to be assumed."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _unmarked_utf16(data)
    try:
        text, assumed = data.decode(encoding or "utf-8"), False
    except LookupError:
        raise BadValue(f"unknown encoding '{encoding}'", _REMEDY) from None
    except UnicodeDecodeError as error:
        if encoding:
            raise BadValue(f"byte {error.start} is not valid {encoding}", _REMEDY) from None
        if re.search(r"[\u00c0-\u024f]", data.decode("utf-8", errors="ignore")):
            line = data.count(b"\n", 0, error.start) + 1
            raise BadValue(f"line {line} is not UTF-8, though other text in the file is", _REMEDY) from None
        text, assumed = data.decode("cp1252", errors="replace"), True
    if "\0" in text:
        raise BadValue("this is not a text file", _REMEDY)
    return text.replace("\ufeff", "").rstrip("\x1a"), assumed


def _unmarked_utf16(data: bytes) -> str | None:
    """Latin text in UTF-16 has a zero in every other byte."""
    head = data[:400]
    for name, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if zeros and zeros.count(0) > 0.7 * len(zeros):
            return name
    return None
