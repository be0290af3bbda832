"""The many ways to write one unit."""

from __future__ import annotations

import re
import unicodedata

_YEARS = "years?|yrs?|y|a|annum|año|ano|an|année|anno|jahr|jaar|rok|år"
PER_YEAR = re.compile(
    rf"(\s*/\s*|\s+(per|pro|par|por)\s+)({_YEARS})\b\.?|\s+({_YEARS})-1|\s+p\.? ?a\b\.?", re.IGNORECASE
)
"""To be sought in plain text."""


def plain(unit: str) -> str:
    """Without brackets round it, raised or lowered characters, and signs of multiplication: [kg·h⁻¹] is kg h-1."""
    text = re.sub(r"[\u2212\u2013]", "-", unicodedata.normalize("NFKC", unit)).strip()
    text = re.sub(r"^[(\[]([^()\[\]]*)[)\]]$", r"\1", text)
    text = re.sub(r"(?:\^|\*\*)[({]?(-?\d)[)}]?", r"\1", text)
    return " ".join(re.sub(r"[·⋅*.](?=[A-Za-z]+-\d)", " ", text).split())


def multiple_of(unit: str) -> tuple[float, str]:
    """'1000 t' and 'thousand t' give 1000 and 't'."""
    match = re.fullmatch(r"(?:1[ ,.]?000 ?|thousands? |(millions?) )(?:of )?(\D.*)", unit, re.IGNORECASE)
    return (1, unit) if match is None else (1e6 if match[1] else 1e3, match[2])


def with_slashes(unit: str) -> str:
    """Plain, and with 'kg h-1' and 'kg per h' as 'kg/h'."""
    return re.sub(r" (\w+)-1\b| per (\w+)", r"/\1\2", plain(unit), flags=re.IGNORECASE)
