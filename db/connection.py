"""A connection to the database, with the few ways in which emisbase uses one."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any
from urllib.parse import quote, urlencode

import psycopg
from psycopg import sql
from psycopg.conninfo import conninfo_to_dict
from psycopg.rows import namedtuple_row
from psycopg.types.json import JsonbDumper

from emisbase.db.server import PrivateServer
from emisbase.models.errors import EmisbaseError, InputError, Problem

if TYPE_CHECKING:
    import pandas as pd

# Compiling costs more than it saves on PostGIS calls, whose stated costs are high.
_SESSION = "SET jit = off; SET work_mem = '64MB'; SET temp_buffers = '64MB'; SET timezone = 'UTC'"


def shared_url() -> str | None:
    url = os.environ.get("EMISBASE_DATABASE_URL")
    if not url:
        return None
    url = url.replace("postgresql+psycopg://", "postgresql://", 1)
    try:
        conninfo_to_dict(url)
    except psycopg.ProgrammingError:
        # libpq's own message would repeat the password.
        problem = Problem("EMISBASE_DATABASE_URL", "cannot read it", "Write postgresql://USER:PASSWORD@HOST/DATABASE.")
        raise InputError(problem) from None
    return url


def database_url() -> str:
    """The shared server's address if one is set, else that of the private server, which is started if need be."""
    if url := shared_url():
        return url
    server = PrivateServer()
    server.start()
    return server.url()


def without_password(url: str) -> str:
    settings = conninfo_to_dict(url)
    if "password" not in settings:
        return url
    del settings["password"]
    return "postgresql:///?" + urlencode(settings, quote_via=quote)


def content_key(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()


class Database:
    """Statements take named parameters, as in %(name)s. Outside `transaction` each one commits by itself."""

    def __init__(self, url: str) -> None:
        self.url = url
        try:
            self.connection = psycopg.connect(url, autocommit=True, application_name="emisbase", client_encoding="utf8")
        except psycopg.OperationalError as error:
            raise EmisbaseError(f"Cannot reach the database: {error}") from None
        self.connection.adapters.register_dumper(dict, JsonbDumper)
        self.connection.execute(_SESSION)

    def __enter__(self) -> Database:
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()

    def run(self, statements: str, /, **parameters: object) -> psycopg.ClientCursor[Any]:
        """Run one or more statements; the cursor holds the result of the last."""
        cursor = psycopg.ClientCursor(self.connection, row_factory=namedtuple_row)
        cursor.execute(statements, parameters or None)
        while cursor.nextset():
            pass
        return cursor

    def rows(self, statements: str, /, **parameters: object) -> list[Any]:
        return self.run(statements, **parameters).fetchall()

    def value(self, statements: str, /, **parameters: object) -> Any:
        """The first column of the first row, or None."""
        row = self.run(statements, **parameters).fetchone()
        return row[0] if row else None

    def frame(self, statements: str, /, **parameters: object) -> pd.DataFrame:
        import pandas as pd

        cursor = self.run(statements, **parameters)
        return pd.DataFrame(cursor.fetchall(), columns=[column.name for column in cursor.description or ()])

    def copy(self, table: str, rows: pd.DataFrame) -> None:
        """Bulk-load rows. Missing values become NULL, and a `geom` column holds shapely geometries."""
        import shapely

        if "geom" in rows:
            shapes = shapely.set_srid(rows["geom"].to_numpy(), 4326)
            rows = rows.assign(geom=shapely.to_wkb(shapes, hex=True, include_srid=True))
        statement = sql.SQL("COPY {} ({}) FROM STDIN").format(
            sql.Identifier(*table.split(".")), sql.SQL(", ").join(map(sql.Identifier, rows.columns))
        )
        with self.connection.cursor().copy(statement) as copy:
            for row in rows.astype(object).where(rows.notna(), None).itertuples(index=False, name=None):
                copy.write_row(row)

    def copy_binary(self, table: str, types: Mapping[str, str], rows: Iterable[Sequence[object]]) -> None:
        """Bulk-load rows with long arrays. These are given as pg_arrays packs them, under the type bytea."""
        statement = sql.SQL("COPY {} ({}) FROM STDIN (FORMAT binary)").format(
            sql.Identifier(*table.split(".")), sql.SQL(", ").join(map(sql.Identifier, types))
        )
        with self.connection.cursor().copy(statement) as copy:
            copy.set_types(list(types.values()))
            for row in rows:
                copy.write_row(row)

    @property
    def in_transaction(self) -> bool:
        return self.connection.info.transaction_status != psycopg.pq.TransactionStatus.IDLE

    def transaction(self, keep: bool = True) -> AbstractContextManager[object]:
        return self.connection.transaction(force_rollback=not keep)

    @contextmanager
    def alone(self, task: str, keep: bool = True) -> Iterator[None]:
        """A transaction that waits until no other connection is doing the same task."""
        with self.transaction(keep):
            self.run("SELECT pg_advisory_xact_lock(hashtextextended(%(task)s, 0))", task=f"emisbase {task}")
            yield
