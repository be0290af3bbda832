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

HOT, COLD, WEAR, RESUSPENSION = "road_hot", "road_cold", "road_wear", "road_resuspension"
TABLES = ("cold_quotients", "cold_reductions", "cold_ch4", "nh3", "no2", "mileage", "odometers", "fuels", "wear")
# Each pollutant, and the guidebook's quantity that it follows.
_EXHAUST = {"NOx": "NOx", "CO": "CO", "NMVOC": "VOC", "SOx": "EC", "NH3": "NH3", "PM10": "PM", "PM2_5": "PM"}
_EXHAUST |= {"CO2": "EC", "CH4": "CH4"}
_EVERYWHERE = (ColdBand(-np.inf, np.inf, -np.inf, np.inf, 0, 0, 2),)


class Road(NamedTuple):
    """What besides speed decides the hot factors. Slope and load are the table's nearest."""

    mode: str
    slope: float = 0.0
    load: float = 0.5


class HotRow(NamedTuple):
    mode: str | None
    slope: float | None
    load: float | None
    curve: HotCurve


class Term(NamedTuple):
    """`g_km` is by speed. A cold term is yet to be multiplied by beta and by the Q - 1 of its `bands`."""

    method: str
    sector: str
    pollutant: str
    g_km: Floats
    bands: tuple[ColdBand, ...] = ()


