"""Shorthands for table definitions. Each makes a comment compulsory."""

from __future__ import annotations

from typing import Any

import sqlalchemy as sa
from geoalchemy2 import Geometry
from sqlalchemy.dialects import postgresql
from sqlalchemy.sql.schema import SchemaItem

metadata = sa.MetaData()

TEXT, INT, BIGINT, FLOAT, BOOL = sa.Text, sa.Integer, sa.BigInteger, sa.Double, sa.Boolean
JSON, TIME, BYTES = postgresql.JSONB, sa.DateTime(timezone=True), sa.LargeBinary
TEXTS, INTS, FLOATS = postgresql.ARRAY(TEXT), postgresql.ARRAY(INT), postgresql.ARRAY(FLOAT)
DATE = sa.Date
REALS = postgresql.ARRAY(sa.REAL)


def table(name: str, comment: str, *items: SchemaItem) -> sa.Table:
    schema, _, bare = name.partition(".")
    return sa.Table(bare, metadata, *items, schema=schema, comment=comment)


def column(name: str, kind: Any, comment: str, *, null: bool = False, key: bool = False) -> sa.Column[Any]:
    return sa.Column(name, kind, comment=comment, nullable=null, primary_key=key, autoincrement=False)


def identity(kind: Any = INT) -> sa.Column[Any]:
    return sa.Column("id", kind, sa.Identity(), primary_key=True, comment="Number given by the database")


def created(name: str, comment: str) -> sa.Column[Any]:
    return sa.Column(name, TIME, server_default=sa.func.now(), nullable=False, comment=comment)


def link(
    name: str, target: str, comment: str, *, null: bool = False, key: bool = False, owner: bool = False
) -> sa.Column[Any]:
    """An indexed foreign key. Rows are deleted with their `owner`."""
    foreign = sa.ForeignKey(target, ondelete="CASCADE" if owner else None)
    return sa.Column(name, foreign, comment=comment, nullable=null, primary_key=key, index=not key)


def geometry(shape: str, comment: str, *, null: bool = False) -> sa.Column[Any]:
    return column("geom", Geometry(shape, srid=4326, spatial_index=False, nullable=null), comment, null=null)


def check(name: str, condition: str) -> sa.CheckConstraint:
    return sa.CheckConstraint(condition, name=name)


def in_dataset() -> tuple[sa.Column[Any], ...]:
    return (
        link("dataset_id", "input.dataset.id", "The dataset that holds this row", owner=True),
        column("line", INT, "Row in the file, or feature number from 1"),
    )


def in_release(key: bool = False) -> sa.Column[Any]:
    return link("release_id", "core.release.id", "The release that this belongs to", key=key, owner=True)
