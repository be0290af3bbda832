"""One weather file: its grid, its times, and windows of its variables in our units."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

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


class WeatherFile:
    def __init__(self, path: Path, settings: WeatherSettings) -> None:
        self._data, self._settings = open_netcdf(path), settings
        self.layout = "mcip" if "TFLAG" in self._data else "wrf" if "Times" in self._data else "cf"
        self._corners = self.layout == "mcip" and bool({"UWIND", "UWINDC"} & set(self._data))
        self._time, self._decode_times = self._time_axis()
        self._y: Any
        self._x: Any
        (self._y, self._x), self.lon, self.lat = (
            self._mcip_positions() if self.layout == "mcip" else positions(self._data)
        )
        self.recipes = self._recipes()

    def __enter__(self) -> WeatherFile:
        return self

    def __exit__(self, *_: object) -> None:
        self._data.close()

    @cached_property
    def stamps(self) -> Hours:
        stamps = (self._decode_times() + np.timedelta64(30, "m")).astype("M8[h]")
        if (np.diff(stamps).astype(int) <= 0).any():
            raise BadValue("its times do not rise by an hour or more", "Give hourly or coarser steps, in order.")
        return stamps

    def _wrf_times(self) -> Hours:
        return np.array([bytes(text).decode().replace("_", "T") for text in self._data["Times"].to_numpy()], "M8[s]")

    def _mcip_times(self) -> Hours:
        date, time = self._data["TFLAG"].to_numpy()[:, 0].T
        seconds = 86400 * (date % 1000 - 1) + 3600 * (time // 10000) + 60 * (time // 100 % 100)
        return (date // 1000 - 1970).astype("M8[Y]").astype("M8[s]") + seconds

    def _time_axis(self) -> tuple[Any, Callable[[], Hours]]:
        """The dimension's name, and what decodes it. That is slow, and only a load needs it."""
        if self.layout != "cf":
            return ("Time", self._wrf_times) if self.layout == "wrf" else ("TSTEP", self._mcip_times)
        name = next((name for name in _TIME_NAMES if name in self._data.variables), None)
        if name is None:
            raise BadValue("the file has no time coordinate", "Name it 'time'.")
        if not self._data[name].dims:
            self._data = self._data.expand_dims(name)
        return self._data[name].dims[0], partial(decoded_times, self._data[name])

    def _mcip_positions(self) -> tuple[tuple[str, str], Floats, Floats]:
        header = dict(self._data.attrs)
        if self._corners:
            header |= {"XORIG": header["XORIG"] + header["XCELL"] / 2, "YORIG": header["YORIG"] + header["YCELL"] / 2}
            header |= {"NCOLS": header["NCOLS"] - 1, "NROWS": header["NROWS"] - 1}
        return ("ROW", "COL"), *grid_of_header(header, (1.0,)).centres

    def _recipes(self) -> dict[str, layouts.Recipe]:
        known = {"cf": layouts.CF, "wrf": layouts.WRF, "mcip": layouts.MCIP}[self.layout]
        recipes = {
            variable: recipe
            for variable, choices in known.items()
            for recipe in reversed(choices)
            if all(name in self._data for name in recipe.names)
        }
        if "rain" in recipes and self._data.attrs.get("BUCKET_MM", 0) > 0:
            recipes["rain"] = layouts.bucketed_rain(self._data.attrs["BUCKET_MM"])
        for variable, names in self._settings.variables.items():
            if all(name in self._data for name in names):
                recipes[variable] = layouts.stated_recipe(variable, names)
        return recipes

    def explain_absence(self) -> BadValue:
        held = [str(name) for name in self._data.data_vars]
        for name in (name for names in self._settings.variables.values() for name in names if name not in held):
            return BadValue(f"there is no variable '{name}'", did_you_mean(name, held))
        return BadValue(f"none of {', '.join(held[:20])} is known", 'Name them, as in variables = {temperature = "t"}.')

    def conversion(self, variable: str) -> Conversion:
        recipe = self.recipes[variable]
        stated = self._settings.units.get(variable) or recipe.unit or self._data[recipe.names[0]].attrs.get("units", "")
        return conversion(variable, stated)

    def read(self, variable: str, records: Ints, points: Ints | None = None) -> Floats:
        """(record, [level,] point), for rising records. Points number the grid row by row; the default is all."""
        ny, nx = self.lon.shape
        rows, cols = np.divmod(np.arange(ny * nx) if points is None else points, nx)
        window = {self._y: (rows.min(), rows.max() + 1), self._x: (cols.min(), cols.max() + 1)}
        times = slice(records[0], records[-1] + 1) if np.ptp(records) < 2 * len(records) else records
        recipe, change = self.recipes[variable], self.conversion(variable)
        values = recipe.combine(*(self._window(name, times, window) for name in recipe.names))
        values = values[..., rows - rows.min(), cols - cols.min()]
        return (values[records - records[0]] if isinstance(times, slice) else values) * change.scale + change.offset

    def _window(self, name: str, times: Any, window: dict[Any, tuple[int, int]]) -> Floats:
        field = self._data[name].variable
        cuts: dict[Any, Any] = {self._time: times}
        for dimension in field.dims:
            bare, extra = str(dimension).removesuffix("_stag"), self._corners or str(dimension).endswith("_stag")
            if bare in window:
                cuts[dimension] = slice(window[bare][0], window[bare][1] + extra)
            elif dimension not in (self._time, "expver"):
                cuts[dimension] = (
                    0 if field.sizes[dimension] == 1 else slice(_MOST_LEVELS + str(dimension).endswith("_stag"))
                )
        field = field.isel(cuts, missing_dims="ignore").load()
        if "expver" in field.dims:
            # Each time is filled in only one of ERA5's final and provisional streams.
            field = field.reduce(np.fmax.reduce, "expver")
        if self.layout == "cf":
            field = field.transpose(self._time, ..., self._y, self._x)
        values = field.to_numpy().astype(float)
        # WRF's pressure perturbation may truly be -999.
        if self.layout != "wrf" and may_hold_fills(values):
            values[is_fill(values)] = np.nan
        return values
