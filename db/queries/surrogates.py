"""Building spatial surrogates in SQL, and finding them in the cache."""

from __future__ import annotations

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import asdict
from typing import Any, NamedTuple

from emisbase.db.connection import Database, content_key
from emisbase.db.queries.releases import Release
from emisbase.models.spatial.grid import Grid
from emisbase.models.spatial.projections import Projection
from emisbase.models.spatial.proxy_rule import AREA
from emisbase.models.support.journal import Journal
from emisbase.sql import script

# Raise this when the SQL changes its result, so that cached surrogates are not used.
_METHOD_VERSION = 1
_LONLAT_SRID = 4326
# Shapes with up to this many points are clipped quickly. A cell of 0.1 degrees has nine, once its edges can bend.
_PIXEL_POINTS, _CELL_POINTS = 5, 9
_MOST_CONNECTIONS = 4
# The slow shapes, whose SQL takes one lot of the parts.
_SHARED_OUT = ("cells", "pixels", "shapes")
_BY_DIMENSION = ("points", "lines", "polygons")

WORLD = Grid(Projection("latlon"), -180, -90, 360, 180, 1, 1, (1.0,))
"""A grid of one cell, whose surrogates give each part's amount of a proxy and nothing more."""


class Surrogate(NamedTuple):
    """`proxy` is None for the shapes of a dataset of located sources."""

    proxy: str | None
    dataset_id: int | None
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
        "proj": None if projection.name == "latlon" else projection.proj_string,
        **{name: getattr(grid, name) for name in ("x0", "y0", "dx", "dy", "nx", "ny")},
        "period": projection.x_period,
        "cone": projection.cone,
        "circles": grid.circles_the_earth,
        "first_col": -max(beyond, 1),
        "last_col": grid.nx + beyond,
        "reach": "{" + ":".join(f'"SRID=4326;LINESTRING({w} {s},{e} {n})"' for w, s, e, n in grid.reach()) + "}",
    }


def needed_proxies(db: Database, release: Release) -> list[dict[str, Any]]:
    rows = db.rows(script("surrogates/needed"), **release.parameters)
    # A name with # stands for its content, so one dataset that holds it is enough.
    proxies = {(row.name, "#" in row.name or row.dataset_id): row._asdict() for row in rows}.values()
    return [*proxies, {"name": AREA, "shape": "area", "key": None, "dataset_id": None, "crs": None}]


def located_shapes(db: Database, release: Release, datasets: list[int]) -> list[dict[str, Any]]:
    query = (
        "SELECT NULL AS name, 'shapes' AS shape, key, dataset_id, NULL AS crs, file FROM core.release_dataset "
        "JOIN input.dataset ON id = dataset_id WHERE release_id = %(release)s AND id = ANY (%(datasets)s::int[])"
    )
    return [row._asdict() for row in db.rows(query, datasets=datasets, **release.parameters)]


def prepare_surrogates(
    db: Database, release: Release, wanted: list[dict[str, Any]], grid: Grid, polygon: str | None, journal: Journal
) -> list[Surrogate]:
    """Missing ones are built on several connections; during a load, whose rows only it can see, on that one."""
    cells = {name: value for name, value in asdict(grid).items() if name != "layer_tops_m"}
    regions = db.value("SELECT key FROM core.geography WHERE id = %(geography)s", **release.parameters)
    keyed = [
        {
            **item,
            "key": content_key(_METHOD_VERSION, cells, item["name"] and regions, item["key"], item["name"], polygon),
        }
        for item in wanted
    ]
    if missing := [item for item in keyed if _cached(db, item["key"]) is None]:
        shared = {**release.parameters, **grid_parameters(db, grid), "grid": cells, "polygon": polygon}

        cores = 1 if db.in_transaction else min(os.cpu_count() or 1, _MOST_CONNECTIONS)

        def build(number: int, item: dict[str, Any], connection: Database | None = None) -> None:
            journal.step(
                f"Surrogate {number + 1} of {len(missing)}: {(item['name'] or '').partition('#')[0] or item['file']}"
            )
            with nullcontext(connection) if connection else Database(db.url) as chosen:
                _build(chosen, item, shared, max(cores // len(missing), 1))

        if db.in_transaction:
            for number, item in enumerate(missing):
                build(number, item, db)
        else:
            with ThreadPoolExecutor(cores) as pool:
                list(pool.map(build, range(len(missing)), missing))
    return [Surrogate(item["name"], item["dataset_id"], _cached(db, item["key"])) for item in keyed]


def _cached(db: Database, key: str) -> Any:
    return db.value("SELECT id FROM cache.surrogate WHERE key = %(key)s", key=key)


def _build(db: Database, item: dict[str, Any], shared: dict[str, object], connections: int) -> None:
    """Further connections each cut some of the parts, and hand them over, so that one transaction stores them all."""
    raster_srid = registered_srid(db, wkt=item["crs"]) if item["crs"] else _LONLAT_SRID
    lots = connections if item["shape"] in _SHARED_OUT else 1
    parameters = {**shared, **item, "dataset": item["dataset_id"], "raster_srid": raster_srid, "lots": lots}

    def elsewhere(lot: int) -> bytes:
        with Database(db.url) as other, other.transaction():
            _cut_parts(other, parameters | {"lot": lot})
            with other.connection.cursor().copy("COPY built_part TO STDOUT (FORMAT binary)") as rows:
                return b"".join(rows)

    with db.alone(f"surrogate {item['key']}"), ThreadPoolExecutor() as pool:
        if _cached(db, item["key"]) is None:
            others = pool.map(elsewhere, range(1, lots))
            _cut_parts(db, parameters | {"lot": 0})
            for parts in others:
                with db.connection.cursor().copy("COPY built_part FROM STDIN (FORMAT binary)") as rows:
                    rows.write(parts)
            db.run(script("surrogates/store"), **parameters)


def _cut_parts(db: Database, parameters: dict[str, Any]) -> None:
    """Fill the temporary table `built_part`."""
    shape = parameters["shape"]
    parameters["pixel_points"] = _CELL_POINTS if shape == "cells" else _PIXEL_POINTS
    dimensions = range(3) if shape == "shapes" else [_BY_DIMENSION.index(shape) if shape in _BY_DIMENSION else 2]
    db.run(script("surrogates/begin"))
    if "split" in parameters:
        db.run(script("gridded/lattice"), **parameters)
    for dimension in dimensions:
        by_cells = ["by_cells"] if "split" in parameters and shape != "cells" else []
        for step in (f"pieces_{shape}", *by_cells, "totals", "select", f"cut_{_BY_DIMENSION[dimension]}"):
            db.run(script(f"surrogates/{step}"), dimension=dimension, **parameters)
        db.run("TRUNCATE piece")
    db.run(script("surrogates/by_part"))
