"""NetCDF inventories with a map per variable: CAMS-GLOB, EDGAR, ECCAD's CAMS-REG, and other CF files."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from emisbase.db.queries.source_grids import SourceField
from emisbase.etl.files.netcdf import coordinate, decoded_times
from emisbase.etl.sectors.gridded.collection import Collection
from emisbase.etl.sectors.gridded.names import Meaning, meanings
from emisbase.etl.sectors.gridded.units import Unit, read_unit
from emisbase.models.spatial.source_grid import SourceGrid, edges_of
from emisbase.models.support.arrays import Floats
from emisbase.models.support.errors import BadValue
from emisbase.models.support.fills import without_fills
from emisbase.models.temporal.weather import days_of, month_index, moved_by_years

# CAMS-GLOB-AIR's levels, of which the first two are landing and take-off.
_LEVEL_DEPTH_M, _LTO_LEVELS = 610.0, 2
_DAILY_CYCLES = ("tstep", "hour", "hours", "time_of_day")


class _Step(NamedTuple):
    """`number` counts the months or days of the inventory's year from 1, and `days` is the step's length in it."""

    record: int
    number: int | None
    days: int


def add_maps(collection: Collection, data: xr.Dataset) -> None:
    lon, lat = coordinate(data, "longitude"), coordinate(data, "latitude")
    if lon.ndim != 1 or lat.ndim != 1 or lon.dims == lat.dims:
        raise BadValue("it is not on a longitude-latitude grid", "Remap it to one, as with cdo remapcon.")
    orders = {axis.dims[0]: slice(None, None, -1 if axis[0] > axis[-1] else 1) for axis in (lat, lon)}
    lattice = _lattice(
        collection, *(axis.isel({axis.dims[0]: orders[axis.dims[0]]}).to_numpy().astype(float) for axis in (lon, lat))
    )
    collection.set_lattice(lattice)
    names = [str(name) for name, item in data.data_vars.items() if set(orders) <= set(item.dims)]
    for name, meaning in meanings(collection.file, collection.settings, data, names).items():
        if collection.takes(meaning.sector, meaning.pollutant) or name == "avi":
            _add_variable(collection, data[name], meaning, lattice, orders)


def _lattice(collection: Collection, lon: Floats, lat: Floats) -> SourceGrid:
    if abs(lat).max() > 90.01:
        raise BadValue(f"its latitudes reach {abs(lat).max():g}", "Check that the coordinates are not swapped.")
    lon_edges, lat_edges = edges_of(np.unwrap(lon, period=360)), edges_of(lat)
    if "CAMS-GLOB-SHIP" in collection.file.path.name and np.allclose([lon[0], lat[-1]], [-180, 90]):
        collection.file.journal.note("Its coordinates are taken as the cells' north-west corners.")
        lon_edges, lat_edges = (
            lon_edges + (lon_edges[1] - lon_edges[0]) / 2,
            lat_edges - (lat_edges[1] - lat_edges[0]) / 2,
        )
    return SourceGrid(np.round(lon_edges, 9), np.clip(np.round(lat_edges, 9), -90, 90))


def _add_variable(
    collection: Collection, item: xr.DataArray, meaning: Meaning, lattice: SourceGrid, orders: dict[Any, slice]
) -> None:
    unit, others = read_unit(meaning.unit, str(item.name)), [dim for dim in item.dims if dim not in orders]
    time = next((dim for dim in others if str(dim).lower() in ("time", "month", "valid_time")), None)
    level = next((dim for dim in others if str(dim).lower().startswith(("lev", "alt"))), None)
    rest = [dim for dim in others if dim not in (time, level)]
    for dim in rest:
        if item.sizes[dim] > 1 and not (
            isinstance(unit.per, int) and (str(dim).lower() in _DAILY_CYCLES or item.sizes[dim] in (8, 24))
        ):
            raise BadValue(
                f"'{item.name}' has the dimension '{dim}', whose meaning is not known", "Sum or select it first."
            )
        if item.sizes[dim] > 1:
            collection.file.journal.note(f"The daily cycle in '{dim}' is averaged; the hour profile applies instead.")
    heights = _heights(item, level)
    for step in _steps(collection, item, time):
        for number, band in enumerate(heights):
            sector = (
                "O"
                if meaning.category == "aviation" and number >= _LTO_LEVELS and meaning.sector == "H"
                else meaning.sector
            )
            if collection.takes(sector, meaning.pollutant):
                part = item.isel(
                    {dim: index for dim, index in ((time, step.record), (level, number)) if dim is not None}
                )
                part = part.mean(rest, dtype=float) if rest else part
                values = part.transpose(*orders).to_numpy()[tuple(orders.values())].ravel()
                cells = np.flatnonzero((values != 0) & ~np.isnan(values))
                kg = without_fills(str(item.name), values[cells].astype(float), collection.settings.nodata)
                kg *= unit.kg(meaning.pollutant, meaning.basis) * _times(unit, step, collection.settings.inventory_year)
                kg *= lattice.area_m2(cells) / unit.m2 if unit.m2 else 1
                collection.add(
                    SourceField(sector, meaning.category, meaning.pollutant, None, step.number, *band, cells, kg)
                )


def _times(unit: Unit, step: _Step, year: int) -> float:
    """How many of the unit's periods a step has."""
    if unit.per == "year":
        return step.days / len(days_of(year))
    if unit.per == "month":
        if step.days == 1:
            raise BadValue("its steps are days, but its unit is per month", "Correct `unit`.")
        return 1 if step.number else 12
    return step.days * 86_400 / float(unit.per) if unit.per else 1


