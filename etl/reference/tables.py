"""The built-in tables that every release holds, and the tree of sector codes."""

from __future__ import annotations

import csv
from functools import cache
from pathlib import Path

from emisbase.etl.files.paths import digest
from emisbase.models.support.sector_codes import SectorCode, SectorTree

FOLDER = Path(__file__).parent
SECTOR_CODES = FOLDER / "sectors.csv"
# Each of these kinds of input has a file of its name in FOLDER.
KINDS_BUILT_IN = (
    "month_profiles",
    "week_profiles",
    "hour_profiles",
    "weather_profiles",
    "vertical_profiles",
    "speciation_profiles",
    "compositions",
    "compounds",
    "species_mapping",
    "assignments",
)
# An assignment of a higher tier beats any of a lower one.
BUILT_IN_TIER, IMPLIED_TIER, USER_TIER = 0, 1, 2


def packaged_rows(path: Path) -> list[dict[str, str]]:
    """The rows of a packaged table, without its comment lines. Emissions are computed from stored tables instead."""
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(line for line in file if not line.startswith("#")))


def packaged_source(path: Path) -> str:
    """The comment lines of a packaged table, which name its publication."""
    lines = path.read_text(encoding="utf-8").splitlines()
    return " ".join(line.lstrip("# ") for line in lines if line.startswith("#"))


@cache
def sector_codes_digest() -> str:
    """Readers translate sector codes, so every dataset depends on this table."""
    return digest(SECTOR_CODES)


@cache
def sector_tree() -> SectorTree:
    return SectorTree(
        SectorCode(row["code"], row["parent"] or None, row["name"], row["memo"] == "yes", row["caution"] or None)
        for row in packaged_rows(SECTOR_CODES)
    )
