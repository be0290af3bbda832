"""Where ERA5, WRF, MCIP and other CF files keep each weather variable."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from emisbase.models.support.arrays import Floats
from emisbase.models.vertical.plume import GRAVITY, HEAT_CAPACITY

_GAS_CONSTANT, _VON_KARMAN = 287.0, 0.4


class Recipe(NamedTuple):
    """`combine` gets the named variables as (time, [level,] y, x). Without `unit`, the first one's is used."""

    names: tuple[str, ...]
    combine: Callable[..., Floats] = lambda *values: np.mean(values, axis=0)
    unit: str | None = None


def _sum(*values: Floats) -> Floats:
    return np.sum(values, axis=0)


def _between(values: Floats, axis: int) -> Floats:
    return (np.delete(values, 0, axis) + np.delete(values, -1, axis)) / 2


def _staggered_wind(u: Floats, v: Floats) -> Floats:
    rows, cols = v.shape[-2] - 1, u.shape[-1] - 1
    return np.hypot(_between(u, -1)[..., :rows, :], _between(v, -2)[..., :cols])


def _corner_wind(u: Floats, v: Floats) -> Floats:
    return np.hypot(*(_between(_between(values, -1), -2) for values in (u, v)))


def _inverse_obukhov(heat: Floats, friction: Floats, kelvin: Floats, pressure: Floats) -> Floats:
    density = pressure / (_GAS_CONSTANT * kelvin)
    return -_VON_KARMAN * GRAVITY * heat / (density * HEAT_CAPACITY * kelvin * np.maximum(friction, 1e-3) ** 3)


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
    "level_height": [Recipe(("PH", "PHB", "HGT"), lambda p, b, z: _between(p + b, 1) / GRAVITY - z[:, None], "m")],
    "temperature_aloft": [Recipe(("T", "P", "PB"), lambda t, p, b: (t + 300) * ((p + b) / 1e5) ** (2 / 7), "K")],
    "wind_aloft": [Recipe(("U", "V"), _staggered_wind, "m/s")],
}
MCIP: dict[str, list[Recipe]] = {
    "temperature": [Recipe(("TEMP2",), unit="K")],
    "wind_speed": [Recipe(("WSPD10",), unit="m/s")],
    # MCIP writes -1 for convective rain where the run had no scheme for it.
    "rain": [Recipe(("RC", "RN"), lambda convective, other: np.maximum(convective, 0) + other, "cm")],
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


def bucketed_rain(bucket_mm: float) -> Recipe:
    """WRF empties its rain gauges into counted buckets where BUCKET_MM is set."""
    names = "RAINC", "RAINNC", "I_RAINC", "I_RAINNC"
    return Recipe(names, lambda a, b, full_a, full_b: a + b + bucket_mm * (full_a + full_b), "mm")


def stated_recipe(variable: str, names: list[str]) -> Recipe:
    """Two winds are components, several rains add up, and anything else is averaged."""
    combine: Any = {"wind_speed": np.hypot if len(names) == 2 else None, "rain": _sum}.get(variable)
    return Recipe(tuple(names), combine) if combine else Recipe(tuple(names))
