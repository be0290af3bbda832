"""A road network: its links, their traffic hour by hour, and their annual emissions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from emisbase.models.engine.varying import Shares
from emisbase.models.sectors.roads.factors import COLD, Road
from emisbase.models.sectors.roads.fleet_average import FleetAverager
from emisbase.models.sectors.roads.speed_table import Conditions, Table
from emisbase.models.sectors.roads.vehicle_factors import VehicleFactors
from emisbase.models.support.arrays import Floats, Hours, Ints, Singles
from emisbase.models.support.threads import for_each
from emisbase.models.temporal.allocation import HOURS_PER_WEEK, year_and_hour
from emisbase.models.temporal.clock import QUARTERS_PER_HOUR, Clock, hours_in_year, local_year
from emisbase.models.temporal.weather import Series, aligned

_LINK_STEPS_AT_ONCE = 20_000
_FLEETS_AT_ONCE = 100
# Cold starts depend on speed and temperature together, so a large network's year is sampled.
_MOST_COLD_LINK_HOURS = 8_000_000
_WEATHER_HOURS_AT_ONCE = 730

AtLinks = Callable[[Hours], Series]


class Column(NamedTuple):
    """What a link's annual emissions are kept apart by."""

    method: str
    sector: str
    category: str
    pollutant: str


class Timetable(NamedTuple):
    """Links that share their traffic profiles and their clock."""

    links: Ints
    clock: Clock
    shares: Shares


class Batch(NamedTuple):
    links: Ints
    tables: list[Table]


