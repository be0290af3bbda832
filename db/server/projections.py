"""The coordinate systems that emisbase adds to PostGIS's spatial_ref_sys."""

from __future__ import annotations

from emisbase.db.connection import Database
from emisbase.sql import script


def registered_srid(db: Database, *, proj: str = "", wkt: str = "") -> int:
    """The SRID of a coordinate system, which is registered first if need be."""
    with db.alone("srid"):
        return db.value(script("surrogates/register_srid"), proj=proj, wkt=wkt)


def register_projections_of_maps(db: Database) -> None:
    """A backup lacks spatial_ref_sys, so after a restore the SRID of a stored map may be unknown, or another's."""
    for map_id, proj in db.run("SELECT id, grid ->> 'proj' FROM core.map WHERE grid ->> 'proj' IS NOT NULL"):
        srid = {"srid": registered_srid(db, proj=proj)}
        db.run("UPDATE core.map SET grid = grid || %(srid)s WHERE id = %(map)s", srid=srid, map=map_id)
