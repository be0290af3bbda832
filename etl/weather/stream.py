"""One variable on one grid, through any number of files: hourly values, and daily and monthly means."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from emisbase.etl.files.netcdf import members
from emisbase.etl.weather.file import WeatherFile
from emisbase.etl.weather.settings import WeatherSettings
from emisbase.models.support.arrays import Bools, Floats, Hours, Ints

_VALUES_AT_ONCE = 8_000_000
_SHORTEST_MONTH_H = 28 * 24


class Stream:
    """`entries` are rows of input.weather. Where files share a time, the one that starts earlier is used."""

    def __init__(self, entries: Sequence[Any], folder: Path) -> None:
        self._entries, self._folder = sorted(entries, key=lambda entry: entry.hours[0]), folder
        first = self._entries[0]
        self.variable, self.spacing_km, self._accumulation = first.variable, first.spacing_km, first.accumulation
        self.reach_km = max(self._settings(first).reach_km, self.spacing_km)
        self._hours, kept = np.unique(np.concatenate([entry.hours for entry in self._entries]), return_index=True)
        self._file = np.concatenate([np.full(len(entry.hours), n) for n, entry in enumerate(self._entries)])[kept]
        self._record = np.concatenate([np.arange(len(entry.hours)) for entry in self._entries])[kept]
        self.step_h = int(np.diff(self._hours).min()) if len(self._hours) > 1 else 1

    @staticmethod
    def _settings(entry: Any) -> WeatherSettings:
        return WeatherSettings.model_validate({**entry.options, "path": entry.file})

    def _open(self, number: int) -> WeatherFile:
        entry = self._entries[number]
        return WeatherFile(members(self._folder / entry.file)[entry.member], self._settings(entry))

    def valid_points(self) -> tuple[Ints, Floats, Floats]:
        """The points that have a first value, with their longitudes and latitudes."""
        with self._open(0) as file:
            values = file.read(self.variable, np.array([0]))
            points = np.flatnonzero(np.isfinite(values.reshape(-1, values.shape[-1])).all(axis=0))
            return points, file.lon.ravel()[points], file.lat.ravel()[points]

    def _has(self, hours: Ints) -> Bools:
        return np.isin(hours, self._hours)

    def _spans(self, times: Hours) -> tuple[Ints, Ints]:
        """The range of records that stamp each day or month."""
        first, after = (edge.astype("M8[h]").astype(np.int64) for edge in (times, times + 1))
        return np.searchsorted(self._hours, first), np.searchsorted(self._hours, after)

    def covers(self, times: Hours) -> Bools:
        """Which of these hours, days or months it has in full."""
        length_h = ((times + 1).astype("M8[h]") - times.astype("M8[h]")).astype(np.int64)
        if times.dtype == "M8[h]":
            hours = times.astype(np.int64)
            if self._accumulation is None:
                return self._has(hours) & (self.step_h < 24)
            from_zero = self._accumulation == "hour" or (self._accumulation == "step" and self.step_h == 1)
            restarts = (hours % 24 == 0) & (self._accumulation == "since_midnight")
            return self._has(hours + 1) & (from_zero | restarts | self._has(hours))
        if self._accumulation and self.step_h < 24:
            return np.array([self.covers(_hours_in(times[index : index + 1])).all() for index in range(len(times))])
        first, after = self._spans(times)
        monthly = self.step_h >= _SHORTEST_MONTH_H and times.dtype == "M8[M]"
        return after > first if monthly else (after - first) * self.step_h == length_h

    def values(self, times: Hours, points: Ints) -> Floats:
        """(time, [level,] point), for rising times that it covers."""
        if times.dtype == "M8[h]":
            return self._hourly(times.astype(np.int64), points)
        per_block = max(
            1, _VALUES_AT_ONCE // (max(len(points), int(np.ptp(points))) * len(_hours_in(times[:1]))) * self.step_h
        )
        return np.concatenate([self._means(times[n : n + per_block], points) for n in range(0, len(times), per_block)])

    def _means(self, times: Hours, points: Ints) -> Floats:
        if self._accumulation and self.step_h < 24:
            hours = _hours_in(times)
            values, counts = (
                self._hourly(hours.astype(np.int64), points),
                np.unique_counts(hours.astype(times.dtype))[1],
            )
        else:
            first, after = self._spans(times)
            values = self._stored(np.concatenate([*map(np.arange, first, after)]), points)
            # Daily sums, and ERA5's monthly means of them.
            values, counts = values / 24 if self._accumulation else values, after - first
        return np.add.reduceat(values, np.cumsum(counts) - counts) / counts[:, None]

    def _hourly(self, hours: Ints, points: Ints) -> Floats:
        if self._accumulation is None:
            return self._stored(np.searchsorted(self._hours, hours), points)
        # An amount is stamped with the end of its hour.
        amounts = self._stored(np.searchsorted(self._hours, hours + 1), points)
        if self._accumulation in ("running", "since_midnight"):
            grown = amounts - self._stored(np.searchsorted(self._hours, hours), points)
            midnight = (hours % 24 == 0) & (self._accumulation == "since_midnight")
            new_run = (np.nanmin(grown, axis=1, initial=0) < -0.01) & (self._accumulation == "running")
            amounts = np.where((midnight | new_run)[:, None], amounts, grown)
        return np.maximum(amounts, 0)

    def _stored(self, indices: Ints, points: Ints) -> Floats:
        parts = []
        for run in np.split(indices, np.flatnonzero(np.diff(self._file[indices])) + 1):
            with self._open(self._file[run[0]]) as file:
                step = max(1, _VALUES_AT_ONCE // file.lon.size)
                parts += [
                    file.read(self.variable, self._record[run[n : n + step]], points) for n in range(0, len(run), step)
                ]
        return np.concatenate(parts)


def _hours_in(times: Hours) -> Hours:
    return np.concatenate([np.arange(time.astype("M8[h]"), (time + 1).astype("M8[h]")) for time in times])
