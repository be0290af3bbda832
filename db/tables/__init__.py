"""Every table, as SQLAlchemy and GeoAlchemy2 describe it. The migrations must match."""

from emisbase.db.tables import bottom_up, factors, geography, gridded, inputs, maps, releases, runs, surrogates, timing
from emisbase.db.tables.base import metadata

__all__ = [
    "bottom_up",
    "factors",
    "geography",
    "gridded",
    "inputs",
    "maps",
    "metadata",
    "releases",
    "runs",
    "surrogates",
    "timing",
]
