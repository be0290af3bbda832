"""Putting a dataset of links together with its fleets, profiles and weather."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from emisbase.db.connection import Database
from emisbase.db.pg_arrays import DOUBLE, INT, from_binary
from emisbase.db.queries.profiles import ProfileSet
from emisbase.db.queries.releases import Release
from emisbase.etl.profiles.temporal_allocator import TemporalAllocator
from emisbase.etl.sectors.roads.fleets import vehicle_factors
from emisbase.etl.sectors.roads.scenarios import changed
from emisbase.etl.sectors.roads.settings import RoadSettings
from emisbase.models.sectors.roads.equations import RAIN_MEMORY_H, road_dryness
from emisbase.models.sectors.roads.factors import Road
from emisbase.models.sectors.roads.network import AtLinks, Network, Timetable
from emisbase.models.sectors.roads.vehicles import CLASSES
from emisbase.models.support.arrays import Floats, Hours, Ints
from emisbase.models.support.errors import BadValue, did_you_mean
from emisbase.models.temporal.allocation import HOURS_PER_WEEK
from emisbase.models.temporal.clock import Clock
from emisbase.models.temporal.time_profiles import EVERY_DAY, TimeProfile, Variant
from emisbase.models.temporal.weather import Series
from emisbase.sql import script

# The steps of the guidebook's table.
_SLOPE_STEP, _LOAD_STEP = 0.02, 0.5


@dataclass(frozen=True)
class Links:
    """One dataset of links. `groups` are its rows of core.link_group, and `group_of` gives each link's."""

    dataset_id: int
    settings: RoadSettings
    lines: Ints
    groups: list[Any]
    group_of: Ints
    network: Network
    patterns: list[object]
    rules_used: set[int]


def road_datasets(db: Database, release: Release) -> list[Any]:
    query = "SELECT id, key, file, options FROM core.release_dataset JOIN input.dataset ON id = dataset_id"
    return db.rows(query + " WHERE release_id = %(release)s AND kind = 'roads' ORDER BY file", **release.parameters)


def read_links(
    db: Database,
    release: Release,
    dataset: Any,
    sets: dict[int, ProfileSet],
    allocator: TemporalAllocator,
    year: int,
    use: dict[str, bool],
) -> Links:
    """`use` says whether temperature and rain are to come from the weather. `year` is that of the hours to come."""
    settings = RoadSettings.model_validate({**dataset.options, "path": dataset.file})
    stored = db.connection.execute(script("road/links"), {"dataset": dataset.id}, binary=True).fetchone() or ()
    modes, fleets, speed_names = stored[:3]
    lines = from_binary(stored[3], INT).astype(np.int64)
    daily_km, speed, heavy, mopeds, motorcycles, lon, lat, slope, load = (from_binary(n, DOUBLE) for n in stored[4:])
    speed, fleets, rules_used = changed(db, release, dataset.id, speed, fleets)
    class_shares = np.column_stack([np.maximum(1 - heavy - mopeds - motorcycles, 0), heavy, mopeds, motorcycles])
    profile_of, speed_factors = _speed_profiles(db, release, speed_names)
    reached = speed.min() * speed_factors.min(), speed.max() * speed_factors.max()
    terms = vehicle_factors(db, release, set(fleets), settings, allocator.journal, reached)
    names, fleet_of = np.unique(fleets, return_inverse=True)
    for link, missing in np.argwhere(
        class_shares * (np.array([terms.has_class(name) for name in names]) == 0)[fleet_of]
    )[:1]:
        message = (
            f"the link in row {lines[link]} has {CLASSES[missing]} vehicles, but the fleet '{fleets[link]}' has none"
        )
        raise BadValue(message, "Add them to the fleet.")
    groups = db.rows(
        "SELECT * FROM core.link_group WHERE release_id = %(release)s AND dataset_id = %(dataset)s ORDER BY lines[1]",
        dataset=dataset.id,
        **release.parameters,
    )
    group_of, alike, urban = np.zeros(len(lines), np.int64), defaultdict(list), np.array(modes) == "urban"
    for number, group in enumerate(groups):
        members, profiles = np.searchsorted(lines, group.lines), sets[group.profile_set_id]
        group_of[members] = number
        for area, chosen in (("urban", members[urban[members]]), ("rural", members[~urban[members]])):
            if len(chosen):
                alike[profiles.pattern(Clock(group.timezone, group.calendar), area)].append(chosen)
    joined = {pattern: np.sort(np.concatenate(chosen)) for pattern, chosen in alike.items()}
    timetables = [
        Timetable(links, pattern.clock, allocator.shares(pattern, lon[links], lat[links]))
        for pattern, links in joined.items()
    ]
    slope, load = (np.round(values / step) * step for values, step in ((slope, _SLOPE_STEP), (load, _LOAD_STEP)))
    roads = list(map(cache(Road), modes, slope.tolist(), load.tolist()))
    temperature = _temperature(settings, allocator, lon, lat, year, use["temperature"])
    dryness = (
        _dryness(settings, allocator, lon, lat, year) if use["rain"] and "resuspension" in settings.processes else None
    )
    network = Network(
        daily_km,
        speed,
        profile_of,
        speed_factors,
        class_shares,
        fleets,
        roads,
        timetables,
        terms,
        temperature,
        dryness,
    )
    return Links(
        dataset.id,
        settings,
        lines,
        groups,
        group_of,
        network,
        [(pattern, links.tolist()) for pattern, links in joined.items()],
        rules_used,
    )


