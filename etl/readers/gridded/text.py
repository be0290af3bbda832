"""The text files of CAMS-REG, TNO-MACC and EMEP. With millions of rows, they need a quicker reader than tables."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from emisbase.etl.gridded.settings import GriddedSettings
from emisbase.etl.input_settings import InputFile
from emisbase.etl.layout import squash
from emisbase.etl.readers.gridded.collection import Collection
from emisbase.etl.readers.gridded.listed import CAMS_REG, EMEP, TNO_MACC, add_rows, annual_kg
from emisbase.etl.readers.gridded.units import Unit, read_unit
from emisbase.models.errors import BadValue, InputError, Problem

_OURS = {
    **dict.fromkeys(("lonrounded", "lon", "longitude"), "lon"),
    **dict.fromkeys(("latrounded", "lat", "latitude"), "lat"),
    **dict.fromkeys(("iso3", "iso2"), "country"),
    **dict.fromkeys(("gnfrsector", "gnfr", "snap", "sector"), "sector"),
    **{"sourcetype": "type", "year": "year", "pollutant": "pollutant", "unit": "unit", "emission": "emission"},
}
_TEXTS = ("country", "sector", "type", "pollutant", "unit")
_BYTES_SEARCHED = 16_384


class Header(NamedTuple):
    line: int
    delimiter: str
    names: list[str]
    encoding: str


def find_header(file: InputFile, settings: GriddedSettings) -> Header | None:
    with file.path.open("rb") as opened:
        start = opened.read(_BYTES_SEARCHED)
    encoding = settings.encoding or ("utf-16" if start[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    for number, line in enumerate(start.decode(encoding, "replace").splitlines(), 1):
        delimiter = settings.delimiter or max(";,\t|", key=line.count)
        cells = [cell.strip(' "') for cell in re.sub(r"^#\s*(Format:)?", "", line).split(delimiter)]
        names = [_OURS.get(squash(cell), cell or f"empty {index}") for index, cell in enumerate(cells)]
        if {"lon", "lat", "country", "sector"} <= set(names) and len(set(names)) == len(names):
            return Header(number, delimiter, names, encoding)
    return None


def add_text(collection: Collection, header: Header) -> None:
    rows = _read(collection.file, header, collection.settings)
    if "year" in rows and len(rows):
        years = {int(year) for year in rows["year"].unique()}
        year = collection.choose_year(years)
        rows = rows[rows["year"] == year] if len(years) > 1 else rows
    totals = (
        rows["sector"].map(lambda code: bool(re.fullmatch(r"(n\d\d)?(nt|nationaltotal)", squash(code)))).to_numpy(bool)
    )
    if totals.any():
        collection.file.journal.note(
            f"{totals.sum():,} rows of national totals are left out, as they repeat the sectors."
        )
        rows = rows[~totals]
    if "type" not in rows:
        rows = rows.assign(type=pd.Categorical(["A"] * len(rows)))
    stated = read_unit(collection.settings.unit, "unit") if collection.settings.unit else None
    if "emission" not in rows:
        columns = [name for name in rows if name not in _OURS.values()]
        masses = {name: annual_kg(collection, name, rows[name].to_numpy(), stated or Unit("kg")) for name in columns}
        return add_rows(collection, rows, masses, [CAMS_REG, TNO_MACC])
    if lacking := {"pollutant", "unit"} - set(rows):
        raise BadValue(f"the column '{lacking.pop()}' is missing", "Give the file in EMEP's layout.")
    masses = {}
    for (name, unit), members in rows.groupby(["pollutant", "unit"], observed=True).indices.items():
        if squash(name) == "pmcoarse":
            collection.file.journal.warn("PMcoarse is left out, as it is taken to be PM10 less PM2.5. Load those two.")
            continue
        kg = masses.setdefault(str(name), np.zeros(len(rows)))
        kg[members] = annual_kg(collection, str(name), rows["emission"].to_numpy()[members], stated or Unit(str(unit)))
    return add_rows(collection, rows, masses, [EMEP])


def _read(file: InputFile, header: Header, settings: GriddedSettings) -> pd.DataFrame:
    options = {"sep": header.delimiter, "names": header.names, "skiprows": header.line, "encoding": header.encoding}
    options |= {"keep_default_na": False, "na_values": [""], "skip_blank_lines": False, "skipinitialspace": True}
    try:
        types = {name: "category" for name in _TEXTS if name in header.names}
        rows = pd.read_csv(file.path, dtype=types, decimal=settings.decimal or ".", **options)
    except UnicodeDecodeError:
        raise BadValue("it is not UTF-8", 'State its encoding, as in encoding = "cp1252".') from None
    except pd.errors.ParserError as error:
        raise BadValue(f"cannot read it ({str(error).strip()})", "Give every row the columns of the header.") from None
    if not isinstance(rows.index, pd.RangeIndex):
        raise BadValue("its rows have more columns than its header", "Give every row the columns of the header.")
    rows.index += header.line + 1
    rows = rows.drop(columns=[name for name in header.names if name.startswith("empty ") or name in settings.skip])
    idle = rows.isna().all(axis=1)
    if not pd.api.types.is_numeric_dtype(first := rows.iloc[:, 0]):
        # Not any cell that starts with #, which would take a spreadsheet's error for a comment.
        idle |= first.str.match(r"#(\s|$)", na=False).astype(bool)
    if idle.any():
        rows = rows[~idle]
        rows = rows.assign(**{name: rows[name].cat.remove_unused_categories() for name in types})
    for name in rows:
        values = rows[name] if name in _TEXTS else pd.to_numeric(rows[name], errors="coerce").astype(float)
        for line in rows.index[values.isna() if name in _TEXTS else ~np.isfinite(values)][:1]:
            cell = "blank" if pd.isna(rows.at[line, name]) else f"'{rows.at[line, name]}'"
            remedy = 'Correct it. For decimal commas, add decimal = ","; for a column of remarks, list it in `skip`.'
            raise InputError(Problem(file.name, f"'{name}' is {cell}", remedy, int(line)))
        rows[name] = values
    return rows
