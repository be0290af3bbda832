"""The rows that a reader gives back for a source grid and its fields."""

from __future__ import annotations

import pandas as pd

from emisbase.db.queries.source_grids import SourceField
from emisbase.models.spatial.source_grid import SourceGrid


def source_grid_rows(source_grid: SourceGrid, **more: object) -> pd.DataFrame:
    """The row of input.lattice. `more` are its further columns."""
    row = {"lon_edges": source_grid.lon.tolist(), "lat_edges": source_grid.lat.tolist(), "step_length": "year"}
    return pd.DataFrame([row | more], dtype=object)


def field_rows(fields: list[SourceField]) -> pd.DataFrame:
    """The rows of input.field, which stay arrays until they are stored."""
    return pd.DataFrame({"field": pd.Series(fields, dtype=object)})
