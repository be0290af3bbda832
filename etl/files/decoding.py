"""From a file's bytes to text."""

from __future__ import annotations

import codecs
import re
import unicodedata

from emisbase.models.support.errors import BadValue

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
ASSUMED_ENCODING = "It is not UTF-8 and was read as Windows-1252; set `encoding` if names look wrong."
# Byte-order marks of joined files, and the zero-width spaces and direction marks of pasted text.
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\u00ad]")
# Other spaces, and full-width letters and digits; not punctuation, which might become a separator or a quote.
_WIDE = re.compile("[\u00a0\u2007\u2009\u202f\u3000\uff08\uff09\uff0d-\uff19\uff21-\uff3b\uff3d\uff41-\uff5a]")
_REMEDY = 'Save it as UTF-8, or state its encoding, as in encoding = "cp1250".'


def decode(data: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """The text, and whether Windows-1252 had to be assumed."""
    encoding = marked_encoding(data, encoding)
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
        if "\ufffd" in text and "\0" not in text:
            line = text.count("\n", 0, text.index("\ufffd")) + 1
            raise BadValue(f"line {line} is neither UTF-8 nor Windows-1252", _REMEDY) from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise BadValue(f"this is not a text file, as line {line} holds a NUL character", _REMEDY)
    return composed(text).rstrip("\x1a"), assumed


def composed(text: str) -> str:
    """Text that looks the same made the same: accents joined to their letters, plain spaces, nothing invisible."""
    if text.isascii():
        return text
    text = _WIDE.sub(lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text))


def marked_encoding(data: bytes, stated: str | None) -> str | None:
    """A byte-order mark beats the stated encoding."""
    return next((name for mark, name in _MARKS if data.startswith(mark)), stated) or _unmarked_utf16(data)


def _unmarked_utf16(data: bytes) -> str | None:
    """Latin text in UTF-16 has a zero in every other byte."""
    head = data[:400]
    for name, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if zeros and zeros.count(0) > 0.7 * len(zeros):
            return name
    return None
