"""The many ways to write one unit."""

from __future__ import annotations

import re
import unicodedata

_YEARS = "years?|yrs?|y|a|annum|año|ano|an|année|anno|jahr|jaar|rok|år"
PER_YEAR = re.compile(
    rf"(\s*/\s*|\s+(per|pro|par|por)\s+)({_YEARS})\b\.?|\s+({_YEARS})-1|\s+p\.? ?a\b\.?", re.IGNORECASE
)
"""Finds 'per year' in a unit that `plain` has tidied: '/yr', ' pro Jahr', ' a-1' or ' p.a.'."""


def plain(unit: str) -> str:
    """Return a unit in plain characters, with single spaces: '[kg·h⁻¹]' becomes 'kg h-1'."""
    text = unicodedata.normalize("NFKC", unit)  # raised and lowered characters
    text = re.sub(r"[\u2212\u2013]", "-", text).strip()  # minus signs and dashes
    text = re.sub(r"^[(\[]([^()\[\]]*)[)\]]$", r"\1", text)  # brackets round the whole unit
    text = re.sub(r"(?:\^|\*\*)[({]?(-?\d)[)}]?", r"\1", text)  # powers, as in h^-1 or m**2
    text = re.sub(r"[·⋅*.](?=[A-Za-z]+-\d)", " ", text)  # signs of multiplication
    return " ".join(text.split())


def multiple_of(unit: str) -> tuple[float, str]:
    """Split a leading multiple off a unit: '1000 t' and 'thousand t' give (1000, 't'), and 't' gives (1, 't')."""
    match = re.fullmatch(r"(?:1[ ,.]?000 ?|thousands? |(millions?) )(?:of )?(\D.*)", unit, re.IGNORECASE)
    if match is None:
        return 1, unit
    million, bare_unit = match.groups()
    return (1e6 if million else 1e3), bare_unit


def with_slashes(unit: str) -> str:
    """Return a unit as `plain` does, and with 'kg h-1' or 'kg per h' written as 'kg/h'."""
    return re.sub(r" (\w+)-1\b| per (\w+)", r"/\1\2", plain(unit), flags=re.IGNORECASE)
