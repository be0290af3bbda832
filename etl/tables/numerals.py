"""Numbers as people write them: with a decimal point or comma, and with or without thousands separators."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

from emisbase.models.support.errors import Ambiguous, BadValue

_GROUPING = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(\D|$))")
_EXPONENT = r"(?:[eE][-+]?\d+)?"
_PLAIN = re.compile(r"-?[0-9]{1,99}(?:\.[0-9]+)?")
_ENOUGH_VOTES = 1000
_NUMBER = {
    ".": re.compile(rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:,\d{{3}})+)(?:\.\d*)?|\.\d+){_EXPONENT}"),
    ",": re.compile(rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:\.\d{{3}})+)(?:,\d*)?|,\d+){_EXPONENT}"),
}


def _tidy(text: str) -> str:
    return _GROUPING.sub("", text.replace("\u2212", "-").replace("\u2013", "-"))


def decimal_mark(texts: Iterable[str], point_is_usual: bool) -> str | None:
    """The mark that these numbers prove, or None if they prove neither.

    '1,5' proves a comma and '1,234.5' a point; '1,234' and '1.234' prove nothing. Where `point_is_usual`,
    as in a comma-separated file, '1.234' is read with a point unless something proves a comma.
    """
    votes, doubtful_comma = {".": 0, ",": 0}, False
    for text in texts:
        if "," in text or "." in text:
            fits = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(_tidy(text.rstrip("% ")))]
            if len(fits) == 1:
                votes[fits[0]] += 1
                if votes[fits[0]] == _ENOUGH_VOTES:
                    break
            doubtful_comma |= len(fits) == 2 and "," in text
    if any(votes.values()):
        return max(votes, key=lambda mark: votes[mark])
    return "." if point_is_usual and not doubtful_comma else None


def parse_number(text: str, mark: str | None) -> float:
    if mark == "." and _PLAIN.fullmatch(text):
        return float(text)
    tidy = _tidy(text)
    fits = [candidate for candidate, pattern in _NUMBER.items() if pattern.fullmatch(tidy)]
    if not fits:
        if text.startswith("="):
            raise BadValue(f"the formula '{text}' has no stored result", "Open the file in a spreadsheet, and save it.")
        other = "" if any(map(str.isdigit, text)) else f' If it marks a missing value, add missing = "{text}".'
        raise BadValue(f"'{text}' is not a number", f"Correct it.{other}")
    if mark is None and ("," in tidy or "." in tidy):
        raise Ambiguous(
            f"'{text}' could hold a decimal mark or a thousands separator",
            'Add decimal = "," or decimal = "." to this input.',
        )
    if mark and mark not in fits:
        raise BadValue(f"'{text}' does not use the table's decimal mark '{mark}'", "Use one mark throughout.")
    number = float(tidy.replace(".", "").replace(",", ".") if mark == "," else tidy.replace(",", ""))
    if not math.isfinite(number):
        raise BadValue(f"'{text}' is too large", "Correct it.")
    return number
