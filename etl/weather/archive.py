"""All the weather of a release: values at any position, from the finest grid that has them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from emisbase.db.connection import Database, content_key
from emisbase.db.queries.releases import Release
from emisbase.models.support.arrays import Bools, Floats, Hours, Ints
from emisbase.models.support.errors import BadValue
from emisbase.models.support.journal import Journal
from emisbase.models.temporal.weather import Series, aligned, days_of, months_of, moved_by_years, spans_in_words

if TYPE_CHECKING:
    from emisbase.etl.weather.stream import Stream

_TRIES_AROUND_GAPS = 4


class Weather:
    """`choice` is None for each year's own weather, a year to borrow, 'climatology' or 'forecast'."""

    def __init__(
        self, db: Database, release: Release, folder: Path, choice: int | str | None, journal: Journal
    ) -> None:
        self.choice, self._journal = choice, journal
        entries = db.rows(
            "SELECT weather.*, file, options, key FROM core.release_dataset JOIN input.weather USING (dataset_id) "
            "JOIN input.dataset ON id = dataset_id WHERE release_id = %(release)s ORDER BY file, member",
            **release.parameters,
        )
        self.key = content_key(sorted({entry.key for entry in entries}), choice)
        self.constants = {
            name: value for entry in entries for name, value in entry.options.get("constants", {}).items()
        }
        self._streams: dict[str, list[Stream]] = defaultdict(list)
        self._valid: dict[Stream, Any] = {}
        self._found: dict[int, tuple[Floats, Ints]] = {}
        self._years = sorted(
            {int(str(np.datetime64(hour, "h"))[:4]) for entry in entries for hour in entry.hours[::24]}
        )
        if entries:
            self._index(entries, folder)

    def _index(self, entries: list[Any], folder: Path) -> None:
        from emisbase.etl.weather.stream import Stream

        alike = defaultdict(list)
        for entry in sorted(entries, key=lambda entry: entry.spacing_km):
            step = int(np.diff(entry.hours).min()) if len(entry.hours) > 1 else 1
            alike[entry.variable, entry.grid, entry.accumulation, np.digitize(step, [24, 25])].append(entry)
        for (variable, *_), group in alike.items():
            self._streams[variable].append(Stream(group, folder))

    def has(self, variable: str, hourly: bool = False) -> bool:
        return any(stream.step_h < 24 or not hourly for stream in self._streams[variable]) or variable in self.constants

    def covers(self, variables: Sequence[str], times: Hours) -> Bools:
        """Which of these hours, days or months have all the variables somewhere."""
        covered = np.ones(len(times), bool)
        for variable in variables:
            if variable not in self.constants:
                covered &= np.any(
                    [np.zeros(len(times), bool), *(s.covers(times) for s in self._streams[variable])], axis=0
                )
        return covered

    def require(self, variables: Sequence[str], times: Hours) -> None:
        for variable in variables:
            if not (covered := self.covers([variable], times)).all():
                raise self._lacking(variable, times[~covered])

    def whole_years(self, variables: Sequence[str], step: str = "D") -> list[int]:
        def steps(year: int) -> Hours:
            hours = np.arange(f"{year}-01-01", f"{year + 1}-01-01", dtype="M8[h]")
            # Rain for a year's last hour is stamped in the next year, and so is often missing.
            return {"D": days_of(year), "M": months_of(year), "h": hours[:-1]}[step]

        return [year for year in self._years if self.covers(variables, steps(year)).all()]

    def usual_years(self, year: int, variables: Sequence[str], step: str = "D") -> list[int]:
        """The years whose weather stands for this one."""
        if self.choice is None or isinstance(self.choice, int):
            return [self.choice or year]
        if years := self.whole_years(variables, step):
            return years
        raise BadValue(f"a climatology needs a whole year of {' and '.join(variables)}", "Load one or more.")

    def has_year(self, variable: str, year: int) -> bool:
        """Whether annual totals can be taken from the weather. Temperature may be daily; rain must be hourly."""
        years = self.whole_years([variable], "D" if variable == "temperature" else "h")
        return bool(years) if isinstance(self.choice, str) else (self.choice or year) in years

    def hourly(self, variable: str, lon: Floats, lat: Floats, hours: Hours, year: int, wrap: bool = False) -> Series:
        """Values for hours of a job in `year`, borrowed or averaged over years if that was chosen.

        With `wrap`, hours just beyond a whole year that has no neighbours repeat its nearest hour.
        """
        step = "h"
        if variable == "temperature" and not self.has(variable, hourly=True):
            self._journal.note("The weather has only daily temperatures, which are used for every hour of their day.")
            step = "D"
        own = self.choice == "forecast" and self.covers([variable], hours.astype(f"M8[{step}]")).all()
        each = []
        for other in [year] if own or not self._streams[variable] else self.usual_years(year, [variable], step):
            if self.choice == "forecast" and not own:
                self._journal.warn(f"The forecast lacks some hours of {variable}; the climatology stands in.")
            moved = moved_by_years(hours, other - year)
            if (wrap or self.choice) and not (covered := self.covers([variable], moved.astype(f"M8[{step}]"))).all():
                moved = self._within_year(variable, moved, covered, other, step)
            each.append(self.sample(variable, lon, lat, moved.astype(f"M8[{step}]")))
        site, values = aligned(each)
        return Series(site, np.mean(values, axis=0))

    def _within_year(self, variable: str, hours: Hours, covered: Bools, year: int, step: str) -> Hours:
        if year not in self.whole_years([variable], step):
            return hours
        first, last = np.datetime64(f"{year}-01-01T00"), np.datetime64(f"{year}-12-31T22")
        self._journal.note(f"Hours just beyond the weather of {year} take its nearest {variable}.")
        return np.where(covered | (hours < first - 48) | (hours > last + 26), hours, np.clip(hours, first, last))

    def sample(self, variable: str, lon: Floats, lat: Floats, times: Hours) -> Series:
        """Values at these very hours, or means over these days or months. Each run of times comes from one grid."""
        distinct, order = np.unique(times, return_inverse=True)
        streams = self._streams[variable]
        coverage = np.array([stream.covers(distinct) for stream in streams], bool).reshape(-1, len(distinct))
        if not (covered := coverage.any(axis=0)).all():
            if variable in self.constants and not covered.any():
                return Series(np.zeros(len(lon), np.int64), np.full((len(times), 1), self.constants[variable]))
            raise self._lacking(variable, distinct[~covered])
        runs = np.split(np.arange(len(distinct)), np.flatnonzero(np.diff(coverage, axis=1).any(axis=0)) + 1)
        parts = [
            self._from_streams(
                [s for s, has in zip(streams, coverage[:, run[0]], strict=True) if has], lon, lat, distinct[run]
            )
            for run in runs
        ]
        site, values = aligned(parts)
        return Series(site, np.concatenate(values)[order])

    def _lacking(self, variable: str, times: Hours) -> BadValue:
        if not self._streams[variable]:
            remedy = f"Add an input of kind weather that has it, or give one constants = {{{variable} = NUMBER}}."
            return BadValue(f"the weather has no {variable}", remedy)
        whole = self.whole_years([variable])
        borrow = (
            f' Or set weather = {whole[-1]}, "climatology" or "forecast" in the job.'
            if whole and not self.choice
            else ""
        )
        return BadValue(f"the weather lacks {variable} for {spans_in_words(times)}", f"Add files that have it.{borrow}")

    def _from_streams(self, streams: list[Stream], lon: Floats, lat: Floats, times: Hours) -> Series:
        """Points that turn out to have gaps are passed over for their neighbours."""
        gaps: dict[Stream, Ints] = defaultdict(lambda: np.zeros(0, np.int64))
        for _ in range(_TRIES_AROUND_GAPS):
            chosen, point = self._nearest(streams, gaps, lon, lat)
            site, parts, whole = np.zeros(len(lon), np.int64), list[Floats](), True
            for number in np.unique(chosen):
                points, index = np.unique(point[chosen == number], return_inverse=True)
                site[chosen == number] = index + sum(part.shape[-1] for part in parts)
                parts.append(streams[number].values(times, points))
                holed = np.isnan(parts[-1]).reshape(-1, len(points)).any(axis=0)
                gaps[streams[number]] = np.append(gaps[streams[number]], points[holed])
                whole &= not holed.any()
            if whole:
                return Series(site, np.concatenate(parts, axis=-1))
            self._journal.note(f"Some weather cells have gaps in {streams[0].variable}, so their neighbours were used.")
        missing = np.any([np.isnan(part).reshape(len(times), -1).any(axis=1) for part in parts], axis=0)
        raise BadValue(
            f"{streams[0].variable} is missing for {spans_in_words(times[missing])}", "Fill the files' gaps."
        )

    def _nearest(self, streams: list[Stream], gaps: dict[Stream, Ints], lon: Floats, lat: Floats) -> tuple[Ints, Ints]:
        """For each position, the finest grid that it lies on, or else the nearest valid point within reach."""
        distance_km, point = np.full((len(streams), len(lon)), np.inf), np.zeros((len(streams), len(lon)), np.int64)
        for number, stream in enumerate(streams):
            if stream not in self._valid:
                self._valid[stream] = stream.valid_points()
            points, *place = (part[~np.isin(self._valid[stream][0], gaps[stream])] for part in self._valid[stream])
            if len(points):
                km, index = self._search(*place, lon, lat)
                distance_km[number], point[number] = np.where(km <= stream.reach_km, km, np.inf), points[index]
        on_grid = distance_km <= 0.75 * np.array([[stream.spacing_km] for stream in streams])
        chosen, variable = (
            np.where(on_grid.any(axis=0), on_grid.argmax(axis=0), distance_km.argmin(axis=0)),
            streams[0].variable,
        )
        if (beyond := np.isinf(distance_km).all(axis=0)).any():
            area = ", ".join(
                f"{name} {x[beyond].min():.2f} to {x[beyond].max():.2f}" for name, x in (("lon", lon), ("lat", lat))
            )
            remedy = f"Add files for that area, or raise the input's reach_km (now {streams[0].reach_km:.0f})."
            raise BadValue(f"the weather has no {variable} near {beyond.sum()} places with sources ({area})", remedy)
        if not on_grid.any(axis=0).all():
            self._journal.note(f"Sources on the coast or beyond the weather's edge take the nearest valid {variable}.")
        return chosen, point[chosen, np.arange(len(lon))]

    def _search(self, *positions: Floats) -> tuple[Floats, Ints]:
        """From a grid's longitudes and latitudes and those of places. Every variable and day asks the same again."""
        from scipy.spatial import KDTree

        from emisbase.etl.files.netcdf import nearest, unit_vectors

        if (key := hash(tuple(values.tobytes() for values in positions))) not in self._found:
            self._found[key] = nearest(KDTree(unit_vectors(*positions[:2])), *positions[2:])
        return self._found[key]
