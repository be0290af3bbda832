"""One weather file: its grid, its times, and windows of its variables in our units."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property
from pathlib import Path

import numpy as np
import xarray as xr

from emisbase.etl.config.grids.ioapi import grid_of_header
from emisbase.etl.files.netcdf import decoded_times, open_netcdf, positions
from emisbase.etl.weather import layouts
from emisbase.etl.weather.settings import WeatherSettings
from emisbase.etl.weather.units import Conversion, conversion
from emisbase.models.support.arrays import Floats, Hours, Ints
from emisbase.models.support.errors import BadValue, did_you_mean
from emisbase.models.support.fills import is_fill, may_hold_fills

_TIME_NAMES = ("valid_time", "time", "date")
# Plumes stay within the lowest levels, and the rest would only cost time.
_MOST_LEVELS = 25
# WRF's mark on a dimension whose values lie on the cells' edges, and which so has one value more.
_STAGGERED = "_stag"


class WeatherFile:
    """An open NetCDF file of weather, to be used in a `with` block.

    `layout` is 'wrf', 'mcip' or 'cf' (ERA5 and any other). `lon` and `lat` are the weather points, as (y, x).
    `recipes` has an entry for each of our variables that the file can give.
    """

    def __init__(self, path: Path, settings: WeatherSettings) -> None:
        self._data = open_netcdf(path)
        self._settings = settings
        self.layout = _layout_of(self._data)
        # MCIP's files of winds are on the cells' corners, and so have one more row and column.
        self._on_corners = self.layout == "mcip" and bool({"UWIND", "UWINDC"} & set(self._data))
        self._time_dimension = self._find_time_dimension()
        dimensions, self.lon, self.lat = self._mcip_positions() if self.layout == "mcip" else positions(self._data)
        self._y_dimension: Hashable = dimensions[0]
        self._x_dimension: Hashable = dimensions[1]
        self.recipes = self._find_recipes()

    def __enter__(self) -> WeatherFile:
        return self

    def __exit__(self, *_: object) -> None:
        self._data.close()

    @cached_property
    def stamps(self) -> Hours:
        """Each record's time in UTC, to the nearest hour. Decoding is slow, and only a load needs it."""
        stamps = (self._exact_times() + np.timedelta64(30, "m")).astype("M8[h]")
        if (np.diff(stamps).astype(int) <= 0).any():
            raise BadValue("its times do not rise by an hour or more", "Give hourly or coarser steps, in order.")
        return stamps

    def conversion(self, variable: str) -> Conversion:
        """How to bring a variable to our unit, from the unit that the user, the layout or else the file states."""
        recipe = self.recipes[variable]
        stated = self._settings.units.get(variable) or recipe.unit or self._data[recipe.names[0]].attrs.get("units", "")
        return conversion(variable, stated)

    def read(self, variable: str, records: Ints, points: Ints | None = None) -> Floats:
        """A variable in our unit, as (record, [level,] point), with NaN where a value is missing.

        `records` must rise. `points` count the grid row by row, and the default is all of them.
        """
        ny, nx = self.lon.shape
        rows, cols = np.divmod(np.arange(ny * nx) if points is None else points, nx)
        window = {
            self._y_dimension: slice(rows.min(), rows.max() + 1),
            self._x_dimension: slice(cols.min(), cols.max() + 1),
        }
        # Records that lie close together are read as one slice, and picked from it afterwards.
        as_slice = np.ptp(records) < 2 * len(records)
        times = slice(records[0], records[-1] + 1) if as_slice else records
        recipe = self.recipes[variable]
        to_our_unit = self.conversion(variable)
        values = recipe.combine(*(self._read_window(name, times, window) for name in recipe.names))
        values = values[..., rows - rows.min(), cols - cols.min()]
        if as_slice:
            values = values[records - records[0]]
        return values * to_our_unit.scale + to_our_unit.offset

    def explain_absence(self) -> BadValue:
        """The error to raise if the file gives no variable, or none of those that the user named."""
        held = [str(name) for name in self._data.data_vars]
        for names in self._settings.variables.values():
            for name in names:
                if name not in held:
                    return BadValue(f"there is no variable '{name}'", did_you_mean(name, held))
        return BadValue(f"none of {', '.join(held[:20])} is known", 'Name them, as in variables = {temperature = "t"}.')

    def _find_time_dimension(self) -> Hashable:
        """The name of the dimension of time. A CF file with a single time and no such dimension is given one."""
        if self.layout == "wrf":
            return "Time"
        if self.layout == "mcip":
            return "TSTEP"
        name = self._time_coordinate()
        if not self._data[name].dims:
            self._data = self._data.expand_dims(name)
        return self._data[name].dims[0]

    def _time_coordinate(self) -> str:
        for name in _TIME_NAMES:
            if name in self._data.variables:
                return name
        raise BadValue("the file has no time coordinate", "Name it 'time'.")

    def _exact_times(self) -> Hours:
        """Each record's time, to the second."""
        if self.layout == "wrf":
            texts = [bytes(text).decode().replace("_", "T") for text in self._data["Times"].to_numpy()]
            return np.array(texts, "M8[s]")
        if self.layout == "mcip":
            date, time = self._data["TFLAG"].to_numpy()[:, 0].T  # YYYYDDD and HHMMSS
            seconds = 86400 * (date % 1000 - 1) + 3600 * (time // 10000) + 60 * (time // 100 % 100)
            return (date // 1000 - 1970).astype("M8[Y]").astype("M8[s]") + seconds
        return decoded_times(self._data[self._time_coordinate()])

    def _mcip_positions(self) -> tuple[tuple[str, str], Floats, Floats]:
        """The y and x dimensions, and the longitudes and latitudes of the cells' centres, from the file's header."""
        header = dict(self._data.attrs)
        if self._on_corners:
            header |= {"XORIG": header["XORIG"] + header["XCELL"] / 2, "YORIG": header["YORIG"] + header["YCELL"] / 2}
            header |= {"NCOLS": header["NCOLS"] - 1, "NROWS": header["NROWS"] - 1}
        lon, lat = grid_of_header(header, (1.0,)).centres
        return ("ROW", "COL"), lon, lat

    def _find_recipes(self) -> dict[str, layouts.Recipe]:
        """The layout's first usable recipe for each variable, unless the user named other variables of the file."""
        recipes = {}
        for variable, choices in layouts.BY_LAYOUT[self.layout].items():
            usable = [recipe for recipe in choices if all(name in self._data for name in recipe.names)]
            if usable:
                recipes[variable] = usable[0]
        if "rain" in recipes and self._data.attrs.get("BUCKET_MM", 0) > 0:
            recipes["rain"] = layouts.bucketed_rain(self._data.attrs["BUCKET_MM"])
        for variable, names in self._settings.variables.items():
            if all(name in self._data for name in names):
                recipes[variable] = layouts.stated_recipe(variable, names)
        return recipes

    def _read_window(self, name: str, times: slice | Ints, window: dict[Hashable, slice]) -> Floats:
        """One of the file's own variables in a window of rows and columns, as (time, [level,] y, x)."""
        field = self._data[name].variable
        cuts: dict[Hashable, slice | Ints | int] = {self._time_dimension: times}
        for dimension in field.dims:
            staggered = str(dimension).endswith(_STAGGERED)
            cells = window.get(str(dimension).removesuffix(_STAGGERED))
            if cells is not None:
                cuts[dimension] = slice(cells.start, cells.stop + int(staggered or self._on_corners))
            elif dimension not in (self._time_dimension, "expver"):
                # Any other dimension counts levels.
                cuts[dimension] = 0 if field.sizes[dimension] == 1 else slice(_MOST_LEVELS + int(staggered))
        field = field.isel(cuts, missing_dims="ignore").load()
        if "expver" in field.dims:
            # Each time is filled in only one of ERA5's final and provisional versions.
            field = field.reduce(np.fmax.reduce, "expver")
        if self.layout == "cf":
            field = field.transpose(self._time_dimension, ..., self._y_dimension, self._x_dimension)
        values = field.to_numpy().astype(float)
        # WRF's pressure perturbation may truly be -999.
        if self.layout != "wrf" and may_hold_fills(values):
            values[is_fill(values)] = np.nan
        return values


def _layout_of(data: xr.Dataset) -> str:
    if "TFLAG" in data:
        return "mcip"
    return "wrf" if "Times" in data else "cf"