def _heights(item: xr.DataArray, level: Any) -> list[tuple[float, float]] | list[tuple[None, None]]:
    if level is None:
        return [(None, None)]
    metres = {"m": 1, "km": 1000}.get(item[level].attrs.get("units", "")) if level in item.coords else None
    if metres and item.sizes[level] > 1:
        edges = np.maximum(edges_of(item[level].to_numpy().astype(float)) * metres, 0)
    elif item.name == "avi":
        edges = _LEVEL_DEPTH_M * np.arange(item.sizes[level] + 1)
    elif item.sizes[level] == 1:
        return [(None, None)]
    else:
        raise BadValue(f"the heights of '{level}' are not known", "Give that coordinate the units m or km.")
    return list(zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True))


def _steps(collection: Collection, item: xr.DataArray, time: Any) -> list[_Step]:
    year, name = collection.settings.inventory_year, collection.file.path.name
    days = days_of(year)
    dated = time is not None and time in item.coords and "since" in item[time].attrs.get("units", "")
    if dated:
        stamps = decoded_times(item[time]).astype("M8[D]")
    else:
        stated = str(item.attrs.get("year", "")) or " ".join(re.findall(r"(?<=[_.])(?:19|20)\d\d(?=[_.])", name)[-1:])
        count, first = item.sizes.get(time, 1), int(stated) if stated.isdigit() else year
        if count not in (1, 12, len(days_of(first))):
            raise BadValue(f"its {count} steps have no dates", "Give them CF units, such as 'days since 2019-01-01'.")
        stamps = (np.datetime64(f"{first}-01") + np.arange(count)).astype("M8[D]") if count <= 12 else days_of(first)
    years = stamps.astype("M8[Y]").astype(int) + 1970
    taken = np.flatnonzero(years == collection.choose_year(set(years.tolist())))
    months = month_index(stamps[taken])
    by_name = "month" if "monthly" in name else "day" if "daily" in name else "year"
    found = (by_name if dated else "year") if len(taken) == 1 else "month" if len(set(months)) == len(taken) else "day"
    collection.step_length = length = collection.settings.steps or found
    if (
        len(set(stamps[taken])) < len(taken)
        or (length == "year" and len(taken) > 1)
        or (length, found) == ("month", "day")
    ):
        raise BadValue(f"it has several steps in one {length}", "Give yearly, monthly or daily steps.")
    if length == "year":
        return [_Step(int(taken[0]), None, len(days))]
    if length == "month":
        lengths = np.bincount(month_index(days))
        return [
            _Step(int(index), int(month) + 1, int(lengths[month])) for index, month in zip(taken, months, strict=True)
        ]
    # Each day of the inventory's year takes the file's day of the same date.
    index_of = dict(zip(stamps[taken].tolist(), taken.tolist(), strict=True))
    sources = moved_by_years(days, int(years[taken[0]]) - year).tolist()
    return [_Step(index_of[day], number, 1) for number, day in enumerate(sources, 1) if day in index_of]
