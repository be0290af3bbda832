"""How each crop's area in a region is shared among the soil classes that its emission factors depend on."""

from __future__ import annotations

from emisbase.db.queries.surrogates import WORLD, prepare_surrogates, release_proxies
from emisbase.etl.inventory.build import Build
from emisbase.sql import script


def store_soil_shares(build: Build) -> None:
    """The reader made a proxy of the crop's land in each class. The shares are those of that land in the region."""
    db, release = build.db, build.release
    soils = set(db.run("SELECT DISTINCT dataset_id, soil FROM input.activity WHERE soil IS NOT NULL"))
    proxies = [proxy for proxy in release_proxies(db, release) if (proxy.dataset_id, proxy.name) in soils]
    if proxies:
        surrogates = prepare_surrogates(db, release, proxies, WORLD, None, build.journal)
        db.run(
            script("sectors/crops/soil_shares"),
            proxies=[surrogate.proxy.name for surrogate in surrogates],
            surrogates=[surrogate.id for surrogate in surrogates],
            **release.parameters,
        )
