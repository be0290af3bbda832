"""Pack gridded fields"""

from alembic import op

revision = "0007"
down_revision = "0006"

_PACKING = """
CREATE FUNCTION pg_temp.packed(int[]) RETURNS bytea LANGUAGE sql AS $$
    SELECT coalesce(string_agg(int4send(item), '' ORDER BY n), '') FROM unnest($1) WITH ORDINALITY AS items (item, n)
$$;
CREATE FUNCTION pg_temp.packed(float8[]) RETURNS bytea LANGUAGE sql AS $$
    SELECT coalesce(string_agg(float8send(item), '' ORDER BY n), '') FROM unnest($1) WITH ORDINALITY AS items (item, n)
$$
"""
_COMMENTS = {
    "cells": "Rising cell numbers, row * columns + column from the south-west, each as int4send",
    "amounts": "Kilograms in each of those cells, or the map's values, each as float8send",
}


def upgrade() -> None:
    op.execute(_PACKING)
    for schema, table in (("input", "field"), ("core", "natural_field")):
        for column, comment in _COMMENTS.items():
            op.execute(f"ALTER TABLE {schema}.{table} ALTER {column} TYPE bytea USING pg_temp.packed({column})")
            op.execute(f"ALTER TABLE {schema}.{table} ALTER {column} SET STORAGE EXTERNAL")
            op.alter_column(table, column, comment=comment, schema=schema)
    op.execute("DROP FUNCTION pg_temp.packed(int[]), pg_temp.packed(float8[])")
