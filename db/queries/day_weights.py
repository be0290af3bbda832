"""The cache of day weights that were derived from the weather."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from emisbase.db.connection import Database
from emisbase.db.pg_arrays import INT, REAL, from_binary, to_binary
from emisbase.models.temporal.weather import Series


def cached_day_weights(db: Database, key: str, profile: str, year: int, compute: Callable[[], Series]) -> Series:
    """The values are (2, day, site): the weights, and those to normalise by."""
    query = "SELECT id, array_send(sites) AS sites FROM cache.day_profile WHERE key = %(key)s"
    if not db.rows(query, key=key):
        with db.alone(f"day weights {key}"):
            if not db.rows(query, key=key):
                _store(db, key, profile, year, compute())
    (stored,) = db.rows(query, key=key)
    rows = db.connection.execute(
        "SELECT array_send(weights), array_send(usual_weights) FROM cache.day_weight "
        "WHERE day_profile_id = %s ORDER BY site",
        [stored.id],
        binary=True,
    )
    values = np.array([[from_binary(own, REAL), from_binary(usual or own, REAL)] for own, usual in rows], float)
    return Series(from_binary(stored.sites, INT).astype(np.int64), np.ascontiguousarray(values.transpose(1, 2, 0)))


def _store(db: Database, key: str, profile: str, year: int, weights: Series) -> None:
    number = db.value(
        "INSERT INTO cache.day_profile (key, profile, year, sites) "
        "VALUES (%(key)s, %(profile)s, %(year)s, %(sites)s) RETURNING id",
        key=key,
        profile=profile,
        year=year,
        sites="{" + ",".join(map(str, weights.point.tolist())) + "}",
    )
    same = np.array_equal(*weights.values)
    with db.connection.cursor().copy("COPY cache.day_weight FROM STDIN (FORMAT binary)") as copy:
        copy.set_types(["int4", "int4", "bytea", "bytea"])
        for point, (own, usual) in enumerate(weights.values.transpose(2, 0, 1)):
            copy.write_row((number, point, to_binary(own, REAL), None if same else to_binary(usual, REAL)))
