"""Running the user's own SQL, read-only."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import psycopg

from emisbase.db.connection import Database
from emisbase.models.support.errors import InputError, Problem

if TYPE_CHECKING:
    import pandas as pd


_AS_READER = (
    "SELECT set_config('role', rolname, true) FROM pg_roles WHERE rolname = 'emisbase_reader' "
    "AND pg_has_role(oid, 'MEMBER') AND has_schema_privilege(oid, 'report', 'USAGE')"
)


@contextmanager
def read_only(
    db: Database, statement: str, parameters: Mapping[str, Any] | None = None
) -> Iterator[psycopg.Cursor[Any]]:
    """Run one statement of the user's with the reader's rights, and give a cursor on its result."""
    try:
        with db.transaction(keep=False):
            db.run("SET TRANSACTION READ ONLY; SET LOCAL search_path = report, public")
            db.run(_AS_READER)
            # A prepared statement cannot hold a second one that ends the transaction.
            yield db.connection.execute(statement.encode(), parameters or None, prepare=True)
    except psycopg.errors.ReadOnlySqlTransaction as error:
        raise InputError(Problem("query", str(error.diag.message_primary), "Queries may only read.")) from None
    except (psycopg.ProgrammingError, psycopg.DataError, psycopg.NotSupportedError) as error:
        message = error.diag.message_primary or str(error)
        raise InputError(Problem("query", message, error.diag.message_hint or "Correct it.")) from None


def read_frame(db: Database, statement: str, parameters: Mapping[str, Any]) -> pd.DataFrame:
    """The result of a read-only statement. It is a GeoDataFrame if a column holds geometries."""
    import geopandas as gpd
    import pandas as pd
    import shapely

    geometry_type = db.value("SELECT 'geometry'::regtype::oid")
    with read_only(db, statement, parameters) as cursor:
        columns = cursor.description or []
        frame = pd.DataFrame.from_records(cursor.fetchall(), columns=[item.name for item in columns], coerce_float=True)
    spatial = [item.name for item in columns if item.type_code == geometry_type]
    for name in spatial:
        shapes = shapely.from_wkb(frame[name].to_numpy(object, na_value=None))
        frame[name] = gpd.GeoSeries(shapes, crs=int(shapely.get_srid(shapes).max(initial=0)) or None)
    return gpd.GeoDataFrame(frame, geometry=spatial[0]) if spatial else frame
