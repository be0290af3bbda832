"""Sea-to-air fluxes as in CAMS-GLOB-OCE (documentation of the CAMS emission products, section 10.1).

Temperatures are in degrees Celsius, also where that text says kelvin.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from emisbase.models.sectors.natural.emitter import FluxTerm, WeatherDay
from emisbase.models.support.arrays import Floats

MOLAR_MASS_G = {"DMS": 62.13, "CH3I": 141.939, "CH2Br2": 173.835, "CHBr3": 252.731}
_DIFFUSION = {
    "CH3I": (2.5e-9, 2.199e-7, 5.2612e-6),
    "CH2Br2": (2.23e-9, 1.9699e-7, 4.71321e-6),
    "CHBr3": (1.93e-9, 1.686e-7, 4.0342e-6),
}
_HENRY = {"CH3I": (4338, 13.32), "CH2Br2": (4418, 11.7), "CHBr3": (4973, 13.16)}


def exchange_cm_h(wind: Floats, schmidt: Floats) -> Floats:
    """Nightingale et al. (2000). The text misprints 600 as k600."""
    return (0.222 * wind**2 + 0.333 * wind) * np.sqrt(600 / schmidt)


def dms_schmidt(celsius: Floats) -> Floats:
    """Wanninkhof (2014), valid from -2 to 40 degrees."""
    return np.polyval([0.00094743, -0.11645, 6.0438, -177.63, 2855.7], celsius).astype(np.float64)


def diffusion_cm2_s(gas: str, celsius: Floats) -> Floats:
    return np.polyval(_DIFFUSION[gas], celsius).astype(np.float64)


def viscosity_cm2_s(celsius: Floats, salinity_psu: float, density_kg_m3: float) -> Floats:
    fresh = 0.001002 * 10 ** ((1.1709 * (20 - celsius) - 0.001827 * (celsius - 20) ** 2) / (celsius + 89.93))
    chlorinity = density_kg_m3 * salinity_psu / 1806.55
    salty = 1 + (0.00010675 + 0.00005185 * celsius) * chlorinity**0.5 + (0.002591 + 0.000033 * celsius) * chlorinity
    return fresh * salty / density_kg_m3 * 1e4


def henry(gas: str, celsius: Floats) -> Floats:
    return np.exp(-_HENRY[gas][0] / (celsius + 273.15) + _HENRY[gas][1])


def terms(gas: str, maps: Mapping[str, Floats], water: tuple[float, float], day: WeatherDay) -> Iterator[FluxTerm]:
    """Yield a day's flux of a gas: out of the water, and back from the air for all gases but DMS.

    `maps` has `water` in nmol/L for DMS and pmol/L otherwise, and `air` in ppt. The argument `water` is the salinity in
    PSU and the density in kg/m3.
    """
    celsius, month = (
        np.clip(day.now["sea_temperature"], -2, 40),
        {name: at[day.month % len(at)] for name, at in maps.items()},
    )
    schmidt = dms_schmidt(celsius) if gas == "DMS" else viscosity_cm2_s(celsius, *water) / diffusion_cm2_s(gas, celsius)
    litres_per_m2_h = 10 * exchange_cm_h(day.now["wind_speed"], schmidt) * np.clip(1 - day.now["sea_ice"], 0, 1)
    kg_per_unit = MOLAR_MASS_G[gas] * (1e-12 if gas == "DMS" else 1e-15)
    yield FluxTerm("ocean", month["water"] * kg_per_unit, litres_per_m2_h)
    if gas != "DMS":
        yield FluxTerm("ocean", -month["air"] * kg_per_unit, litres_per_m2_h / henry(gas, celsius))
