"""Printing rows: a table on a terminal, CSV with a header in a pipe."""

from __future__ import annotations

import csv
import json
import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from emisbase.cli.options import printable
from emisbase.exports.spreadsheets import as_text


def print_rows(headings: Sequence[str], rows: Iterable[Sequence[object]], for_spreadsheets: bool = True) -> None:
    """Print the rows. With `for_spreadsheets`, CSV cells that a spreadsheet would run as formulas are made text."""
    if sys.stdout.isatty():
        _print_table(headings, list(rows))
        return
    guarded = as_text if for_spreadsheets else str
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(guarded, headings))
    writer.writerows([guarded(_text(cell)) for cell in row] for row in rows)


def print_cursor(cursor: Any, for_spreadsheets: bool = True) -> None:
    print_rows([column.name for column in cursor.description], cursor, for_spreadsheets)


def _text(cell: object) -> str:
    if cell is None:
        return ""
    return json.dumps(cell, default=str) if isinstance(cell, dict | list) else str(cell)


def _print_table(headings: Sequence[str], rows: list[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for index, heading in enumerate(headings):
        numeric = any(isinstance(row[index], int | float | Decimal) for row in rows)
        table.add_column(Text(printable(heading)), justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(f"{cell:.10g}" if isinstance(cell, float) else printable(_text(cell))) for cell in row))
    Console().print(table)
