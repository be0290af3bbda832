"""Where ERA5, WRF, MCIP and other CF files keep each weather variable."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from emisbase.models.support.arrays import Floats
from emisbase.models.vertical.plume import GRAVITY, HEAT_CAPACITY

_GAS_CONSTANT = 287.0  # of dry air, in J/(kg K)
_VON_KARMAN = 0.4
_LEAST_FRICTION_M_S = 1e-3
# WRF's T is the potential temperature less this base, for this reference pressure.
_WRF_BASE_K = 300
_REFERENCE_PA = 1e5


def _mean(*values: Floats) -> Floats:
    return np.mean(values, axis=0)


class Recipe(NamedTuple):
    """How to make one of our weather variables from a file's own."""

    names: tuple[str, ...]  # the file's variables
    combine: Callable[..., Floats] = _mean  # gets each of them as (time, [level,] y, x)
    unit: str | None = None  # of the result; None for the unit that the file states for the first variable


def _sum(*values: Floats) -> Floats:
    return np.sum(values, axis=0)


def _between(values: Floats, axis: int) -> Floats:
    """The means of neighbours along an axis, which moves values from the cells' edges to their centres."""
    return (np.delete(values, 0, axis) + np.delete(values, -1, axis)) / 2


def _staggered_wind(u: Floats, v: Floats) -> Floats:
    """Wind speed at the cells' centres, from u on their west and east edges and v on their south and north edges."""
    rows = v.shape[-2] - 1
    cols = u.shape[-1] - 1
    return np.hypot(_between(u, -1)[..., :rows, :], _between(v, -2)[..., :cols])


def _corner_wind(u: Floats, v: Floats) -> Floats:
    """Wind speed at the cells' centres, from u and v on their corners."""
    return np.hypot(*(_between(_between(values, -1), -2) for values in (u, v)))


def _inverse_obukhov(heat: Floats, friction: Floats, kelvin: Floats, pressure: Floats) -> Floats:
    """The inverse Obukhov length in 1/m, from sensible heat flux (W/m2), friction velocity (m/s), K and Pa."""
    density = pressure / (_GAS_CONSTANT * kelvin)
    friction = np.maximum(friction, _LEAST_FRICTION_M_S)
    return -_VON_KARMAN * GRAVITY * heat / (density * HEAT_CAPACITY * kelvin * friction**3)


def _wrf_level_height(perturbation: Floats, base: Floats, terrain_m: Floats) -> Floats:
    """The middle of each level in metres above the ground, from the two parts of WRF's geopotential."""
    return _between(perturbation + base, 1) / GRAVITY - terrain_m[:, None]


def _wrf_temperature(theta_less_base: Floats, perturbation_pa: Floats, base_pa: Floats) -> Floats:
    """Temperature in K, from WRF's potential temperature and the two parts of its pressure."""
    return (theta_less_base + _WRF_BASE_K) * ((perturbation_pa + base_pa) / _REFERENCE_PA) ** (2 / 7)


def _mcip_rain(convective: Floats, other: Floats) -> Floats:
    # MCIP writes -1 for convective rain where the run had no scheme for it.
    return np.maximum(convective, 0) + other


def _one(name: str) -> Recipe:
    return Recipe((name,))


# For each variable, the first recipe whose names are all in the file is used.
CF: dict[str, list[Recipe]] = {
    "temperature": [_one("t2m"), _one("2t"), _one("tas"), _one("tg")],
    "wind_speed": [Recipe(("u10", "v10"), np.hypot), _one("si10"), _one("ws10"), _one("sfcWind"), _one("fg")],
    "rain": [_one("tp"), _one("pr"), _one("rr")],
    "sunlight": [_one("ssrd"), _one("rsds"), _one("qq")],
    "sea_temperature": [_one("skt"), _one("sst"), _one("tos")],
    "sea_ice": [_one("siconc"), _one("ci")],
    "boundary_layer_height": [_one("blh")],
    "friction_velocity": [_one("zust")],
}
WRF: dict[str, list[Recipe]] = {
    "temperature": [Recipe(("T2",), unit="K")],
    "wind_speed": [Recipe(("U10", "V10"), np.hypot, "m/s")],
    "rain": [Recipe(("RAINC", "RAINNC"), _sum, "mm")],
    "sunlight": [Recipe(("SWDOWN",), unit="W/m2")],
    "sea_temperature": [Recipe(("TSK",), unit="K")],
    "sea_ice": [Recipe(("SEAICE",), unit="1")],
    "boundary_layer_height": [Recipe(("PBLH",), unit="m")],
    "friction_velocity": [Recipe(("UST",), unit="m/s")],
    "inverse_obukhov_length": [
        Recipe(("RMOL",), unit="1/m"),
        Recipe(("HFX", "UST", "T2", "PSFC"), _inverse_obukhov, "1/m"),
    ],
    "level_height": [Recipe(("PH", "PHB", "HGT"), _wrf_level_height, "m")],
    "temperature_aloft": [Recipe(("T", "P", "PB"), _wrf_temperature, "K")],
    "wind_aloft": [Recipe(("U", "V"), _staggered_wind, "m/s")],
}
MCIP: dict[str, list[Recipe]] = {
    "temperature": [Recipe(("TEMP2",), unit="K")],
    "wind_speed": [Recipe(("WSPD10",), unit="m/s")],
    "rain": [Recipe(("RC", "RN"), _mcip_rain, "cm")],
    "sunlight": [Recipe(("RGRND",), unit="W/m2")],
    "boundary_layer_height": [Recipe(("PBL",), unit="m")],
    "friction_velocity": [Recipe(("USTAR",), unit="m/s")],
    "inverse_obukhov_length": [Recipe(("MOLI",), unit="1/m")],
    "level_height": [Recipe(("ZH",), unit="m")],
    "temperature_aloft": [Recipe(("TA",), unit="K")],
    "wind_aloft": [
        Recipe(("UWINDC", "VWINDC"), _staggered_wind, "m/s"),
        Recipe(("UWIND", "VWIND"), _corner_wind, "m/s"),
    ],
}
BY_LAYOUT = {"cf": CF, "wrf": WRF, "mcip": MCIP}


def bucketed_rain(bucket_mm: float) -> Recipe:
    """The recipe for WRF's rain where BUCKET_MM is set. WRF then empties its rain gauges into counted buckets."""

    def total_mm(convective: Floats, other: Floats, convective_buckets: Floats, other_buckets: Floats) -> Floats:
        return convective + other + bucket_mm * (convective_buckets + other_buckets)

    return Recipe(("RAINC", "RAINNC", "I_RAINC", "I_RAINNC"), total_mm, "mm")


def stated_recipe(variable: str, names: list[str]) -> Recipe:
    """The recipe for variables that the user named: two winds are components, rains add up, and others are averaged."""
    if variable == "wind_speed" and len(names) == 2:
        return Recipe(tuple(names), np.hypot)
    if variable == "rain":
        return Recipe(tuple(names), _sum)
    return Recipe(tuple(names))
