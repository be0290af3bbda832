"""Format `database`: annual mass by cell and by region, kept in PostGIS for the report views."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from emisbase.exports.format import Content, Piece, WholeYear
from emisbase.models.ledger import Ledger


class DatabaseFormat(WholeYear):
    """Annual maps in the database, for SQL and QGIS"""

    default_name, in_database = "", True

    def pieces(self, sectors: Sequence[str]) -> list[Piece]:
        return []

    def write(self, piece: Piece, content: Content, ledger: Ledger) -> list[Path]:
        raise TypeError("this format has no files")
