"""The rows of a gridded inventory's text file. A regular one, with its millions of rows, gets a quicker reader."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from emisbase.etl.config.inputs import InputFile
from emisbase.etl.files.decoding import marked_encoding
from emisbase.etl.sectors.gridded.settings import GriddedSettings
from emisbase.etl.tables.cells import code_text, tidy
from emisbase.etl.tables.dates import year_number
from emisbase.etl.tables.layout import Layout, squash
from emisbase.etl.tables.sheets import COMMENT_MARK
from emisbase.etl.tables.table import Table
from emisbase.models.support.errors import BadValue, InputError, Problem, Problems

LAYOUT = Layout(
    required=["lon", "lat", "country", "sector"],
    optional=["type", "year", "pollutant", "unit", "emission"],
    aliases={
        "lon": ["Lon_rounded", "longitude"],
        "lat": ["Lat_rounded", "latitude"],
        "country": ["ISO3", "ISO2"],
        "sector": ["GNFR_Sector", "gnfr", "snap"],
        "type": ["SourceType"],
    },
)
_OURS = {squash(heading): name for name in LAYOUT.names for heading in (name, *LAYOUT.aliases.get(name, ()))}
_TEXTS = ("country", "sector", "type", "pollutant", "unit")
_TABLE_OPTIONS = {"columns", "values", "fill", "where", "missing", "header", "skip_rows", "extra_cells"}
_BYTES_SEARCHED = 16_384
# The reader of tables takes some 40 times a file's size in memory.
_MOST_IRREGULAR_BYTES = 100_000_000


class _Header(NamedTuple):
    line: int
    delimiter: str
    names: list[str]
    encoding: str
    decimal: str


def regular_rows(file: InputFile, settings: GriddedSettings) -> pd.DataFrame | None:
    """By line: the columns of LAYOUT, and one per pollutant. None if the file must be read as any other table."""
    header = _find_header(file, settings)
    large = header and file.path.stat().st_size > _MOST_IRREGULAR_BYTES
    if options := settings.model_fields_set & _TABLE_OPTIONS:
        if large:
            remedy = "Split the file, or choose from it with `regions`, `sectors`, `pollutants` and `year`."
            raise BadValue(f"`{min(options)}` is for gridded text of up to 100 MB", remedy)
        return None
    try:
        return _read(file, header, settings) if header else None
    except (BadValue, InputError):
        if large:
            raise
        return None


def table_rows(file: InputFile, settings: GriddedSettings) -> pd.DataFrame:
    """The same rows, from any table."""
    table = Table(file, settings, LAYOUT)
    others = [] if "emission" in table else [name for name in table.others if name not in settings.skip]
    numeric = [name for name in ("lon", "lat", "emission") if name in table] + others
    table.expect_numbers(*numeric)
    columns = {name: table.texts(name) for name in _TEXTS if name in table}
    for name in numeric:
        if name in others and not any(re.search(r"\d", str(cell)) for cell in table.cells[name].unique()):
            file.problems.add(file.name, f"the column '{name}' holds no masses", "List it in `skip`.")
        else:
            columns[name] = table.numbers(name, minimum=-math.inf)
    if "year" in table:
        columns["year"] = table.convert("year", year_number)
    rows = table.finish(**columns).drop(columns="line")
    return _with_codes(rows.astype({name: "category" for name in _TEXTS if name in rows}))


def has_grid_columns(file: InputFile, settings: GriddedSettings, other: Layout) -> bool:
    """Whether a table is an inventory, and not one in the `other` layout."""
    own = [name for name in other.names if name not in LAYOUT.names]
    either = Layout(optional=[*LAYOUT.names, *own], aliases={**other.aliases, **LAYOUT.aliases})
    table = Table(replace(file, problems=Problems()), settings, either)
    return "altitude_m" not in table and sum(name in table for name in LAYOUT.required) >= 3


def _find_header(file: InputFile, settings: GriddedSettings) -> _Header | None:
    with file.path.open("rb") as opened:
        start = opened.read(_BYTES_SEARCHED)
    encoding = marked_encoding(start, settings.encoding) or "utf-8"
    try:
        lines = re.split(r"\r\n?|\n", start.decode(encoding, "replace"))
    except LookupError:
        return None
    for number, line in enumerate(lines, 1):
        delimiter = settings.delimiter or max(";,\t|", key=line.count)
        cells = [tidy(cell.strip(' "')) for cell in COMMENT_MARK.sub("", line).split(delimiter)]
        names = [_OURS.get(squash(cell), cell or f"empty {index}") for index, cell in enumerate(cells)]
        if set(LAYOUT.required) <= set(names) and len(set(names)) == len(names):
            first = dict(zip(names, "".join(lines[number : number + 1]).split(delimiter), strict=False))
            decimal = settings.decimal or ("," if "," in first.get("lon", "") else ".")
            return _Header(number, delimiter, names, encoding, decimal)
    return None


def _read(file: InputFile, header: _Header, settings: GriddedSettings) -> pd.DataFrame:
    options = {"sep": header.delimiter, "names": header.names, "skiprows": header.line, "encoding": header.encoding}
    options |= {"keep_default_na": False, "na_values": [""], "skip_blank_lines": False, "skipinitialspace": True}
    types = {name: "category" for name in _TEXTS if name in header.names}
    try:
        rows = pd.read_csv(file.path, dtype=types, decimal=header.decimal, **options)
    except UnicodeError:
        raise BadValue("it is not UTF-8", 'State its encoding, as in encoding = "cp1252".') from None
    except pd.errors.ParserError as error:
        raise BadValue(f"cannot read it ({str(error).strip()})", "Give every row the columns of the header.") from None
    if not isinstance(rows.index, pd.RangeIndex):
        raise BadValue("its rows have more columns than its header", "Give every row the columns of the header.")
    rows.index += header.line + 1
    unnamed = [name for name in header.names if name.startswith("empty ") and rows[name].isna().all()]
    rows = rows.drop(columns=[*unnamed, *(name for name in header.names if name in settings.skip)])
    idle = rows.isna().all(axis=1)
    if not pd.api.types.is_numeric_dtype(first := rows.iloc[:, 0]):
        # Not any cell that starts with #, which would take a spreadsheet's error for a comment.
        idle |= first.str.match(r"#(\s|$)", na=False).astype(bool)
    if idle.all():
        raise BadValue("the table has no rows", "Add rows, or remove this input.")
    if idle.any():
        rows = rows[~idle]
        rows = rows.assign(**{name: rows[name].cat.remove_unused_categories() for name in types})
    problems = []
    for name in rows:
        values = rows[name] if name in _TEXTS else _numbers(rows[name], header.decimal)
        faulty = values.isna() if name in _TEXTS else ~np.isfinite(values)
        for line in rows.index[faulty | (values < 1000) if name == "year" else faulty][:1]:
            cell = "blank" if pd.isna(rows.at[line, name]) else f"'{rows.at[line, name]}'"
            remedy = "Correct it, or list a column of remarks in `skip`."
            problems.append(Problem(file.name, f"'{name}' is {cell}", remedy, int(line)))
        rows[name] = values
    if problems:
        raise InputError(*problems)
    return _with_codes(rows)


def _numbers(cells: pd.Series, decimal: str) -> pd.Series:
    """A column that pandas left as text is read as it would have been: a point beside decimal commas is no number."""
    if decimal == "," and not pd.api.types.is_numeric_dtype(cells):
        cells = cells.map(lambda cell: cell.replace(".", "?").replace(",", ".") if isinstance(cell, str) else cell)
    return pd.to_numeric(cells, errors="coerce").astype(float)


def _with_codes(rows: pd.DataFrame) -> pd.DataFrame:
    """One spelling for each code. The case of a unit has a meaning."""
    for name in (name for name in _TEXTS if name in rows):
        codes = {text: code_text(tidy(str(text))) for text in rows[name].cat.categories}
        if name != "unit":
            first: dict[str, str] = {}
            codes = {text: first.setdefault(code.upper(), code) for text, code in codes.items()}
        if any(text != code for text, code in codes.items()):
            rows[name] = rows[name].map(codes).astype("category")
    return rows
