"""One weather variable on one grid, through any number of files: hourly values, and daily and monthly means."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from emisbase.db.queries.weather import WeatherEntry
from emisbase.etl.files.netcdf import members
from emisbase.etl.weather.file import WeatherFile
from emisbase.etl.weather.settings import WeatherSettings
from emisbase.models.support.arrays import Bools, Floats, Hours, Ints

_VALUES_AT_ONCE = 8_000_000
_SHORTEST_MONTH_H = 28 * 24
# A running total that falls by more than this, in the variable's unit, belongs to a new model run.
_RESTART_DROP = 0.01


class WeatherPoints(NamedTuple):
    """Some of a grid's points."""

    number: Ints  # counted row by row
    lon: Floats
    lat: Floats


class VariableOnGrid:
    """Joins the files that hold one variable on one grid into one series in time.

    Where files share a time, the file that starts earlier is used.

    Files may give rain and sunlight as amounts, stamped with the end of their period. The accumulation says which
    period that is: the last 'hour', the last 'step', 'since_midnight', or since the model run began ('running').
    Amounts are returned as rates per hour.
    """

    def __init__(self, entries: Sequence[WeatherEntry], folder: Path) -> None:
        self._entries = sorted(entries, key=lambda entry: entry.hours[0])
        self._folder = folder
        first = self._entries[0]
        self.variable = first.variable
        self.spacing_km = first.spacing_km
        self.reach_km = max(_settings_of(first).reach_km, self.spacing_km)
        """How far a position may be from the weather point that stands for it."""
        self._accumulation = first.accumulation

        # The rising stamps in hours since 1970, with the file that holds each and its record in that file.
        counts = [len(entry.hours) for entry in self._entries]
        self._stamps, kept = np.unique(np.concatenate([entry.hours for entry in self._entries]), return_index=True)
        self._file = np.repeat(np.arange(len(counts)), counts)[kept]
        self._record = np.concatenate([np.arange(count) for count in counts])[kept]
        self._step_h = shortest_step_h(self._stamps)

    @property
    def is_subdaily(self) -> bool:
        """Whether the steps are shorter than a day."""
        return self._step_h < 24

    @cached_property
    def valid_points(self) -> WeatherPoints:
        """The weather points that have a value in the first record. In ERA5-Land, for one, the sea has none."""
        with self._open(0) as file:
            values = file.read(self.variable, np.array([0]))
            points = np.flatnonzero(np.isfinite(values.reshape(-1, values.shape[-1])).all(axis=0))
            return WeatherPoints(points, file.lon.ravel()[points], file.lat.ravel()[points])

    def covers(self, times: Hours) -> Bools:
        """Which of these hours, days or months the files have in full."""
        if times.dtype == "M8[h]":
            return self._covers_hours(times.astype(np.int64))
        if self._accumulation and self.is_subdaily:
            return np.array([self.covers(_hours_in(times[index : index + 1])).all() for index in range(len(times))])
        first, after = self._stamps_within(times)
        if self._step_h >= _SHORTEST_MONTH_H and times.dtype == "M8[M]":
            return after > first
        length_h = ((times + 1).astype("M8[h]") - times.astype("M8[h]")).astype(np.int64)
        return (after - first) * self._step_h == length_h

    def values(self, times: Hours, points: Ints) -> Floats:
        """Hourly values, or daily or monthly means, as (time, [level,] point). The times must rise and be covered."""
        if times.dtype == "M8[h]":
            return self._hourly(times.astype(np.int64), points)
        # A file is read in a window around the points, so their spread counts as well as their number.
        values_per_hour = max(len(points), int(np.ptp(points)))
        hours_per_time = len(_hours_in(times[:1]))
        per_block = max(1, _VALUES_AT_ONCE // (values_per_hour * hours_per_time) * self._step_h)
        starts = range(0, len(times), per_block)
        return np.concatenate([self._means(times[start : start + per_block], points) for start in starts])

    def _covers_hours(self, hours: Ints) -> Bools:
        has_start = np.isin(hours, self._stamps)
        if self._accumulation is None:
            return has_start & self.is_subdaily
        # An hour's amount needs the stamp at its end, and also that at its start unless the amount counts from there.
        has_end = np.isin(hours + 1, self._stamps)
        is_hourly_amount = self._accumulation == "hour" or (self._accumulation == "step" and self._step_h == 1)
        return has_end & (is_hourly_amount | self._restarts_at_midnight(hours) | has_start)

    def _restarts_at_midnight(self, hours: Ints) -> Bools:
        return (hours % 24 == 0) & (self._accumulation == "since_midnight")

    def _stamps_within(self, times: Hours) -> tuple[Ints, Ints]:
        """For each day or month, the index of its first stamp and the index after its last."""
        start = times.astype("M8[h]").astype(np.int64)
        end = (times + 1).astype("M8[h]").astype(np.int64)
        return np.searchsorted(self._stamps, start), np.searchsorted(self._stamps, end)

    def _means(self, times: Hours, points: Ints) -> Floats:
        """The mean over each day or month, as (time, point)."""
        if self._accumulation and self.is_subdaily:
            hours = _hours_in(times)
            values = self._hourly(hours.astype(np.int64), points)
            counts = np.unique_counts(hours.astype(times.dtype)).counts
        else:
            first, after = self._stamps_within(times)
            values = self._stored(np.concatenate([*map(np.arange, first, after)]), points)
            counts = after - first
            if self._accumulation:
                # These amounts are daily sums, or ERA5's monthly means of daily sums.
                values = values / 24
        return np.add.reduceat(values, np.cumsum(counts) - counts) / counts[:, None]

    def _hourly(self, hours: Ints, points: Ints) -> Floats:
        """Values for hours since 1970, as (hour, [level,] point)."""
        if self._accumulation is None:
            return self._stored(np.searchsorted(self._stamps, hours), points)
        # An amount is stamped with the end of its hour.
        amounts = self._stored(np.searchsorted(self._stamps, hours + 1), points)
        if self._accumulation in ("running", "since_midnight"):
            growth = amounts - self._stored(np.searchsorted(self._stamps, hours), points)
            new_run = (np.nanmin(growth, axis=1, initial=0) < -_RESTART_DROP) & (self._accumulation == "running")
            counts_from_zero = self._restarts_at_midnight(hours) | new_run
            amounts = np.where(counts_from_zero[:, None], amounts, growth)
        return np.maximum(amounts, 0)

    def _stored(self, indices: Ints, points: Ints) -> Floats:
        """What the files hold at these indices of `_stamps`, as (stamp, [level,] point)."""
        blocks = []
        for in_one_file in np.split(indices, np.flatnonzero(np.diff(self._file[indices])) + 1):
            records = self._record[in_one_file]
            with self._open(self._file[in_one_file[0]]) as file:
                per_block = max(1, _VALUES_AT_ONCE // file.lon.size)
                for start in range(0, len(records), per_block):
                    blocks.append(file.read(self.variable, records[start : start + per_block], points))
        return np.concatenate(blocks)

    def _open(self, number: int) -> WeatherFile:
        entry = self._entries[number]
        return WeatherFile(members(self._folder / entry.file)[entry.member], _settings_of(entry))


def shortest_step_h(stamps: Sequence[int] | Ints) -> int:
    """The hours between the closest two of these rising stamps, or 1 if there is only one stamp."""
    return int(np.diff(stamps).min()) if len(stamps) > 1 else 1


def _settings_of(entry: WeatherEntry) -> WeatherSettings:
    return WeatherSettings.model_validate({**entry.options, "path": entry.file})


def _hours_in(times: Hours) -> Hours:
    """All the hours of these days or months."""
    return np.concatenate([np.arange(time.astype("M8[h]"), (time + 1).astype("M8[h]")) for time in times])
