"""The annual mass of gridded inventories and natural sources, and what is masked where they overlap."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from emisbase.db.connection import Database
from emisbase.db.queries.contents import region_codes
from emisbase.db.queries.releases import Release
from emisbase.etl.profiles.temporal_allocator import TemporalAllocator
from emisbase.etl.sectors.natural.model import COMPUTED, annual_key
from emisbase.etl.source_grids.inventory import GriddedInventory, gridded_datasets
from emisbase.etl.source_grids.spread import CellGroup
from emisbase.models.support.countries import find_country
from emisbase.models.support.errors import Problems, some
from emisbase.models.support.journal import Journal
from emisbase.models.support.pollutants import mass_in_words
from emisbase.sql import script

_COLUMNS = [
    "sector",
    "category",
    "pollutant",
    "mass_kg",
    "site",
    "part_id",
    "timezone",
    "calendar",
    "country",
    "written_region",
    "covered_by",
    "defaults",
]


def estimate_gridded(db: Database, release: Release, allocator: TemporalAllocator, problems: Problems) -> None:
    datasets = gridded_datasets(db, release)
    for row in datasets:
        with problems.collecting(row.file):
            key = annual_key(db, release, row, allocator) if row.kind in COMPUTED else None
            inventory = GriddedInventory(db, release, row, datasets, allocator.journal, key)
            rows = [
                (
                    *codes,
                    kg,
                    zone.site,
                    zone.part or None,
                    zone.timezone,
                    _calendar(zone),
                    zone.country,
                    zone.country if zone.named else None,
                    list(zone.covered_by),
                    _defaults(row.kind, *codes),
                )
                for (*codes, zone), kg in _by_zone(inventory).items()
            ]
            estimates = pd.DataFrame(rows, columns=_COLUMNS, dtype=object)
            db.copy(
                "estimate",
                estimates.assign(
                    dataset_id=row.dataset_id, line=0, method=row.kind, driver=[key and {"natural": key}] * len(rows)
                ),
            )


def _calendar(zone: CellGroup) -> str | None:
    return zone.country if zone.country and len(zone.country) == 2 else None


def _defaults(kind: str, _sector: str, category: str | None, pollutant: str) -> dict[str, list[str]]:
    if kind == "biogenic" or category in ("isoprene", "monoterpenes", "methanol", "acetone"):
        return {"speciation": [f"biogenic_{category}"]}
    return {"speciation": ["nox_no"]} if pollutant == "NOx" and (kind == "soil_no" or category == "soil") else {}


def _by_zone(inventory: GriddedInventory) -> dict[tuple[Any, ...], float]:
    masses: dict[tuple[Any, ...], float] = defaultdict(float)
    for spread in inventory.spreads(inventory.fields):
        to_zones = spread.to_zones()
        for field in spread.fields:
            kg = spread.kg(field) @ to_zones
            for number in np.flatnonzero(kg).tolist():
                masses[field.sector, field.category, field.pollutant, spread.zones[number]] += kg[number]
    return masses


def combine(db: Database, release: Release, trend_years: int | None, problems: Problems, journal: Journal) -> None:
    """Mask by priority. With `trend_years`, carry inventories of earlier years forward."""
    query = "SELECT file, options FROM core.release_dataset JOIN input.dataset ON id = dataset_id "
    query += "WHERE release_id = %(release)s AND kind = 'gridded'"
    inventories = db.rows(query, **release.parameters)
    known = region_codes(db, release)
    for row in inventories:
        for code in row.options.get("regions", ()):
            if code.upper() not in known and find_country(code) != code.upper():
                problems.add(
                    row.file,
                    f"`regions` names the unknown region '{code}'",
                    "Give a loaded region, or a country's two letters.",
                )
    masked = defaultdict(list)
    for row in db.rows(script("gridded/mask"), **release.parameters):
        masked[row.file, row.reason].append(f"{mass_in_words(row.mass_kg)} of {row.pollutant}")
    for (file, reason), masses in masked.items():
        journal.note(f"{file}: {some(masses, 10)} are {reason}.")
    for row in db.rows(script("gridded/overlaps")) if inventories else ():
        remedy = "Give each a `priority`" if row.gridded else 'Give the latter relation = "replace" or "add"'
        journal.warn(f"{row.file} and {row.other_file} overlap, and both count. {remedy}.")
    carried = db.rows(script("gridded/extrapolate"), span=trend_years, **release.parameters) if trend_years else []
    for row in carried:
        journal.note(f"{row.file} is extrapolated to {release.year} where a trend covers it.")
