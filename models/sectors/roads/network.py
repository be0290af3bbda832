"""A road network: its links, their traffic hour by hour, and their annual emissions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from emisbase.models.engine.varying import Shares
from emisbase.models.sectors.roads.factors import COLD, Road, Term
from emisbase.models.sectors.roads.fleet_average import FleetAverager
from emisbase.models.sectors.roads.speed_table import Conditions, SpeedTable
from emisbase.models.sectors.roads.vehicle_factors import VehicleFactors
from emisbase.models.sectors.roads.vehicles import Vehicle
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
"""Gives a weather variable at every link, for the hours that are asked for."""


class Column(NamedTuple):
    """The key by which a link's annual emissions are kept apart."""

    method: str  # the process, such as road_hot or road_wear
    sector: str
    category: str  # the vehicle group, such as car_diesel
    pollutant: str


class Timetable(NamedTuple):
    """Links that share their traffic profiles and their clock."""

    links: Ints  # the links' numbers in the network
    clock: Clock
    shares: Shares  # gives each hour's share of the year's traffic on these links


class Batch(NamedTuple):
    """Links that share their speed tables, and are few enough to be computed at once."""

    links: Ints
    tables: list[SpeedTable]  # their emissions add up


@dataclass(frozen=True)
class Network:
    """Road links with their traffic, fleets and weather. A link's number is its index in the arrays."""

    daily_vehicle_km: Floats  # (link,), the mean over the year
    speed: Floats  # (link,), in km/h
    speed_profile: Ints  # (link,), the link's row of `speed_profiles`
    speed_profiles: Floats  # (profile, 168), factors on the speed for each local hour of the week
    class_shares: Floats  # (link, vehicle class), shares of the traffic
    fleets: Sequence[str]  # the name of each link's fleet
    roads: Sequence[Road]  # each link's driving mode, slope and load
    timetables: Sequence[Timetable]
    vehicle_factors: VehicleFactors
    temperature: AtLinks | None  # in degrees Celsius; None without cold starts
    dryness: AtLinks | None  # from 0 in rain to 1 on a dry road; None where roads count as always dry

    @property
    def link_count(self) -> int:
        return len(self.speed)

    def batches(
        self, links: Ints, steps: int, averagers: Sequence[FleetAverager], *, warm: bool, cold: bool
    ) -> Iterator[Batch]:
        """Group `links` into batches that can each be computed at once for this many time steps.

        `averagers` has one entry for every link of the network. `cold` asks for the table of cold starts, and `warm`
        for the table of all other processes. Links whose tables are empty are left out.
        """
        alike: dict[tuple[FleetAverager, Road], dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for link in links.tolist():
            alike[averagers[link], self.roads[link]][self.fleets[link]].append(link)
        batch_size = max(1, _LINK_STEPS_AT_ONCE // steps)
        for (averager, road), links_by_fleet in alike.items():
            for fleet, tables in _tables_by_fleet(averager, list(links_by_fleet), road, warm=warm, cold=cold):
                fleet_links = np.array(links_by_fleet[fleet])
                for first in range(0, len(fleet_links), batch_size):
                    yield Batch(fleet_links[first : first + batch_size], tables)

    def conditions(self, hours: Hours, adjusted: bool = True) -> Callable[[Ints], Conditions]:
        """Return a function that gives the traffic, speed and weather of any links in these hours.

        Profiles and weather are read once, here. They are spread to (link, hour) only for the links asked for.
        """
        traffic_row, traffic_factors = self._traffic_factors(hours, adjusted)
        timetable_of = np.zeros(self.link_count, np.int64)
        for number, timetable in enumerate(self.timetables):
            timetable_of[timetable.links] = number
        week_hours = np.array([_local_week_hours(timetable.clock, hours) for timetable in self.timetables])
        temperature = self.temperature(hours) if self.temperature else None
        dryness = self.dryness(hours) if self.dryness else None

        def on_links(links: Ints) -> Conditions:
            speed_factors = self.speed_profiles[self.speed_profile[links, None], week_hours[timetable_of[links]]]
            return Conditions(
                vehicle_km=self.daily_vehicle_km[links, None] * traffic_factors[traffic_row[links]],
                speed=self.speed[links, None] * speed_factors,
                temperature=_weather_on(links, temperature),
                dryness=_weather_on(links, dryness),
            )

        return on_links

    def _traffic_factors(self, hours: Hours, adjusted: bool) -> tuple[Ints, Floats]:
        """Return each link's row in a table, and that table: each hour's traffic over a mean day's, as (row, hour)."""
        years, _ = year_and_hour(hours)
        days_in_year = np.array([hours_in_year(year) / 24 for year in years.tolist()])
        row_of_link = np.zeros(self.link_count, np.int64)
        blocks = []
        first_row = 0
        for timetable in self.timetables:
            point, shares = timetable.shares(hours, adjusted)
            row_of_link[timetable.links] = first_row + point
            blocks.append(shares.T * days_in_year)
            first_row += shares.shape[1]
        return row_of_link, np.concatenate(blocks)


def _tables_by_fleet(
    averager: FleetAverager, fleets: list[str], road: Road, *, warm: bool, cold: bool
) -> Iterator[tuple[str, list[SpeedTable]]]:
    """Yield each fleet that emits anything, with its speed tables. Only some fleets' tables are held at a time."""
    for first in range(0, len(fleets), _FLEETS_AT_ONCE):
        some_fleets = fleets[first : first + _FLEETS_AT_ONCE]
        averages = []
        if warm:
            averages.append(averager.average(some_fleets, road, cold=False))
        if cold:
            averages.append(averager.average(some_fleets, road, cold=True))
        for fleet, *tables in zip(some_fleets, *averages, strict=True):
            if filled := [table for table in tables if not table.is_empty]:
                yield fleet, filled


def _weather_on(links: Ints, series: Series | None) -> Floats | None:
    """Return a weather variable as (link, hour), or None if it is not used."""
    return None if series is None else series.values.T[series.point[links]]


def _local_week_hours(clock: Clock, hours: Hours) -> Ints:
    """Return the local hour of the week (0 to 167) at the middle of each UTC hour."""
    years, hour_of_year = year_and_hour(hours)
    middles = hour_of_year * QUARTERS_PER_HOUR + QUARTERS_PER_HOUR // 2
    return np.concatenate([local_year(clock, int(year)).slot[middles[years == year]] for year in np.unique(years)])


def cold_sampling_step_h(network: Network, year: int) -> int:
    """Return the step between the hours for which a year's cold starts are computed: 1 unless the network is large.

    A step shares no factor with the hours of a day or a week, so the samples visit every hour of the week.
    """
    urban_links = sum(road.mode == "urban" for road in network.roads)
    step = max(int(np.ceil(urban_links * hours_in_year(year) / _MOST_COLD_LINK_HOURS)), 1)
    while np.gcd(step, HOURS_PER_WEEK) != 1:
        step += 1
    return step


def annual_emissions(network: Network, year: int, temperature_c: float | None) -> tuple[list[Column], Singles]:
    """Return the columns that have any mass, and the year's kilograms as (link, column).

    Speeds repeat every week, so the year is computed as one week that carries all of its traffic. Cold starts are
    part of that week if `temperature_c` is given. Otherwise they follow the network's weather, hour by hour.
    """
    columns = _numbered_columns(network)

    def outputs(vehicle: Vehicle, term: Term) -> list[tuple[int, float]]:
        return [(columns[_column_of(vehicle, term)], 1.0)]

    averagers = [FleetAverager(network.vehicle_factors, outputs, len(columns))] * network.link_count
    hours = np.datetime64(f"{year}-01-01T00", "h") + np.arange(hours_in_year(year))
    annual_km = network.daily_vehicle_km * len(hours) / 24
    week_shares, dryness = _year_as_one_week(network, hours)
    stated_c = None if temperature_c is None else np.array(temperature_c)
    kg = np.zeros((network.link_count, len(columns)), np.float32)

    def compute_week(batch: Batch) -> None:
        links = batch.links
        week = Conditions(
            vehicle_km=annual_km[links, None] * week_shares[links],
            speed=network.speed[links, None] * network.speed_profiles[network.speed_profile[links]],
            temperature=stated_c,
            dryness=dryness[links, None],
        )
        class_shares = network.class_shares[links]
        kg[links] = sum(table.all_steps(class_shares, week) for table in batch.tables)

    all_links = np.arange(network.link_count)
    for_each(compute_week, network.batches(all_links, HOURS_PER_WEEK, averagers, warm=True, cold=stated_c is not None))
    if temperature_c is None and any(column.method == COLD for column in columns):
        sampled_hours = hours[:: cold_sampling_step_h(network, year)]
        _add_cold_starts(network, averagers, sampled_hours, annual_km, kg)
    has_mass = np.asarray(kg.any(axis=0))
    return [column for column, number in columns.items() if has_mass[number]], kg[:, has_mass]


def _column_of(vehicle: Vehicle, term: Term) -> Column:
    return Column(term.method, term.sector, vehicle.group, term.pollutant)


def _numbered_columns(network: Network) -> dict[Column, int]:
    """Number, in sorted order, every column that the network's vehicles can emit into."""
    factors = network.vehicle_factors
    columns = set()
    for road in set(network.roads):
        columns |= {_column_of(factors.vehicles[vehicle], term) for vehicle, term in factors.on(road)}
    return {column: number for number, column in enumerate(sorted(columns))}


def _year_as_one_week(network: Network, hours: Hours) -> tuple[Floats, Floats]:
    """Return the share of the year's traffic as (link, hour of the week), and each link's traffic-weighted dryness."""
    week_shares = np.zeros((network.link_count, HOURS_PER_WEEK), np.float32)
    mean_dryness = np.zeros(network.link_count)
    span_count = len(hours) // _WEATHER_HOURS_AT_ONCE if network.dryness else 1
    for span in np.array_split(hours, span_count):
        dryness = network.dryness(span) if network.dryness else _always_dry(network.link_count, len(span))
        for links, clock, shares_in in network.timetables:
            shares = shares_in(span, False)
            to_week_hours = np.eye(HOURS_PER_WEEK)[_local_week_hours(clock, span)]
            week_shares[links] += (shares.values.T @ to_week_hours)[shares.point]
            point, (traffic, dry) = aligned([shares, Series(dryness.point[links], dryness.values)])
            mean_dryness[links] += np.einsum("hs,hs->s", traffic, dry)[point]
    return week_shares / week_shares.sum(axis=1, keepdims=True, dtype=float), mean_dryness


def _always_dry(link_count: int, hour_count: int) -> Series:
    return Series(np.zeros(link_count, np.int64), np.ones((hour_count, 1)))


def _add_cold_starts(
    network: Network, averagers: Sequence[FleetAverager], sampled_hours: Hours, annual_km: Floats, kg: Singles
) -> None:
    """Add the urban links' cold starts to `kg`, scaled from the traffic of the sampled hours to that of the year."""
    urban_links = np.flatnonzero([road.mode == "urban" for road in network.roads])
    conditions_on = network.conditions(sampled_hours, adjusted=False)

    def add(batch: Batch) -> None:
        links = batch.links
        conditions = conditions_on(links)
        sampled_km = conditions.vehicle_km.sum(axis=1)
        to_year = annual_km[links] / np.where(sampled_km > 0, sampled_km, 1)
        (cold_table,) = batch.tables
        kg[links] += cold_table.all_steps(network.class_shares[links], conditions) * to_year[:, None]

    for_each(add, network.batches(urban_links, len(sampled_hours), averagers, warm=False, cold=True))
