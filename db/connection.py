"""A connection to the database, with the few ways in which emisbase uses one."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

import psycopg
from psycopg import sql
from psycopg.rows import class_row
from psycopg.types.json import JsonbDumper

from emisbase.models.support.errors import EmisbaseError, one_line
from emisbase.models.support.journal import LOGGER
from emisbase.sql import Script, stage_declarations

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

Row = TypeVar("Row")


def content_key(*contents: object) -> str:
    """A hash of anything that JSON can hold, by which a stored result is found again."""
    return hashlib.sha256(json.dumps(contents, sort_keys=True, default=str).encode()).hexdigest()


def _explained(error: psycopg.OperationalError) -> EmisbaseError:
    cause = one_line(error.diag.message_primary or str(error).partition("\n")[0]).rstrip(".")
    if isinstance(error, psycopg.errors.DiskFull):
        return EmisbaseError(f"The database's disk is full ({cause}). Make room, and run it again.")
    if error.sqlstate is None or error.diag.severity_nonlocalized in ("FATAL", "PANIC"):
        return EmisbaseError(f"The database stopped or was cut off ({cause}). Run it again.")
    return EmisbaseError(f"The database gave up: {cause}.")


class Database:
    """Statements take named parameters, as in %(name)s. Outside `transaction` each one commits by itself.

    A table that a script or a bulk load has filled is analysed at once. The server would do so only after the
    transaction, and a join that is planned without statistics can take minutes.
    """

    def __init__(self, url: str) -> None:
        self.url = url
        self._to_analyse: set[str] | None = None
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

    def run(self, statements: str | Script, /, **parameters: object) -> psycopg.ClientCursor[Any]:
        """Run one or more statements, and give a cursor on the result of the last."""
        cursor = psycopg.ClientCursor(self.connection)
        if isinstance(statements, str):
            cursor.execute(statements, parameters or None)
            while cursor.nextset():
                pass
            return cursor
        for statement in statements:
            cursor.execute(statement.text, parameters or None)
            for table in statement.filled:
                self._analyse(table)
        return cursor

    def rows(self, row_type: type[Row], statements: str | Script, /, **parameters: object) -> list[Row]:
        """The result as rows of a named type, whose fields are the columns' names."""
        cursor = self.run(statements, **parameters)
        cursor.row_factory = class_row(row_type)
        return cursor.fetchall()

    def column(self, statements: str | Script, /, **parameters: object) -> list[Any]:
        """The first column of every row."""
        return [row[0] for row in self.run(statements, **parameters)]

    def value(self, statements: str | Script, /, **parameters: object) -> Any:
        """The first column of the first row, or None."""
        row = self.run(statements, **parameters).fetchone()
        return row[0] if row else None

    def packed_rows(self, query: str, /, **parameters: object) -> list[tuple[Any, ...]]:
        """The result of one query in the binary protocol, which is quick for the packed arrays of pg_arrays."""
        return self.connection.execute(query, parameters, binary=True, prepare=False).fetchall()

    def begin_stage(self, stage: str) -> None:
        """Make a stage's working tables (sql/working_tables.sql), empty. They last until the transaction ends."""
        declarations = stage_declarations(stage)
        tables = [sql.Identifier("pg_temp", name) for name in re.findall(r"CREATE TEMP TABLE (\w+)", declarations)]
        self.connection.execute(sql.SQL("DROP TABLE IF EXISTS {}").format(sql.SQL(", ").join(tables)), prepare=False)
        self.run(declarations)

    def copy(self, table: str, rows: pd.DataFrame) -> None:
        """Bulk-load a frame. Missing values become NULL, and a `geom` column holds shapely geometries."""
        import shapely

        if "geom" in rows:
            shapes = shapely.set_srid(rows["geom"].to_numpy(), 4326)
            rows = rows.assign(geom=shapely.to_wkb(shapes, hex=True, include_srid=True))
        cells = rows.astype(object).where(rows.notna(), None)
        self.copy_rows(table, list(rows.columns), cells.itertuples(index=False, name=None))

    def copy_rows(self, table: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Bulk-load rows of plain Python values."""
        with self.connection.cursor().copy(_copy_statement(table, columns, "text")) as copy:
            for row in rows:
                copy.write_row(row)
        self._analyse(table)

    def copy_binary(self, table: str, types: Mapping[str, str], rows: Iterable[Sequence[object]]) -> None:
        """Bulk-load rows with long arrays. `types` is by column; an array that pg_arrays packed is given as bytea."""
        with self.connection.cursor().copy(_copy_statement(table, list(types), "binary")) as copy:
            copy.set_types(list(types.values()))
            for row in rows:
                copy.write_row(row)
        self._analyse(table)

    @contextmanager
    def analysing_once(self) -> Iterator[None]:
        """For a block that fills the same tables many times and joins none: analyse each when the block ends."""
        self._to_analyse = filled = set[str]()
        try:
            yield
        finally:
            self._to_analyse = None
        for table in sorted(filled):
            self._analyse(table)

    def _analyse(self, table: str) -> None:
        if self._to_analyse is None:
            self.run("SELECT core.analyse(%(table)s)", table=table)
        else:
            self._to_analyse.add(table)

    @property
    def in_transaction(self) -> bool:
        return self.connection.info.transaction_status != psycopg.pq.TransactionStatus.IDLE

    def transaction(self, keep: bool = True) -> AbstractContextManager[object]:
        """A transaction, or a savepoint within one. Unless `keep`, it is rolled back even if all goes well."""
        return self.connection.transaction(force_rollback=not keep)

    @contextmanager
    def alone(self, task: str, keep: bool = True) -> Iterator[None]:
        """A transaction that waits until no other connection is doing the same task."""
        with self.transaction(keep):
            self._wait_for("advisory_xact_lock", task)
            yield

    @contextmanager
    def turn(self, task: str) -> Iterator[None]:
        """Wait until no other connection is doing the same task, and keep the others out, without a transaction."""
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


def _copy_statement(table: str, columns: Sequence[str], form: str) -> sql.Composed:
    return sql.SQL("COPY {} ({}) FROM STDIN (FORMAT {})").format(
        sql.Identifier(*table.split(".")), sql.SQL(", ").join(map(sql.Identifier, columns)), sql.Identifier(form)
    )
