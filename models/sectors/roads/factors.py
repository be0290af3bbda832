"""One vehicle's emission factors by speed, for every process and pollutant."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from emisbase.models.sectors.roads import equations
from emisbase.models.sectors.roads.equations import ColdBand, HotCurve
from emisbase.models.sectors.roads.vehicles import Row, Vehicle
from emisbase.models.support.arrays import Floats
from emisbase.models.support.errors import InputError, Problem

HOT, COLD, WEAR, RESUSPENSION = "road_hot", "road_cold", "road_wear", "road_resuspension"
# Each pollutant, and the guidebook's quantity that it follows. EC is energy consumption.
_EXHAUST = {"NOx": "NOx", "CO": "CO", "NMVOC": "VOC", "SOx": "EC", "NH3": "NH3", "PM10": "PM", "PM2_5": "PM"}
_EXHAUST |= {"CO2": "EC", "CH4": "CH4"}
# A cold quotient of 2 at any speed and temperature, so that Q - 1 is 1.
_EVERYWHERE = (ColdBand(-np.inf, np.inf, -np.inf, np.inf, 0, 0, 2),)
_OPEN_ENDS = {"v_min": -np.inf, "v_max": np.inf, "t_min": -np.inf, "t_max": np.inf}
# For a vehicle that no row of road_no2 fits: the share that every other source of NOx has by default.
_USUAL_NO2 = {"no2": 0.1, "hono": 0.0}
_SO2_PER_SULPHUR_PPM = 2e-6


class Road(NamedTuple):
    """What besides speed decides the hot factors. Slope and load are rounded to the steps of the guidebook's table."""

    mode: str
    slope: float = 0.0
    load: float = 0.5


class HotRow(NamedTuple):
    """A hot exhaust curve, and the roads that it is for. None fits any."""

    mode: str | None
    slope: float | None
    load: float | None
    curve: HotCurve


class RoadTable(NamedTuple):
    """One of the road factor tables, and its file for messages."""

    file: str
    rows: Sequence[Row]


class Scaling(NamedTuple):
    """A user's factor on the emission factors that its keys match. An empty key matches anything."""

    category: str
    segment: str
    euro: str
    method: str
    pollutant: str
    factor: float

    def fits_vehicle(self, vehicle: Vehicle) -> bool:
        return (
            _fits(self.category, vehicle.group)
            and _fits(self.segment, vehicle.segment)
            and _fits(self.euro, vehicle.euro)
        )


class Term(NamedTuple):
    """One process and pollutant of a vehicle."""

    method: str
    sector: str
    pollutant: str
    # By speed. A cold term is yet to be multiplied by beta and by the Q - 1 of its `bands`.
    g_km: Floats
    bands: tuple[ColdBand, ...] = ()


