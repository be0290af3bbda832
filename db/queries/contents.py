"""Looking up what a release holds by name: its proxies and its regions."""

from __future__ import annotations

from typing import Any

from emisbase.db.connection import Database
from emisbase.db.queries.releases import Release


def proxy_datasets(db: Database, release: Release) -> list[dict[str, Any]]:
    """As `prepare_surrogates` takes them. Several may share a name."""
    query = (
        "SELECT proxy.*, key FROM core.release_dataset JOIN input.proxy USING (dataset_id) "
        "JOIN input.dataset ON id = dataset_id WHERE release_id = %(release)s ORDER BY dataset_id"
    )
    return [row._asdict() for row in db.rows(query, **release.parameters)]


def region_codes(db: Database, release: Release) -> dict[str, str]:
    """Each region's code, by every upper-case spelling of it."""
    query = "SELECT alias, region FROM core.region_alias WHERE geography_id = %(geography)s"
    return dict(db.rows(query, **release.parameters))
