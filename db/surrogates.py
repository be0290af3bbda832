"""Building spatial surrogates in SQL, and finding them in the cache."""

from __future__ import annotations

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from typing import Any, NamedTuple

from emisbase.db.connection import Database, content_key
from emisbase.db.releases import Release
from emisbase.models.grid import Grid
from emisbase.models.journal import Journal
from emisbase.models.proxy_rule import AREA
from emisbase.sql import script

# Raise this when the SQL changes its result, so that cached surrogates are not used.
_METHOD_VERSION = 1
_LONLAT_SRID = 4326
_MOST_CONNECTIONS = 4
_CUT = {"area": "polygons", "pixels": "polygons", "polygons": "polygons", "lines": "lines", "points": "points"}


class Surrogate(NamedTuple):
    proxy: str
    id: int


def registered_srid(db: Database, *, proj: str = "", wkt: str = "") -> int:
    with db.alone("srid"):
        return db.value(script("surrogates/register_srid"), proj=proj, wkt=wkt)


def grid_parameters(db: Database, grid: Grid) -> dict[str, object]:
    """What the SQL files need to know of a grid."""
    projection = grid.projection
    # A grid round the earth has no outside in x; its columns wrap instead.
    beyond = grid.nx if grid.circles_the_earth else 0
    return {
        "srid": _LONLAT_SRID if projection.name == "latlon" else registered_srid(db, proj=projection.proj_string),
        **{name: getattr(grid, name) for name in ("x0", "y0", "dx", "dy", "nx", "ny")},
        "period": projection.x_period,
        "cone": projection.cone,
        "circles": grid.circles_the_earth,
        "first_col": -max(beyond, 1),
        "last_col": grid.nx + beyond,
        "reach": "{" + ":".join(f'"SRID=4326;LINESTRING({w} {s},{e} {n})"' for w, s, e, n in grid.reach()) + "}",
    }


def prepare_surrogates(
    db: Database, release: Release, grid: Grid, polygon: str | None, journal: Journal
) -> list[Surrogate]:
    """A surrogate for each proxy that the release uses. Missing ones are built on several connections."""
    cells = {name: value for name, value in asdict(grid).items() if name != "layer_tops_m"}
    regions = db.value("SELECT key FROM core.geography WHERE id = %(geography)s", **release.parameters)
    proxies = [row._asdict() for row in db.rows(script("surrogates/needed"), **release.parameters)]
    proxies.append({"name": AREA, "shape": "area", "key": None, "dataset_id": None, "crs": None})
    for proxy in proxies:
        proxy["key"] = content_key(_METHOD_VERSION, cells, regions, proxy["key"], polygon)
    if missing := [proxy for proxy in proxies if _cached(db, proxy["key"]) is None]:
        shared = {**release.parameters, **grid_parameters(db, grid), "grid": cells, "polygon": polygon}

        def build(numbered: tuple[int, dict[str, Any]]) -> None:
            journal.step(f"Surrogate {numbered[0]} of {len(missing)}: {numbered[1]['name']}")
            with Database(db.url) as own:
                _build(own, numbered[1], shared)

        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_CONNECTIONS)) as pool:
            list(pool.map(build, enumerate(missing, 1)))
    return [Surrogate(proxy["name"], _cached(db, proxy["key"])) for proxy in proxies]


def _cached(db: Database, key: str) -> Any:
    return db.value("SELECT id FROM cache.surrogate WHERE key = %(key)s", key=key)


def _build(db: Database, proxy: dict[str, Any], shared: dict[str, object]) -> None:
    raster_srid = registered_srid(db, wkt=proxy["crs"]) if proxy["crs"] else _LONLAT_SRID
    parameters = {**shared, **proxy, "dataset": proxy["dataset_id"], "raster_srid": raster_srid}
    steps = ["begin", f"pieces_{proxy['shape']}", "totals", "select", f"cut_{_CUT[proxy['shape']]}", "store"]
    with db.alone(f"surrogate {proxy['key']}"):
        if _cached(db, proxy["key"]) is None:
            for step in steps:
                db.run(script(f"surrogates/{step}"), **parameters)
