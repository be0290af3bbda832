"""The sector tree (GNFR, with NFR and SNAP codes beneath it) and the ways that its codes are spelt."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass

from emisbase.models.support.errors import BadValue, did_you_mean

# The name of a code system before a code, as in 'gnfr_a' or 'NFR14 1A1a'.
_PREFIX = re.compile(r"^(gnfr(14|19)?|nfr(14|19)?|n14|n19)[\s_:-]+|^(gnfr|nfr)", re.IGNORECASE)
# A SNAP code's digits and its optional letter, as in 'SNAP 07.01' or 's7'.
_SNAP = re.compile(r"(?:snap|s)?[\s_-]*(\d[\d. ]*)([a-z]?)", re.IGNORECASE)
# A GNFR code with its name, as in 'A_PublicPower'.
_NAMED_GNFR = re.compile(r"([a-p][1-4]?)\s*[_:-]\s*[a-z]{3}.*", re.IGNORECASE)


@dataclass(frozen=True)
class SectorCode:
    """One sector of the tree."""

    code: str
    parent: str | None
    name: str
    memo: bool  # True for a memo item, which lies outside the national total
    caution: str | None = None  # what to tell a user whose input has this code


def _squash(text: str) -> str:
    return re.sub(r"[\s._]", "", text).upper()


class SectorTree:
    """All sectors by their standard codes, with the means to find one however it is spelt."""

    def __init__(self, sectors: Iterable[SectorCode]) -> None:
        self.sectors = {sector.code: sector for sector in sectors}
        self._spellings = {_squash(code): code for code in self.sectors}
        self._spellings |= dict.fromkeys(("NATIONALTOTAL", "TOTAL", "SUM"), "NT")

    def lineage(self, code: str) -> list[str]:
        """Return the code, and then its parents up to the GNFR sector."""
        parent = self.sectors[code].parent
        return [code, *(self.lineage(parent) if parent else [])]

    def find(self, text: str) -> str | None:
        """Return the standard code for a spelling, or None: 'A_PublicPower' and 'gnfr_a' both give 'A'."""
        bare = _PREFIX.sub("", text.strip())
        named = _NAMED_GNFR.fullmatch(bare)
        return self._spellings.get(_squash(named[1] if named else bare)) or self._find_snap(bare)

    def code(self, text: str) -> str:
        """Return the standard code for a spelling, or raise a BadValue that suggests the nearest."""
        code = self.find(text)
        if code is None:
            raise BadValue(
                f"unknown sector '{text}'",
                "Use a GNFR, NFR or SNAP code, and put your own subdivisions in a `category` column. "
                + did_you_mean(text, self.sectors),
            )
        return code

    def _find_snap(self, text: str) -> str | None:
        match = _SNAP.fullmatch(text)
        if match is None:
            return None
        digits = re.sub(r"\D", "", match[1])
        # Spreadsheets drop the leading zero, and a group may be written with trailing zeros.
        digits = digits.zfill(len(digits) + len(digits) % 2)
        digits = re.sub(r"(?<=..)(00)+$", "", digits)
        return self._spellings.get(f"SNAP{digits}{match[2].upper()}")
