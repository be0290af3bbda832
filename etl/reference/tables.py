"""The reference tables that come with emisbase. They are read like any input, and are part of every release."""

from __future__ import annotations

import csv
from functools import cache
from pathlib import Path

from emisbase.etl.files.paths import digest
from emisbase.models.support.sector_codes import SectorCode, SectorTree

FOLDER = Path(__file__).parent
# Each is a file in FOLDER that is named after its kind.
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
KINDS_FOR_ROADS = ("road_coefficients", "fleets")
# An assignment of a higher tier beats any of a lower one.
BUILT_IN_TIER, IMPLIED_TIER, USER_TIER = 0, 1, 2


def reference_rows(name: str) -> list[dict[str, str]]:
    """A reference table's rows, without the comment lines that give its sources."""
    with (FOLDER / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(line for line in file if not line.startswith("#")))


@cache
def edition() -> str:
    """Readers draw on these tables, so every dataset depends on their content."""
    return "".join(map(digest, sorted(FOLDER.glob("*.csv"))))


@cache
def sector_tree() -> SectorTree:
    return SectorTree(
        SectorCode(row["code"], row["parent"] or None, row["name"], row["memo"] == "yes", row["caution"] or None)
        for row in reference_rows("sectors")
    )