def _temperature(
    settings: RoadSettings, allocator: TemporalAllocator, lon: Floats, lat: Floats, year: int, from_weather: bool
) -> AtLinks | None:
    stated = settings.temperature_c
    if "cold" not in settings.processes:
        return None
    if from_weather:
        return lambda hours: allocator.weather.hourly("temperature", lon, lat, hours, year)
    if stated is None:
        remedy = "State the annual mean with temperature_c, load a year of weather, or leave 'cold' out of `processes`."
        raise BadValue("cold starts need a temperature", remedy)
    return lambda hours: Series(np.zeros(len(lon), np.int64), np.full((len(hours), 1), stated))


def _dryness(settings: RoadSettings, allocator: TemporalAllocator, lon: Floats, lat: Floats, year: int) -> AtLinks:
    def dryness(hours: Hours) -> Series:
        span = np.arange(hours[0] - (RAIN_MEMORY_H - 1), hours[-1] + 1)
        site, rain = allocator.weather.hourly("rain", lon, lat, span, year, wrap=True)
        return Series(site, road_dryness(rain, settings.recovery_per_h)[(hours - hours[0]).astype(int)])

    return dryness


def _speed_profiles(db: Database, release: Release, names: list[str | None]) -> tuple[Ints, Floats]:
    """Each link's profile, and the profiles' factors for the hours of a week."""
    variants = defaultdict(list)
    query = "SELECT * FROM core.profile JOIN input.time_profile USING (dataset_id, role, name)"
    for row in db.rows(query + " WHERE release_id = %(release)s AND role = 'speed'", **release.parameters):
        variants[row.name].append(Variant(None, row.weekdays, row.weights))
    numbers, factors = {name: number for number, name in enumerate(dict.fromkeys(names))}, []
    spelt = {name.lower(): name for name in variants}
    for written in numbers:
        name = spelt.get(written.lower(), written) if written and written not in variants else written
        if name and name not in variants:
            raise BadValue(f"there is no speed profile '{name}'", did_you_mean(name, variants))
        profile = TimeProfile("speed", variants[name])
        factors.append(
            np.ravel([profile.weights_on(None, day) for day in EVERY_DAY]) if name else np.ones(HOURS_PER_WEEK)
        )
    return np.array([numbers[name] for name in names]), np.array(factors)