class RoadFactors:
    """Looks a vehicle up in the tables, and applies the equations.

    `hot` holds the hot exhaust curves by vehicle codes and quantity, and `tables` the other tables by name.
    """

    def __init__(
        self,
        hot: Mapping[tuple[str, ...], Mapping[str, Sequence[HotRow]]],
        tables: Mapping[str, RoadTable],
        scaling: Sequence[Scaling] = (),
        trip_km: float = 0.0,
        mileage_correction: bool = True,
    ) -> None:
        self.trip_km = trip_km
        # For each quantity, the vehicles that were found to have no curve for it.
        self.lacking: dict[str, set[str]] = defaultdict(set)
        self._hot = hot
        self._tables = tables
        self._scaling = scaling
        self._mileage_correction = mileage_correction
        self._matches: dict[object, list[Row]] = {}
        self._traits = cache(attrgetter("traits"))

    def terms(self, vehicle: Vehicle, road: Road, speed: Floats) -> list[Term]:
        """Every factor of a vehicle on one kind of road, at these speeds in km/h."""
        terms = self._non_exhaust(vehicle, speed)
        if vehicle.energy != "electric":
            hot = self.hot(vehicle, road, speed)
            terms += [Term(HOT, vehicle.exhaust_sector, pollutant, g_km) for pollutant, g_km in hot.items()]
            if road.mode == "urban" and vehicle.kind in ("car", "van"):
                terms += filter(None, (self._cold(vehicle, pollutant, g_km) for pollutant, g_km in hot.items()))
        if self._scaling:
            return [term._replace(g_km=term.g_km * self._scale(vehicle, term)) for term in terms]
        return terms

    def hot(self, vehicle: Vehicle, road: Road, speed: Floats) -> dict[str, Floats]:
        """The hot exhaust factors by pollutant, in g/km."""
        fuel = self._required_row("road_fuels", vehicle)
        fuel_g_km = 1000 * self._quantity("EC", vehicle, road, speed) / fuel["mj_per_kg"]
        particles = self._quantity("PM", vehicle, road, speed)
        methane = self._quantity("CH4", vehicle, road, speed)
        ammonia_mg_km = self._ammonia_mg_km(vehicle, road.mode)
        return {
            "NOx": self._quantity("NOx", vehicle, road, speed),
            "CO": self._quantity("CO", vehicle, road, speed),
            "NMVOC": np.maximum(self._quantity("VOC", vehicle, road, speed) - methane, 0),
            "SOx": _SO2_PER_SULPHUR_PPM * fuel["sulphur_ppm"] * fuel_g_km,
            "NH3": self._quantity("NH3", vehicle, road, speed)
            if ammonia_mg_km is None
            else np.full_like(speed, ammonia_mg_km / 1000),
            "PM10": particles,
            "PM2_5": particles,
            "CO2": equations.co2_per_fuel(fuel["h_to_c"], fuel["o_to_c"]) * fuel_g_km,
            "CH4": methane,
        }

    def nox_shares(self, vehicle: Vehicle) -> dict[str, float]:
        """The shares of a vehicle's NOx that are NO, NO2 and HONO, by the speciation profile of each."""
        row = self._first_row("road_no2", vehicle) or _USUAL_NO2
        if row["no2"] + row["hono"] > 1:
            message = f"the shares of NO2 and HONO add up to {row['no2'] + row['hono']:g} for '{vehicle}'"
            raise InputError(Problem(self._tables["road_no2"].file, message, "They must not exceed 1."))
        return {"nox_no": 1 - row["no2"] - row["hono"], "nox_no2": row["no2"], "nox_hono": row["hono"]}

    def _rows(self, table: str, vehicle: Vehicle, **more: str) -> list[Row]:
        """The rows of a table that fit the vehicle and these further keys."""
        key = table, self._traits(vehicle), *more.values()
        if key not in self._matches:
            self._matches[key] = vehicle.matching(self._tables[table].rows, **more)
        return self._matches[key]

    def _first_row(self, table: str, vehicle: Vehicle, **more: str) -> Row | None:
        return next(iter(self._rows(table, vehicle, **more)), None)

    def _required_row(self, table: str, vehicle: Vehicle) -> Row:
        row = self._first_row(table, vehicle)
        if row is None:
            remedy = f"Add a row for its kind ({vehicle.kind}) and energy ({vehicle.energy})."
            raise InputError(Problem(self._tables[table].file, f"no row fits the vehicle '{vehicle}'", remedy))
        return row

    def _scale(self, vehicle: Vehicle, term: Term) -> float:
        factors = [
            scaling.factor
            for scaling in self._scaling
            if scaling.fits_vehicle(vehicle)
            and _fits(scaling.method, term.method)
            and _fits(scaling.pollutant, term.pollutant)
        ]
        return float(np.prod(factors))

    def _quantity(self, name: str, vehicle: Vehicle, road: Road, speed: Floats) -> Floats:
        """One of the guidebook's quantities, from the curve nearest to the road, corrected for mileage."""
        rows = [row for row in self._hot[vehicle[:5]].get(name, ()) if row.mode in (road.mode, None)]
        if not rows:
            self.lacking[name].add(str(vehicle))
            return np.zeros_like(speed)
        nearest = min(
            rows, key=lambda row: (row.mode is None, _distance(row.slope, road.slope), _distance(row.load, road.load))
        )
        return equations.hot_factor(nearest.curve, speed) * self._mileage(vehicle, name, speed)

    def _odometer_km(self, vehicle: Vehicle) -> float:
        """The fleet's own figure, else the table's, else that of a new vehicle."""
        if vehicle.mileage_km is not None:
            return vehicle.mileage_km
        row = self._first_row("road_odometers", vehicle)
        return row["km"] if row else 0.0

    def _mileage(self, vehicle: Vehicle, quantity: str, speed: Floats) -> Floats | float:
        row = self._first_row("road_mileage", vehicle, van_size="medium", pollutant=quantity)
        if row is None or not self._mileage_correction:
            return 1.0
        km = self._odometer_km(vehicle)
        if km >= row["cap_km"]:
            return equations.mileage_correction(row["cap_urban"], row["cap_road"], speed)
        return equations.mileage_correction(
            row["a_urban"] * km + row["b_urban"], row["a_road"] * km + row["b_road"], speed
        )

    def _ammonia_mg_km(self, vehicle: Vehicle, mode: str) -> float | None:
        row = self._first_row("road_nh3", vehicle, mode=mode)
        return None if row is None else row["base"] * (row["a"] * self._odometer_km(vehicle) + row["b"])

    def _cold(self, vehicle: Vehicle, pollutant: str, hot_g_km: Floats) -> Term | None:
        quantity = _EXHAUST[pollutant]
        bands: tuple[ColdBand, ...]
        if quantity in ("NH3", "CH4"):
            # These have a factor of their own for the cold distance.
            g_km = np.maximum(self._cold_mg_km(vehicle, quantity) / 1000 - hot_g_km, 0)
            bands = _EVERYWHERE
        else:
            reduction = self._first_row("road_cold_reductions", vehicle, pollutant=quantity)
            g_km = hot_g_km * (reduction["bc0"] + reduction["bc1"] * self.trip_km if reduction else 1)
            bands = tuple(map(_band, self._rows("road_cold_quotients", vehicle, pollutant=quantity)))
        if not bands or not g_km.any():
            return None
        return Term(COLD, vehicle.exhaust_sector, pollutant, np.maximum(g_km, 0), bands)

    def _cold_mg_km(self, vehicle: Vehicle, quantity: str) -> float:
        if quantity == "NH3":
            return self._ammonia_mg_km(vehicle, "cold") or 0
        row = self._first_row("road_cold_ch4", vehicle)
        return row["mg_km"] if row else 0

    def _non_exhaust(self, vehicle: Vehicle, speed: Floats) -> list[Term]:
        row = self._required_row("road_wear", vehicle)
        flat = np.ones_like(speed)
        by_speed = {"tyre": equations.tyre_speed_factor(speed), "brake": equations.brake_speed_factor(speed)}
        terms = []
        for size, pollutant in enumerate(("PM10", "PM2_5")):
            g_km = {
                name: row[name] * shares[size] * by_speed.get(name, flat)
                for name, shares in equations.SIZE_SHARES.items()
            }
            terms += [
                Term(WEAR, "1A3bvi", pollutant, g_km["tyre"] + g_km["brake"]),
                Term(WEAR, "1A3bvii", pollutant, g_km["road"]),
                Term(RESUSPENSION, "F4", pollutant, g_km["resuspension"]),
            ]
        return terms


def _fits(key: str, value: str) -> bool:
    return not key or key.lower() == value.lower()


def _distance(tabled: float | None, wanted: float) -> float:
    return 0.0 if tabled is None else abs(tabled - wanted)


def _band(row: Row) -> ColdBand:
    return ColdBand(*(_OPEN_ENDS[name] if row[name] is None else row[name] for name in ColdBand._fields))
