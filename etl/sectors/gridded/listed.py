"""Inventories that list their sources row by row: the text of CAMS-REG and EMEP, and CAMS-REG's indexed NetCDF."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from emisbase.db.queries.source_grids import SourceField
from emisbase.etl.reference.tables import sector_tree
from emisbase.etl.sectors.gridded.collection import Collection
from emisbase.etl.sectors.gridded.units import Unit, read_unit
from emisbase.models.spatial.source_grid import SourceGrid, edges_of
from emisbase.models.support.arrays import Floats, Ints
from emisbase.models.support.countries import find_country
from emisbase.models.support.errors import BadValue, InputError, Problem, some
from emisbase.models.support.fills import without_fills
from emisbase.models.support.pollutants import find_pollutant
from emisbase.models.temporal.clock import hours_in_year

CAMS_REG = SourceGrid(np.linspace(-30, 60, 901), np.linspace(30, 72, 841))
TNO_MACC = SourceGrid(np.linspace(-30, 60, 721), np.linspace(30, 72, 673))
EMEP = SourceGrid(np.linspace(-30, 90, 1201), np.linspace(30, 82, 521))
# TNO's own SNAP codes, for industry as a whole and for road transport by fuel.
_TNO_SECTORS = {"34": "B", "71": "F1", "72": "F2", "73": "F3", "74": "F1", "75": "F4"}
# EMEP's seas, whose codes must not be taken for countries.
_SEAS = ("ATL", "BAS", "BLS", "MED", "NOS", "CAS", "ARO", "ENC", "IRC", "GRS", "NWS", "BAR", "KAR", "PSG")


def pollutant_and_category(name: str, extra: tuple[str, ...]) -> tuple[str | None, str | None]:
    if name.lower() in ("co2_ff", "co2_bf"):
        return "CO2", "fossil" if name.lower().endswith("ff") else "biofuel"
    return find_pollutant(name, extra), None


def annual_kg(collection: Collection, name: str, values: Floats, unit: Unit) -> Floats:
    """A column of one pollutant. One that is not known is left as it is, for `add_rows` to refuse."""
    settings, pollutant = collection.settings, pollutant_and_category(name, collection.file.extra_pollutants)[0]
    if pollutant is None:
        return values
    if unit.m2:
        raise BadValue(f"'{name}' is a flux, but its rows are sources", 'State their mass, as in unit = "kg/year".')
    kg = unit.kg(pollutant, settings.nox_as if pollutant == "NOx" else None)
    kg *= 12 if unit.per == "month" else 1
    kg *= 3600 * hours_in_year(settings.inventory_year) / unit.per if isinstance(unit.per, int) else 1
    values = without_fills(name, values, settings.nodata)
    return values if kg == 1 else values * kg


def add_by_source(collection: Collection, data: xr.Dataset) -> None:
    def looked_up(index: str, codes: str) -> pd.Categorical:
        texts = [
            (code.decode() if isinstance(code, bytes) else str(code)).strip(" \0") for code in data[codes].to_numpy()
        ]
        numbers = data[index].to_numpy()
        if not 1 <= numbers.min() <= numbers.max() <= len(texts):
            raise BadValue(f"{index} runs from {numbers.min()} to {numbers.max()}", f"It must count {codes} from 1.")
        distinct, position = np.unique(texts, return_inverse=True)
        return pd.Categorical.from_codes(position[numbers.astype(int) - 1], distinct)

    try:
        rows = pd.DataFrame(
            {
                "lon": data["longitude_source"].to_numpy().astype(float),
                "lat": data["latitude_source"].to_numpy().astype(float),
                "country": looked_up("country_index", "country_id"),
                "sector": looked_up("emission_category_index", "emis_cat_code"),
                "type": looked_up("source_type_index", "source_type_code"),
            }
        )
        lattice = SourceGrid(*(edges_of(data[name].to_numpy().astype(float)) for name in ("longitude", "latitude")))
    except KeyError as error:
        raise BadValue(f"it lacks a variable of CAMS-REG's layout ({error})", "Give the file as published.") from None
    masses = {}
    for name, item in data.drop_vars(collection.settings.skip, errors="ignore").data_vars.items():
        if item.dims == data["longitude_source"].dims and not str(name).endswith(("_source", "_index")):
            unit = read_unit(collection.settings.unit or item.attrs.get("units", ""), str(name))
            masses[str(name)] = annual_kg(collection, str(name), np.nan_to_num(item.to_numpy().astype(float)), unit)
    add_rows(collection, rows.set_axis(rows.index + 1), masses, [lattice])


def add_rows(
    collection: Collection, rows: pd.DataFrame, masses: Mapping[str, Floats], lattices: list[SourceGrid]
) -> None:
    """`rows` are indexed by line, with lon, lat, and categorical country, sector and type. `masses` are kg a year."""
    file, settings = collection.file, collection.settings
    named = {name: pollutant_and_category(name, file.extra_pollutants) for name in masses if name not in settings.skip}
    if unknown := [name for name, (pollutant, _) in named.items() if pollutant is None]:
        raise BadValue(
            f"the pollutants {some(unknown)} are not known", "List them in `skip`, or in `extra_pollutants`."
        )
    if kinds := {str(kind).upper() for kind in rows["type"].unique()} - {"A", "P"}:
        raise BadValue(f"the source type '{some(kinds)}' is not known", "It must be A for area or P for point.")
    is_point = rows["type"].map(lambda kind: kind.upper() == "P").to_numpy(bool)
    cell = np.zeros(len(rows), np.int64)
    cell[~is_point] = _cells(collection, rows[~is_point], lattices)
    for (written_country, written_sector), members in rows.groupby(
        ["country", "sector"], observed=True
    ).indices.items():
        sector = _TNO_SECTORS.get(str(written_sector)) or sector_tree().code(str(written_sector))
        code = str(written_country).strip().upper()
        if not (code.isascii() and code.isalnum()):
            raise BadValue(f"'{code}' is no code of a country or a sea", "Correct it.")
        country = code if code in _SEAS else find_country(code) or code
        collection.countries.add(country)
        area, points = members[~is_point[members]], members[is_point[members]]
        cells, position = np.unique(cell[area], return_inverse=True)
        for name, (pollutant, category) in named.items():
            if collection.takes(sector, pollutant or ""):
                kg = np.bincount(position, masses[name][area], len(cells)).astype(np.float64)
                collection.add(SourceField(sector, category, pollutant, country, None, None, None, cells, kg))
                if masses[name][points].min(initial=0) < 0:
                    file.journal.warn(f"Negative point sources of {pollutant} are taken as zero.")
                if len(emitting := points[masses[name][points] > 0]):
                    codes = {"region": country, "sector": sector, "category": category, "pollutant": pollutant}
                    collection.points.append(_points(rows.iloc[emitting], masses[name][emitting], codes))


def _points(rows: pd.DataFrame, kg: Floats, codes: dict[str, Any]) -> pd.DataFrame:
    names = [f"{codes['region']} {lon:.4f} {lat:.4f}" for lon, lat in zip(rows["lon"], rows["lat"], strict=True)]
    placed = {"line": rows.index, "facility": names, "geom": shapely.points(rows["lon"], rows["lat"]), "snap_km": 0.0}
    return pd.DataFrame(placed | codes | {"mass_kg": kg, "profiles": [{}] * len(rows)})


def _cells(collection: Collection, rows: pd.DataFrame, lattices: list[SourceGrid]) -> Ints:
    """On the first lattice of which all rows are centres."""
    if size := collection.settings.cell_deg:
        lattices = [
            SourceGrid(
                *(
                    np.linspace(-half, half, round(2 * half / step) + 1)
                    for half, step in zip((180, 90), size, strict=True)
                )
            )
        ]
    misfits = []
    for lattice in lattices:
        col, row = (
            (rows[name].to_numpy() - edges[0]) / (edges[1] - edges[0])
            for name, edges in (("lon", lattice.lon), ("lat", lattice.lat))
        )
        fits = (abs(col % 1 - 0.5) < 0.05) & (abs(row % 1 - 0.5) < 0.05) & (col > 0) & (row > 0)
        fits &= (col < lattice.shape[1]) & (row < lattice.shape[0])
        if fits.all():
            collection.set_lattice(lattice)
            return row.astype(np.int64) * lattice.shape[1] + col.astype(np.int64)
        misfits.append(rows[~fits])
    odd = min(misfits, key=len)
    message = f"longitude {odd['lon'].iloc[0]:g}, latitude {odd['lat'].iloc[0]:g} is no centre of the inventory's cells"
    remedy = "Check that the two are not swapped, or state other cells, as in cell_deg = [0.1, 0.05]."
    raise InputError(Problem(collection.file.name, message, remedy, int(odd.index[0])))