class RoadFactors:
    """`hot` holds rows by vehicle codes and quantity. `scaling` rows multiply the factors that they match."""

    def __init__(
        self,
        hot: Mapping[tuple[str, ...], Mapping[str, Sequence[HotRow]]],
        tables: Mapping[str, Sequence[Row]],
        scaling: Sequence[Row] = (),
        trip_km: float = 0.0,
        mileage_correction: bool = True,
    ) -> None:
        self._hot, self._tables, self._scaling = hot, tables, scaling
        self.trip_km, self._mileage_correction = trip_km, mileage_correction
        self._matches: dict[object, list[Row]] = {}
        self._traits = cache(attrgetter("traits"))
        self.lacking: dict[str, set[str]] = defaultdict(set)

    def _rows(self, table: str, vehicle: Vehicle, **more: str) -> list[Row]:
        key = table, self._traits(vehicle), *more.values()
        if key not in self._matches:
            self._matches[key] = vehicle.matching(self._tables[table], **more)
        return self._matches[key]

    def terms(self, vehicle: Vehicle, road: Road, speed: Floats) -> list[Term]:
        terms = self._non_exhaust(vehicle, speed)
        if vehicle.energy != "electric":
            hot = self.hot(vehicle, road, speed)
            terms += [Term(HOT, vehicle.exhaust_sector, pollutant, g_km) for pollutant, g_km in hot.items()]
            if road.mode == "urban" and vehicle.kind in ("car", "van"):
                terms += filter(None, (self._cold(vehicle, pollutant, g_km) for pollutant, g_km in hot.items()))
        return (
            [term._replace(g_km=term.g_km * self._scale(vehicle, term)) for term in terms] if self._scaling else terms
        )

    def _scale(self, vehicle: Vehicle, term: Term) -> float:
        rows = scaling_rows(self._scaling, vehicle, method=term.method, pollutant=term.pollutant)
        return float(np.prod([float(row["factor"]) for row in rows]))

    def hot(self, vehicle: Vehicle, road: Road, speed: Floats) -> dict[str, Floats]:
        def quantity(name: str) -> Floats:
            rows = [row for row in self._hot[vehicle[:5]].get(name, ()) if row.mode in (road.mode, None)]
            if not rows:
                self.lacking[name].add(str(vehicle))
                return np.zeros_like(speed)
            row = min(rows, key=lambda row: (row.mode is None, _off(row.slope, road.slope), _off(row.load, road.load)))
            return equations.hot_factor(row.curve, speed) * self._mileage(vehicle, name, speed)

        (fuel,) = self._rows("fuels", vehicle)
        fuel_g_km = 1000 * quantity("EC") / float(fuel["mj_per_kg"])
        particles, methane, ammonia = quantity("PM"), quantity("CH4"), self._ammonia_mg_km(vehicle, road.mode)
        return {
            "NOx": quantity("NOx"),
            "CO": quantity("CO"),
            "NMVOC": np.maximum(quantity("VOC") - methane, 0),
            "SOx": 2e-6 * float(fuel["sulphur_ppm"]) * fuel_g_km,
            "NH3": quantity("NH3") if ammonia is None else np.full_like(speed, ammonia / 1000),
            "PM10": particles,
            "PM2_5": particles,
            "CO2": equations.co2_per_fuel(float(fuel["h_to_c"]), float(fuel["o_to_c"])) * fuel_g_km,
            "CH4": methane,
        }

    def _odometer_km(self, vehicle: Vehicle) -> float:
        """The fleet's own figure, else the built-in one, else that of a new vehicle."""
        listed = [float(row["km"]) for row in self._rows("odometers", vehicle)]
        return vehicle.mileage_km if vehicle.mileage_km is not None else next(iter(listed), 0.0)

    def _mileage(self, vehicle: Vehicle, quantity: str, speed: Floats) -> Floats | float:
        rows = self._rows("mileage", vehicle, van_size="medium", pollutant=quantity) if self._mileage_correction else []
        if not rows:
            return 1.0
        row, km = rows[0], self._odometer_km(vehicle)
        urban, road = (
            float(row[f"cap_{name}"])
            if km >= float(row["cap_km"])
            else float(row[f"a_{name}"]) * km + float(row[f"b_{name}"])
            for name in ("urban", "road")
        )
        return equations.mileage_correction(urban, road, speed)

    def _ammonia_mg_km(self, vehicle: Vehicle, mode: str) -> float | None:
        for row in self._rows("nh3", vehicle, mode=mode):
            return float(row["base"]) * (float(row["a"]) * self._odometer_km(vehicle) + float(row["b"]))
        return None

    def _cold(self, vehicle: Vehicle, pollutant: str, hot_g_km: Floats) -> Term | None:
        quantity = _EXHAUST[pollutant]
        if quantity in ("NH3", "CH4"):
            # These have a factor of their own for the cold distance.
            listed = (float(row["mg_km"]) for row in self._rows("cold_ch4", vehicle))
            cold_mg_km = self._ammonia_mg_km(vehicle, "cold") if quantity == "NH3" else next(listed, None)
            g_km, bands = np.maximum((cold_mg_km or 0) / 1000 - hot_g_km, 0), _EVERYWHERE
        else:
            reductions = self._rows("cold_reductions", vehicle, pollutant=quantity)
            g_km = hot_g_km * next((float(row["bc0"]) + float(row["bc1"]) * self.trip_km for row in reductions), 1)
            bands = tuple(map(_band, self._rows("cold_quotients", vehicle, pollutant=quantity)))  # type: ignore[assignment]
        return (
            Term(COLD, vehicle.exhaust_sector, pollutant, np.maximum(g_km, 0), bands) if bands and g_km.any() else None
        )

    def _non_exhaust(self, vehicle: Vehicle, speed: Floats) -> list[Term]:
        row, flat = self._rows("wear", vehicle)[0], np.ones_like(speed)
        by_speed = {"tyre": equations.tyre_speed_factor(speed), "brake": equations.brake_speed_factor(speed)}
        terms = []
        for size, pollutant in enumerate(("PM10", "PM2_5")):
            g_km = {
                name: float(row[name]) * shares[size] * by_speed.get(name, flat)
                for name, shares in equations.SIZE_SHARES.items()
            }
            terms += [
                Term(WEAR, "1A3bvi", pollutant, g_km["tyre"] + g_km["brake"]),
                Term(WEAR, "1A3bvii", pollutant, g_km["road"]),
                Term(RESUSPENSION, "F4", pollutant, g_km["resuspension"]),
            ]
        return terms

    def nox_shares(self, vehicle: Vehicle) -> dict[str, float]:
        """By the speciation profile of each form."""
        row = next(iter(self._rows("no2", vehicle)), {"no2": "0.1", "hono": "0"})
        no2, hono = float(row["no2"]), float(row["hono"])
        return {"nox_no": 1 - no2 - hono, "nox_no2": no2, "nox_hono": hono}


def scaling_rows(rows: Sequence[Row], vehicle: Vehicle, **more: str) -> list[Row]:
    traits = {"category": vehicle.group, "segment": vehicle.segment, "euro": vehicle.euro, **more}
    return [
        row for row in rows if all(row[key].lower() == value.lower() for key, value in traits.items() if row.get(key))
    ]


def _off(tabled: float | None, wanted: float) -> float:
    return 0.0 if tabled is None else abs(tabled - wanted)


def _band(row: Row) -> ColdBand:
    open_ends = {"v_min": -np.inf, "v_max": np.inf, "t_min": -np.inf, "t_max": np.inf}
    return ColdBand(*(float(open_ends[name] if row[name] is None else row[name]) for name in ColdBand._fields))
