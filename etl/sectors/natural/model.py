"""A natural source's model on a release's weather, and its annual mass."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from emisbase.db.connection import Database, content_key
from emisbase.db.queries.datasets import release_datasets
from emisbase.db.queries.factor_tables import factor_table
from emisbase.db.queries.releases import Release
from emisbase.db.queries.source_grids import SourceField, read_fields, store_fields
from emisbase.etl.profiles.temporal_allocator import TemporalAllocator
from emisbase.etl.sectors.natural.factor_tables import PLANT_COMPOUNDS
from emisbase.etl.source_grids.inventory import lattice_of
from emisbase.models.sectors.natural import biogenic, ocean, soil
from emisbase.models.sectors.natural.emitter import Day, Model, Term
from emisbase.models.support.arrays import Bools, Floats, Hours
from emisbase.models.support.errors import BadValue
from emisbase.models.temporal.weather import Series, aligned

COMPUTED = ("biogenic", "soil_no", "ocean")
SECTOR = "11C"
_SUN_STEP_DEG = 0.5


class _Needs(NamedTuple):
    """The weather of the hour itself, and the variables whose last `days` count too."""

    hourly: Sequence[str]
    remembered: Sequence[str] = ()
    days: int = 0


def _needs(row: Any) -> _Needs:
    if row.kind == "biogenic":
        return _Needs(["temperature", "sunlight"], ["temperature", "sunlight"], biogenic.DAYS_REMEMBERED)
    if row.kind == "ocean":
        return _Needs(["sea_temperature", "wind_speed", "sea_ice"])
    by_rain = row.options.get("soil", "by_rain") == "by_rain"
    return _Needs(["temperature", "rain"], ["rain"], soil.DAYS_REMEMBERED) if by_rain else _Needs(["temperature"])


def compound_classes(db: Database, release: Release) -> list[biogenic.CompoundClass]:
    return [
        biogenic.CompoundClass(
            row["class"],
            row["category"],
            float(row["beta"]),
            float(row["light_share"]),
            float(row["ct1"]),
            float(row["ceo"]),
            tuple(float(row[age]) for age in ("new", "growing", "mature", "old")),
        )
        for row in factor_table(db, release, PLANT_COMPOUNDS.name).rows
    ]


def _terms(db: Database, release: Release, row: Any, maps: dict[str, Floats]) -> Callable[[Day], Iterator[Term]]:
    options = row.options
    if row.kind == "biogenic":
        return partial(biogenic.terms, compound_classes(db, release), maps, options["par_share"])
    if row.kind == "ocean":
        return partial(ocean.terms, options["gas"], maps, (options.get("salinity_psu"), options.get("density_kg_m3")))
    return partial(soil.terms, maps, options.get("soil", "by_rain"))


def natural_model(db: Database, release: Release, row: Any, allocator: TemporalAllocator, year: int) -> Model:
    lattice, fields, maps = lattice_of(row), list(read_fields(db, row.dataset_id)), defaultdict(list)
    for field in fields:
        maps[field.category or ""].append(field.amounts)
    cells = fields[0].cells.astype(np.int64)
    days = partial(_days, allocator, _needs(row), *lattice.centres(cells), year)
    return Model(
        cells,
        lattice.area_m2(cells),
        days,
        _terms(db, release, row, {name: np.array(steps) for name, steps in maps.items()}),
    )


def _covered(allocator: TemporalAllocator, variables: Sequence[str], hours: Hours) -> Bools:
    """Borrowed or averaged weather serves every hour."""
    return np.ones(len(hours), bool) if allocator.weather.choice else allocator.weather.covers(variables, hours)


def _days(
    allocator: TemporalAllocator, needs: _Needs, lon: Floats, lat: Floats, year: int, hours: Hours
) -> Iterator[Day]:
    """The weather is read a month at a time."""
    _, sunlit = np.unique(np.floor(lon / _SUN_STEP_DEG) * 1000 + np.floor(lat / _SUN_STEP_DEG), return_inverse=True)
    for these in np.split(hours, np.flatnonzero(np.diff(hours.astype("M8[M]"))) + 1):
        days = np.arange(these[0].astype("M8[D]") - needs.days, these[-1].astype("M8[D]") + 1)
        series = [allocator.weather.hourly(name, lon, lat, these, year) for name in needs.hourly]
        series += [_daily_means(allocator, name, lon, lat, days, year) for name in needs.remembered]
        site, values = aligned([*series, Series(sunlit, np.zeros((1, sunlit.max() + 1)))])
        middle = [np.bincount(site, axis) / np.bincount(site) for axis in (lon, lat)]
        for day in np.unique(these.astype("M8[D]")):
            today, last = these.astype("M8[D]") == day, int((day - days[0]).astype(int))
            now = {name: hourly[today] for name, hourly in zip(needs.hourly, values, strict=False)}
            remembered = zip(needs.remembered, values[len(needs.hourly) :], strict=False)
            before = {name: daily[last - needs.days : last + 1] for name, daily in remembered}
            yield Day(these[today], site, middle[0], middle[1], now, before)


def _daily_means(
    allocator: TemporalAllocator, variable: str, lon: Floats, lat: Floats, days: Hours, year: int
) -> Series:
    """Over the hours that are known. Borrowed weather has none before its year."""
    hours = (days.astype("M8[h]")[:, None] + np.arange(24)).ravel()
    known = _covered(allocator, [variable], hours)
    if allocator.weather.choice:
        known &= hours >= np.datetime64(f"{year}-01-01T00")
    if not known[0]:
        allocator.journal.note(
            f"Natural sources remember the {variable} of earlier days only as far as the weather goes."
        )
    site, values = allocator.weather.hourly(variable, lon, lat, hours[known], year)
    filled = np.zeros((len(hours), values.shape[1]))
    filled[known] = values
    counts = known.reshape(-1, 24).sum(axis=1)[:, None]
    return Series(site, filled.reshape(len(days), 24, -1).sum(axis=1) / np.where(counts, counts, np.nan))


def annual_key(db: Database, release: Release, row: Any, allocator: TemporalAllocator) -> str:
    """Store the mass of the year's hours that have weather, unless an earlier release did."""
    key, variables = (
        content_key(
            allocator.weather.key,
            release.year,
            [table.key for table in release_datasets(db, release, [PLANT_COMPOUNDS.name])],
        ),
        _needs(row).hourly,
    )
    year = np.arange(f"{release.year}-01-01", f"{release.year + 1}-01-01", dtype="M8[h]")
    hours = year[_covered(allocator, variables, year)]
    if not len(hours):
        lacking = " and ".join(
            [name for name in variables if not allocator.weather.covers([name], year).any()] or variables
        )
        raise BadValue(
            f"the weather has no hour of {release.year} with {lacking}", "Add it, or borrow a year's weather."
        )
    if len(hours) < len(year) - 1:
        allocator.journal.warn(f"{row.file}: the annual mass is that of the {len(hours):,} hours that have weather.")
    query = "SELECT count(*) FROM core.natural_field WHERE dataset_id = %(dataset)s AND key = %(key)s"
    if not db.value(query, dataset=row.dataset_id, key=key):
        allocator.journal.step(f"Computing {len(hours):,} hours of {row.file}")
        model = natural_model(db, release, row, allocator, release.year)
        pollutant = row.options.get("gas") or {"biogenic": "NMVOC", "soil_no": "NOx"}[row.kind]
        fields = [
            SourceField(SECTOR, category, pollutant, None, None, None, None, model.cells, kg[0])
            for category, kg in model.kg(hours, summed=True).items()
        ]
        store_fields(db, row.dataset_id, fields, key)
    return key
