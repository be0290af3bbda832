"""Numbers as people write them: with a decimal point or comma, and with or without thousands separators."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

from emisbase.models.support.errors import Ambiguous, BadValue

# A space or an apostrophe between thousands, as in 1 234 or 1'234.
_THOUSANDS_GAP = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(\D|$))")
_EXPONENT = r"(?:[eE][-+]?\d+)?"
# What a number looks like with each decimal mark. The other mark may separate thousands.
_NUMBER_WITH_MARK = {
    ".": re.compile(rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:,\d{{3}})+)(?:\.\d*)?|\.\d+){_EXPONENT}"),
    ",": re.compile(rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:\.\d{{3}})+)(?:,\d*)?|,\d+){_EXPONENT}"),
}
# Most numbers are like -12.5, and can go straight to `float`.
_PLAIN = re.compile(r"-?[0-9]{1,99}(?:\.[0-9]+)?")
# Once this many numbers prove one mark, the rest of the table is not searched.
_ENOUGH_VOTES = 1000


def decimal_mark(texts: Iterable[str], point_is_usual: bool) -> str | None:
    """Return the decimal mark that most of these numbers prove, or None if they prove neither.

    '1,5' proves a comma and '1,234.5' a point; '1,234' and '1.234' prove nothing. Where `point_is_usual`,
    as in a comma-separated file, '1.234' is read with a point unless something proves a comma.
    """
    votes = {".": 0, ",": 0}
    has_doubtful_comma = False
    for text in texts:
        if "," not in text and "." not in text:
            continue
        marks = _possible_marks(_normalised(text.rstrip("% ")))
        if len(marks) == 1:
            votes[marks[0]] += 1
            if votes[marks[0]] == _ENOUGH_VOTES:
                break
        elif len(marks) == 2 and "," in text:
            has_doubtful_comma = True
    if any(votes.values()):
        return max(votes, key=lambda mark: votes[mark])
    return "." if point_is_usual and not has_doubtful_comma else None


def parse_number(text: str, mark: str | None) -> float:
    """Return the number in a text, given the table's decimal mark. With no mark, '1,234' is refused as ambiguous."""
    if mark == "." and _PLAIN.fullmatch(text):
        return float(text)
    numeral = _normalised(text)
    marks = _possible_marks(numeral)
    if not marks:
        raise _not_a_number(text)
    if mark is None and ("," in numeral or "." in numeral):
        raise Ambiguous(
            f"'{text}' could hold a decimal mark or a thousands separator",
            'Add decimal = "," or decimal = "." to this input.',
        )
    if mark and mark not in marks:
        raise BadValue(f"'{text}' does not use the table's decimal mark '{mark}'", "Use one mark throughout.")
    thousands_separator = "." if mark == "," else ","
    number = float(numeral.replace(thousands_separator, "").replace(",", "."))
    if not math.isfinite(number):
        raise BadValue(f"'{text}' is too large", "Correct it.")
    return number


def _normalised(text: str) -> str:
    """Return a numeral with a hyphen for a minus sign or a dash, and with no gaps between its thousands."""
    return _THOUSANDS_GAP.sub("", text.replace("\u2212", "-").replace("\u2013", "-"))


def _possible_marks(numeral: str) -> list[str]:
    """Return the decimal marks with which the numeral is a number: none, one or both."""
    return [mark for mark, pattern in _NUMBER_WITH_MARK.items() if pattern.fullmatch(numeral)]


def _not_a_number(text: str) -> BadValue:
    if text.startswith("="):
        return BadValue(f"the formula '{text}' has no stored result", "Open the file in a spreadsheet, and save it.")
    remedy = "Correct it."
    if not any(character.isdigit() for character in text):
        remedy += f' If it marks a missing value, add missing = "{text}".'
    return BadValue(f"'{text}' is not a number", remedy)
