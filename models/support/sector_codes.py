"""The sector tree (GNFR, with NFR and SNAP codes beneath it) and the ways that its codes are spelt."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass

from emisbase.models.support.errors import BadValue, did_you_mean

_PREFIX = re.compile(r"^(gnfr(14|19)?|nfr(14|19)?|n14|n19)[\s_:-]+|^(gnfr|nfr)", re.IGNORECASE)
_SNAP = re.compile(r"(?:snap|s)?[\s_-]*(\d[\d. ]*)([a-z]?)", re.IGNORECASE)
_NAMED_GNFR = re.compile(r"([a-p][1-4]?)\s*[_:-]\s*[a-z]{3}.*", re.IGNORECASE)


@dataclass(frozen=True)
class SectorCode:
    code: str
    parent: str | None
    name: str
    memo: bool
    caution: str | None = None


def _squash(text: str) -> str:
    return re.sub(r"[\s._]", "", text).upper()


class SectorTree:
    def __init__(self, sectors: Iterable[SectorCode]) -> None:
        self.sectors = {sector.code: sector for sector in sectors}
        self._spellings = {_squash(code): code for code in self.sectors}
        self._spellings |= dict.fromkeys(("NATIONALTOTAL", "TOTAL", "SUM"), "NT")

    def lineage(self, code: str) -> list[str]:
        """The code, then its parents up to the GNFR sector."""
        parent = self.sectors[code].parent
        return [code, *(self.lineage(parent) if parent else [])]

    def find(self, text: str) -> str | None:
        bare = _PREFIX.sub("", text.strip())
        named = _NAMED_GNFR.fullmatch(bare)
        return self._spellings.get(_squash(named[1] if named else bare)) or self._find_snap(bare)

    def code(self, text: str) -> str:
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
        digits = re.sub(r"(?<=..)(00)+$", "", digits.zfill(len(digits) + len(digits) % 2))
        return self._spellings.get(f"SNAP{digits}{match[2].upper()}")
