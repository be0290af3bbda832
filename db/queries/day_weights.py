"""The cache of day weights that were derived from the weather."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from emisbase.db.connection import Database
from emisbase.db.pg_arrays import INT, REAL, from_binary, to_binary
from emisbase.models.temporal.weather import Series


def cached_day_weights(db: Database, key: str, profile: str, year: int, compute: Callable[[], Series]) -> Series:
    """A profile's weights from the cache, which `compute` fills if need be.

    The values are (2, day, weather point): first the weights, then those to normalise them by.
    """
    find = "SELECT id FROM cache.day_profile WHERE key = %(key)s"
    profile_id = db.value(find, key=key)
    if profile_id is None:
        with db.alone(f"day weights {key}"):
            profile_id = db.value(find, key=key) or _store(db, key, profile, year, compute())
    points = db.value("SELECT array_send(sites) FROM cache.day_profile WHERE id = %(id)s", id=profile_id)
    query = (
        "SELECT array_send(weights), array_send(usual_weights) FROM cache.day_weight "
        "WHERE day_profile_id = %(id)s ORDER BY site"
    )
    by_point = [
        [from_binary(own, REAL), from_binary(usual or own, REAL)] for own, usual in db.packed_rows(query, id=profile_id)
    ]
    values = np.ascontiguousarray(np.array(by_point, float).transpose(1, 2, 0))
    return Series(from_binary(points, INT).astype(np.int64), values)


def _store(db: Database, key: str, profile: str, year: int, weights: Series) -> int:
    profile_id = db.value(
        "INSERT INTO cache.day_profile (key, profile, year, sites) "
        "VALUES (%(key)s, %(profile)s, %(year)s, %(points)s) RETURNING id",
        key=key,
        profile=profile,
        year=year,
        points="{" + ",".join(map(str, weights.point.tolist())) + "}",
    )
    # Only a forecast is normalised by other weights than its own.
    same = np.array_equal(*weights.values)
    rows = (
        (profile_id, point, to_binary(own, REAL), None if same else to_binary(usual, REAL))
        for point, (own, usual) in enumerate(weights.values.transpose(2, 0, 1))
    )
    types = {"day_profile_id": "int4", "site": "int4", "weights": "bytea", "usual_weights": "bytea"}
    db.copy_binary("cache.day_weight", types, rows)
    return profile_id
