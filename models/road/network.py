"""A road network: its links, their traffic hour by hour, and their annual emissions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from emisbase.models.arrays import Floats, Hours, Ints
from emisbase.models.clock import QUARTERS_PER_HOUR, Clock, hours_in_year, local_year
from emisbase.models.road.factors import COLD, Road
from emisbase.models.road.folding import Conditions, Folder, TermBook
from emisbase.models.temporal import HOURS_PER_WEEK, year_and_hour
from emisbase.models.varying import Shares
from emisbase.models.weather import Series, aligned

_LINK_STEPS_AT_ONCE = 100_000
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
    terms: TermBook
    temperature: AtLinks | None
    dryness: AtLinks | None

    def batches(self, links: Ints, steps: int, variants: Sequence[Hashable] = ()) -> Iterator[Ints]:
        """Links with one fleet, kind of road and variant, few enough to be computed at once."""
        alike = defaultdict(list)
        for link in links.tolist():
            alike[self.fleets[link], self.roads[link], variants[link] if variants else None].append(link)
        size = max(1, _LINK_STEPS_AT_ONCE // steps)
        for group in alike.values():
            yield from np.split(np.array(group), range(size, len(group), size))

    def conditions(self, hours: Hours, adjusted: bool = True) -> Callable[[Ints], Conditions]:
        """From some links to their conditions in these hours."""
        days = np.array([hours_in_year(year) / 24 for year in year_and_hour(hours)[0].tolist()])
        shares, slots = np.zeros((len(self.speed), len(hours))), np.zeros((len(self.speed), len(hours)), np.int16)
        for links, clock, of_year in self.timetables:
            shares[links], slots[links] = of_year(hours, adjusted).at_positions().T * days, _slots(clock, hours)
        weather = [variable(hours) if variable else None for variable in (self.temperature, self.dryness)]

        def of(links: Ints) -> Conditions:
            speed = self.speed[links, None] * self.speed_profiles[self.speed_profile[links, None], slots[links]]
            local = (series and series.values.T[series.site[links]] for series in weather)
            return Conditions(self.daily_vehicle_km[links, None] * shares[links], speed, *local)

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


def annual_emissions(network: Network, year: int, temperature_c: float | None) -> tuple[list[Column], Floats]:
    """Kilograms as (link, column). With `temperature_c`, cold starts take that instead of the network's weather."""
    terms, everything = network.terms, np.arange(len(network.speed))
    named = {
        Column(term.method, term.sector, terms.vehicles[number].group, term.pollutant)
        for road in set(network.roads)
        for number, term in terms.on(road)
    }
    columns = {column: number for number, column in enumerate(sorted(named))}
    folder = Folder(
        terms,
        lambda vehicle, term: [(columns[Column(term.method, term.sector, vehicle.group, term.pollutant)], 1.0)],
        len(columns),
    )
    hours = np.datetime64(f"{year}-01-01T00", "h") + np.arange(hours_in_year(year))
    vehicle_km, kg = network.daily_vehicle_km * len(hours) / 24, np.zeros((len(everything), len(columns)), np.float32)
    by_slot, dryness = _year_by_slot(network, hours)
    for links in network.batches(everything, HOURS_PER_WEEK):
        speed = network.speed[links, None] * network.speed_profiles[network.speed_profile[links]]
        stated = None if temperature_c is None else np.array(temperature_c)
        week = Conditions(vehicle_km[links, None] * by_slot[links], speed, stated, dryness[links, None])
        fleet, road, shares = network.fleets[links[0]], network.roads[links[0]], network.class_shares[links]
        kg[links] = sum(
            folder.all_steps(fleet, road, shares, week, cold) for cold in {False, temperature_c is not None}
        )
    if temperature_c is None and any(column.method == COLD for column in columns):
        _add_cold_starts(network, folder, hours[:: cold_sampling_step_h(network, year)], vehicle_km, kg)
    used = np.asarray(kg.any(axis=0))
    return [column for column, number in columns.items() if used[number]], kg[:, used].astype(np.float64)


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
            by_slot[links] += (shares.values.T @ np.eye(HOURS_PER_WEEK)[_slots(clock, span)])[shares.site]
            site, (traffic, weather) = aligned([shares, Series(dry.site[links], dry.values)])
            dryness[links] += np.einsum("hs,hs->s", traffic, weather)[site]
    return by_slot / by_slot.sum(axis=1, keepdims=True, dtype=float), dryness


def _add_cold_starts(network: Network, folder: Folder, sampled: Hours, vehicle_km: Floats, kg: np.ndarray) -> None:
    urban = np.flatnonzero([road.mode == "urban" for road in network.roads])
    cold_kg, sampled_km = np.zeros_like(kg), np.zeros(len(kg))
    for span in np.array_split(sampled, 1 + len(sampled) * len(kg) // _MOST_COLD_LINK_HOURS):
        of = network.conditions(span, adjusted=False)
        for links in network.batches(urban, len(span)):
            now, first = of(links), links[0]
            cold_kg[links] += folder.all_steps(
                network.fleets[first], network.roads[first], network.class_shares[links], now, True
            )
            sampled_km[links] += now.vehicle_km.sum(axis=1)
    kg += cold_kg * (vehicle_km / np.where(sampled_km > 0, sampled_km, 1))[:, None]
