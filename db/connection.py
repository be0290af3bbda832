"""A connection to the database, with the few ways in which emisbase uses one."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any

import psycopg
from psycopg import sql
from psycopg.rows import namedtuple_row
from psycopg.types.json import JsonbDumper

from emisbase.models.support.errors import EmisbaseError, one_line
from emisbase.models.support.journal import LOGGER

if TYPE_CHECKING:
    import pandas as pd

# Compiling costs more than it saves on PostGIS calls, whose stated costs are high.
_SESSION = "SET jit = off; SET work_mem = '64MB'; SET temp_buffers = '64MB'; SET timezone = 'UTC'"
# Otherwise the query of a killed process runs on, and keeps its locks. A server on Windows cannot check.
_WATCH_CLIENT = (
    "DO $$ BEGIN SET client_connection_check_interval = '1s'; EXCEPTION WHEN invalid_parameter_value THEN END $$"
)
_LONG_TASKS = ("load", "upgrade")
_LOCK = "(hashtextextended('emisbase ' || %(task)s, 0))"


def content_key(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()


def _explained(error: psycopg.OperationalError) -> EmisbaseError:
    cause = one_line(error.diag.message_primary or str(error).partition("\n")[0]).rstrip(".")
    if isinstance(error, psycopg.errors.DiskFull):
        return EmisbaseError(f"The database's disk is full ({cause}). Make room, and run it again.")
    if error.sqlstate is None or error.diag.severity_nonlocalized in ("FATAL", "PANIC"):
        return EmisbaseError(f"The database stopped or was cut off ({cause}). Run it again.")
    return EmisbaseError(f"The database gave up: {cause}.")


class Database:
    """Statements take named parameters, as in %(name)s. Outside `transaction` each one commits by itself."""

    def __init__(self, url: str) -> None:
        self.url = url
        try:
            self.connection = psycopg.connect(url, autocommit=True, application_name="emisbase", client_encoding="utf8")
        except psycopg.OperationalError as error:
            raise EmisbaseError(f"Cannot reach the database: {one_line(error)}") from None
        self.connection.adapters.register_dumper(dict, JsonbDumper)
        self.connection.execute(f"{_SESSION}; {_WATCH_CLIENT}")

    def __enter__(self) -> Database:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        self.connection.close()
        if isinstance(error, psycopg.OperationalError):
            raise _explained(error) from error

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
            self._wait_for("advisory_xact_lock", task)
            yield

    @contextmanager
    def turn(self, task: str) -> Iterator[None]:
        """As `alone`, but with no transaction."""
        self._wait_for("advisory_lock", task)
        try:
            yield
        finally:
            if not self.connection.closed:
                self.run(f"SELECT pg_advisory_unlock{_LOCK}", task=task)

    def _wait_for(self, lock: str, task: str) -> None:
        if not self.value(f"SELECT pg_try_{lock}{_LOCK}", task=task):
            if task in _LONG_TASKS:
                LOGGER.info("Waiting for another %s to end.", task)
            self.run(f"SELECT pg_{lock}{_LOCK}", task=task)
