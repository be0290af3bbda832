"""Joining a release's region datasets into one tree, which is stored once for each set of them."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd
import shapely

from emisbase.db.connection import Database, content_key
from emisbase.etl.inventory.datasets import Dataset
from emisbase.models.spatial.geography import Geography, Region
from emisbase.models.support.journal import Journal
from emisbase.sql import script


def store_geography(db: Database, datasets: Mapping[int, Dataset], journal: Journal) -> int:
    files = {number: dataset for number, dataset in datasets.items() if dataset.settings.kind == "regions"}
    key = content_key(sorted(dataset.key for dataset in files.values()))
    stored = db.rows("SELECT id, notes FROM core.geography WHERE key = %(key)s", key=key)
    identifier, notes = stored[0] if stored else _store(db, key, _join(db, files))
    journal.extend(notes)
    return identifier


def _join(db: Database, files: Mapping[int, Dataset]) -> Geography:
    rows = db.rows(
        "SELECT dataset_id, ST_AsBinary(geom), code, name, parent, country, subdivision, timezone, parent_stated, line "
        "FROM input.region WHERE dataset_id = ANY (%(datasets)s::int[]) ORDER BY dataset_id, line",
        datasets=list(files),
    )
    return Geography(
        [
            Region(code, shapely.from_wkb(outline), *attributes, files[dataset].name, line)  # type: ignore[call-arg]
            for dataset, outline, code, *attributes, line in rows
        ]
    )


def _store(db: Database, key: str, geography: Geography) -> tuple[int, list[list[str]]]:
    notes = [["note", text] for text in geography.notes]
    identifier = db.value(
        "INSERT INTO core.geography (key, notes) VALUES (%(key)s, %(notes)s) RETURNING id", key=key, notes=notes
    )
    regions = geography.regions
    tables = {
        "core.region": pd.DataFrame(
            [(item.code, item.name, item.country, item.lineage, item.geometry) for item in regions.values()],
            columns=["code", "name", "country", "lineage", "geom"],
        ),
        "core.region_alias": pd.DataFrame(geography.aliases.items(), columns=["alias", "region"]),
        "core.part": pd.DataFrame(
            [
                (part.region, regions[part.region].lineage, part.timezone, part.calendar, part.sliver, part.geometry)
                for part in geography.subregions
            ],
            columns=["region", "lineage", "timezone", "calendar", "sliver", "geom"],
        ),
    }
    for table, rows in tables.items():
        db.copy(table, rows.assign(geography_id=identifier))
    db.run(script("geography/server_aliases"), geography=identifier)
    db.run(script("geography/shards"), geography=identifier)
    return identifier, notes
