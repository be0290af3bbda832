"""Annual road emissions of a release: links, and evaporation from registered vehicles."""

from __future__ import annotations

import json
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from emisbase.db.connection import Database, content_key
from emisbase.db.link_emissions import read_link_emissions, store_link_emissions
from emisbase.db.queries.profiles import profile_sets
from emisbase.db.queries.releases import Release
from emisbase.etl.profiles.temporal_allocator import TemporalAllocator
from emisbase.etl.sectors.roads.factor_tables import LINK_TABLES
from emisbase.etl.sectors.roads.network import Links, read_links, road_datasets
from emisbase.etl.sectors.roads.scenarios import road_rules
from emisbase.etl.sectors.roads.settings import WeatherDependent
from emisbase.models.sectors.roads.equations import EVAPORATION_BANDS_C
from emisbase.models.sectors.roads.factors import RESUSPENSION, WEAR
from emisbase.models.sectors.roads.network import Column, annual_emissions, cold_sampling_step_h
from emisbase.models.support.errors import BadValue, Problems, some
from emisbase.models.support.journal import Journal
from emisbase.models.temporal.timezones import country_of_zone, zone_at
from emisbase.models.temporal.weather import days_of, moved_by_years
from emisbase.sql import script

_FACTOR_KINDS = [
    "fleets",
    "road_coefficients",
    "road_scaling",
    "speed_profiles",
    "gridded_profiles",
    *(table.name for table in LINK_TABLES),
]
_BY_ENERGY = {
    "petrol": ["road_petrol", "gnfr_F1"],
    "diesel": ["road_diesel", "gnfr_F2"],
    "lpg": ["gnfr_F3"],
    "cng": ["gnfr_F3"],
}


def group_links(db: Database, release: Release) -> None:
    """Find each link's part of a region, and give the links that are alike there one set of traffic profiles."""
    for dataset in road_datasets(db, release):
        db.run(script("road/link_middles"), dataset=dataset.id)
        groups = defaultdict(list)
        for row in db.rows(script("road/link_places"), **release.parameters):
            zone = row.timezone or zone_at(row.lon, row.lat)
            groups[
                row.named, row.profiles, row.part_id, zone, row.calendar if row.part_id else country_of_zone(zone)
            ].append(row.line)
        sets = {
            key: db.value(
                "INSERT INTO core.profile_set (release_id, sector, pollutant, region, own, defaults) "
                "VALUES (%(release)s, 'F', '', %(region)s, %(own)s, '{}') RETURNING id",
                region=key[0],
                own=json.loads(key[1]),
                **release.parameters,
            )
            for key in dict.fromkeys(key[:2] for key in groups)
        }
        rows = [
            (str(part or zone), part, zone, calendar if release.holidays else None, sets[named, own], lines)
            for (named, own, part, zone, calendar), lines in groups.items()
        ]
        frame = pd.DataFrame(
            rows, columns=["site", "part_id", "timezone", "calendar", "profile_set_id", "lines"], dtype=object
        )
        db.copy("core.link_group", frame.assign(release_id=release.id, dataset_id=dataset.id))


def estimate_links(db: Database, release: Release, allocator: TemporalAllocator, problems: Problems) -> set[int]:
    """Gives the numbers of a scenario's rules that changed any link."""
    weather, datasets, used = allocator.weather, road_datasets(db, release), set()
    sets = profile_sets(db, release) if datasets else {}
    for dataset in datasets:
        with problems.collecting(dataset.file):
            allowed = dataset.options.get("use_weather", True)
            use = {name: allowed and weather.has_year(name, release.year) for name in ("temperature", "rain")}
            links = read_links(db, release, dataset, sets, allocator, release.year, use)
            result = _result(db, release, dataset, links, use, allocator)
            allocator.journal.extend(result.notes, f"{dataset.file}: ")
            _add_estimates(db, release, links, result)
            used |= links.rules_used
    return used


def _result(
    db: Database, release: Release, dataset: Any, links: Links, use: dict[str, bool], allocator: TemporalAllocator
) -> Any:
    """Computed only if something that it depends on has changed."""
    factors = db.rows(
        "SELECT key FROM core.release_dataset JOIN input.dataset ON id = dataset_id "
        "WHERE release_id = %(release)s AND kind = ANY (%(kinds)s) ORDER BY key",
        kinds=_FACTOR_KINDS,
        **release.parameters,
    )
    key = content_key(
        dataset.key, factors, repr(links.patterns), release.year, use, allocator.weather.key, road_rules(release)
    )
    query = "SELECT * FROM core.road_result WHERE key = %(key)s"
    if not db.rows(query, key=key):
        allocator.journal.step(f"Computing a year of {len(links.lines):,} road links")
        columns, kg = annual_emissions(
            links.network, release.year, None if use["temperature"] else links.settings.temperature_c
        )
        store_link_emissions(
            db, key, dataset.id, columns, links.lines, kg, _conditions(links, release.year, use).entries
        )
    return db.rows(query, key=key)[0]