@dataclass(frozen=True)
class Network:
    """`speed_profiles` holds factors for the 168 hours of a week. `temperature` and `dryness` give values by link."""

    daily_vehicle_km: Floats
    speed: Floats
    speed_profile: Ints
    speed_profiles: Floats
    class_shares: Floats
    fleets: Sequence[str]
    roads: Sequence[Road]
    timetables: Sequence[Timetable]
    terms: VehicleFactors
    temperature: AtLinks | None
    dryness: AtLinks | None

    def batches(
        self, links: Ints, steps: int, folders: Sequence[FleetAverager], colds: Sequence[bool]
    ) -> Iterator[Batch]:
        """Links that share their tables, few enough to be computed at once. `folders` has one for every link."""
        alike: dict[tuple[FleetAverager, Road], dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for link in links.tolist():
            alike[folders[link], self.roads[link]][self.fleets[link]].append(link)
        size = max(1, _LINK_STEPS_AT_ONCE // steps)
        for (folder, road), by_fleet in alike.items():
            for first in range(0, len(by_fleet), _FLEETS_AT_ONCE):
                fleets = list(by_fleet)[first : first + _FLEETS_AT_ONCE]
                for fleet, *tables in zip(fleets, *(folder.fold(fleets, road, cold) for cold in colds), strict=True):
                    if tables := [table for table in tables if table.layout.modifiers]:
                        for these in np.split(np.array(by_fleet[fleet]), range(size, len(by_fleet[fleet]), size)):
                            yield Batch(these, tables)

    def conditions(self, hours: Hours, adjusted: bool = True) -> Callable[[Ints], Conditions]:
        """From some links to their conditions in these hours."""
        days = np.array([hours_in_year(year) / 24 for year in year_and_hour(hours)[0].tolist()])
        (table_of, site_of), each = np.zeros((2, len(self.speed)), np.int64), list[Floats]()
        for number, (links, _, of_year) in enumerate(self.timetables):
            point, values = of_year(hours, adjusted)
            table_of[links], site_of[links] = number, point + sum(map(len, each))
            each.append(values.T * days)
        shares = np.concatenate(each)
        slots = np.array([_slots(table.clock, hours) for table in self.timetables])
        weather = [variable(hours) if variable else None for variable in (self.temperature, self.dryness)]

        def of(links: Ints) -> Conditions:
            speed = (
                self.speed[links, None] * self.speed_profiles[self.speed_profile[links, None], slots[table_of[links]]]
            )
            local = (series and series.values.T[series.point[links]] for series in weather)
            return Conditions(self.daily_vehicle_km[links, None] * shares[site_of[links]], speed, *local)

        return of


def _slots(clock: Clock, hours: Hours) -> Ints:
    """The local hour of the week at the middle of each hour."""
    years, hour_of_year = year_and_hour(hours)
    middles = hour_of_year * QUARTERS_PER_HOUR + 2
    return np.concatenate([local_year(clock, int(year)).slot[middles[years == year]] for year in np.unique(years)])


def cold_sampling_step_h(network: Network, year: int) -> int:
    """1 where every hour is computed. Other steps share no factor with a day or a week, so they visit all hours."""
    urban = sum(road.mode == "urban" for road in network.roads)
    step = int(np.ceil(urban * hours_in_year(year) / _MOST_COLD_LINK_HOURS))
    return next(n for n in range(max(step, 1), step + 42) if np.gcd(n, HOURS_PER_WEEK) == 1)


def annual_emissions(network: Network, year: int, temperature_c: float | None) -> tuple[list[Column], Singles]:
    """Kilograms as (link, column). With `temperature_c`, cold starts take that instead of the network's weather."""
    terms, everything = network.terms, np.arange(len(network.speed))
    named = {
        Column(term.method, term.sector, terms.vehicles[number].group, term.pollutant)
        for road in set(network.roads)
        for number, term in terms.on(road)
    }
    columns = {column: number for number, column in enumerate(sorted(named))}
    folder = FleetAverager(
        terms,
        lambda vehicle, term: [(columns[Column(term.method, term.sector, vehicle.group, term.pollutant)], 1.0)],
        len(columns),
    )
    hours = np.datetime64(f"{year}-01-01T00", "h") + np.arange(hours_in_year(year))
    vehicle_km, kg = network.daily_vehicle_km * len(hours) / 24, np.zeros((len(everything), len(columns)), np.float32)
    by_slot, dryness = _year_by_slot(network, hours)
    stated = None if temperature_c is None else np.array(temperature_c)

    def over_a_week(batch: Batch) -> None:
        links, shares = batch.links, network.class_shares[batch.links]
        speed = network.speed[links, None] * network.speed_profiles[network.speed_profile[links]]
        week = Conditions(vehicle_km[links, None] * by_slot[links], speed, stated, dryness[links, None])
        kg[links] = sum(table.all_steps(shares, week) for table in batch.tables)

    colds = [False] if stated is None else [False, True]
    for_each(over_a_week, network.batches(everything, HOURS_PER_WEEK, [folder] * len(kg), colds))
    if temperature_c is None and any(column.method == COLD for column in columns):
        _add_cold_starts(network, folder, hours[:: cold_sampling_step_h(network, year)], vehicle_km, kg)
    used = np.asarray(kg.any(axis=0))
    return [column for column, number in columns.items() if used[number]], kg[:, used]


def _year_by_slot(network: Network, hours: Hours) -> tuple[Floats, Floats]:
    """Each link's share of traffic in each hour of the week, and its traffic-weighted dryness."""
    by_slot, dryness = np.zeros((len(network.speed), HOURS_PER_WEEK), np.float32), np.zeros(len(network.speed))
    for span in np.array_split(hours, len(hours) // _WEATHER_HOURS_AT_ONCE if network.dryness else 1):
        dry = (
            network.dryness(span)
            if network.dryness
            else Series(np.zeros(len(dryness), np.int64), np.ones((len(span), 1)))
        )
        for links, clock, of_year in network.timetables:
            shares = of_year(span, False)
            by_slot[links] += (shares.values.T @ np.eye(HOURS_PER_WEEK)[_slots(clock, span)])[shares.point]
            point, (traffic, weather) = aligned([shares, Series(dry.point[links], dry.values)])
            dryness[links] += np.einsum("hs,hs->s", traffic, weather)[point]
    return by_slot / by_slot.sum(axis=1, keepdims=True, dtype=float), dryness


def _add_cold_starts(network: Network, folder: FleetAverager, sampled: Hours, vehicle_km: Floats, kg: Singles) -> None:
    urban = np.flatnonzero([road.mode == "urban" for road in network.roads])
    conditions = network.conditions(sampled, adjusted=False)

    def add(batch: Batch) -> None:
        links, now = batch.links, conditions(batch.links)
        sampled_km = now.vehicle_km.sum(axis=1)
        to_year = vehicle_km[links] / np.where(sampled_km > 0, sampled_km, 1)
        kg[links] += batch.tables[0].all_steps(network.class_shares[links], now) * to_year[:, None]

    for_each(add, network.batches(urban, len(sampled), [folder] * len(kg), [True]))