def _conditions(links: Links, year: int, use: dict[str, bool]) -> Journal:
    journal, settings = Journal(quiet=True), links.settings
    if "cold" in settings.processes:
        step = cold_sampling_step_h(links.network, year)
        basis = "a year of weather" + (f", sampled every {step} hours" if step > 1 else "")
        basis = basis if use["temperature"] else f"the stated {settings.temperature_c:g} degC"
        journal.note(f"Annual cold starts come from {basis}.")
    if "resuspension" in settings.processes:
        journal.note(f"Annual resuspension {'comes from a year of rain' if use['rain'] else 'is that of dry roads'}.")
    for quantity, vehicles in links.network.terms.factors.lacking.items():
        journal.warn(f"There is no {quantity} factor for {some(sorted(vehicles), 3)}, so they emit none.")
    return journal


def default_profiles(column: Column, energy: str) -> dict[str, list[str]]:
    if column.method in (WEAR, RESUSPENSION):
        return {"speciation": ["road_wear" if column.method == WEAR else "gnfr_F4"]}
    if column.pollutant == "NOx":
        return {"speciation": ["nox_no"]}
    two_wheels = ["road_motorcycle"] if column.sector == "1A3biv" and energy == "petrol" else []
    # The paper's diesel profile is a car's; lorries and buses take the sector's.
    return {
        "speciation": (two_wheels + _BY_ENERGY[energy])[column.sector == "1A3biii" and energy in ("petrol", "diesel") :]
    }


def _add_estimates(db: Database, release: Release, links: Links, result: Any) -> None:
    columns, kg = read_link_emissions(db, result, links.lines)
    energy = {vehicle.group: vehicle.energy for vehicle in links.network.terms.vehicles}
    sites = {group.site: group for group in links.groups}
    site_of = np.array([list(sites).index(group.site) for group in links.groups])[links.group_of]
    rows = [
        (
            *column,
            mass_kg,
            site,
            group.part_id,
            group.timezone,
            group.calendar,
            default_profiles(column, energy[column.category]),
        )
        for number, (site, group) in enumerate(sites.items())
        for column, mass_kg in zip(columns, kg[site_of == number].sum(axis=0, dtype=float).tolist(), strict=True)
        if mass_kg
    ]
    names = [*Column._fields, "mass_kg", "site", "part_id", "timezone", "calendar", "defaults"]
    db.copy(
        "estimate",
        pd.DataFrame(rows, columns=names, dtype=object).assign(dataset_id=links.dataset_id, name="road links"),
    )
    db.run(
        "UPDATE core.link_group SET road_result_id = %(result)s "
        "WHERE release_id = %(release)s AND dataset_id = %(dataset)s",
        result=result.id,
        dataset=links.dataset_id,
        **release.parameters,
    )


def estimate_evaporation(db: Database, release: Release, allocator: TemporalAllocator, problems: Problems) -> None:
    """Eq. 9, summed over the days of the year in each temperature band, at one point of each region."""
    stocks = defaultdict(list)
    for row in db.rows(script("road/vehicle_stocks"), **release.parameters):
        stocks[row.dataset_id].append(row)
    for dataset, rows in stocks.items():
        with problems.collecting(rows[0].file):
            settings = WeatherDependent.model_validate({**rows[0].options, "path": rows[0].file})
            daily_kg = np.array([row.daily_g for row in rows]) / 1000
            annual_kg = (daily_kg * _days_per_band(rows, settings, release.year, allocator)).sum(axis=1)
            shares = (daily_kg / np.where(annual_kg > 0, annual_kg, 1)[:, None]).tolist()
            flat = {role: ["flat"] for role in ("month", "week", "hour")}
            estimates = pd.DataFrame(
                [(row.line, row.region, row.category) for row in rows], columns=["line", "written_region", "category"]
            )
            estimates["driver"] = [{"evaporation": bands} if settings.use_weather else None for bands in shares]
            estimates["defaults"] = [{**flat, "proxy": ["population"], "speciation": ["gnfr_F4"]}] * len(rows)
            fixed = {"dataset_id": dataset, "method": "road_evaporation", "sector": "1A3bv", "pollutant": "NMVOC"}
            db.copy("estimate", estimates.assign(mass_kg=annual_kg, **fixed))


def _days_per_band(rows: list[Any], settings: WeatherDependent, year: int, allocator: TemporalAllocator) -> Any:
    weather, days = allocator.weather, days_of(year)
    if settings.use_weather and weather.has_year("temperature", year) and all(row.lon is not None for row in rows):
        allocator.journal.note("Annual evaporation comes from a year of weather.")
        lon, lat = np.array([(row.lon, row.lat) for row in rows]).T
        moved = [moved_by_years(days, other - year) for other in weather.usual_years(year, ["temperature"])]
        temperature = np.concatenate([weather.sample("temperature", lon, lat, each).at_positions() for each in moved])
    elif settings.temperature_c is None:
        raise BadValue(
            "evaporation needs a temperature", "State the annual mean with temperature_c, or load a year of weather."
        )
    else:
        allocator.journal.note(f"Annual evaporation comes from the stated {settings.temperature_c:g} degC.")
        temperature = np.full((1, len(rows)), settings.temperature_c)
    return np.eye(len(EVAPORATION_BANDS_C) + 1)[np.digitize(temperature, EVAPORATION_BANDS_C)].mean(axis=0) * len(days)
