"""The units of gridded files: a mass, perhaps per area, perhaps per time."""

from __future__ import annotations

import re
from typing import NamedTuple

from emisbase.etl.weather.units import plain_unit
from emisbase.models.support.errors import BadValue
from emisbase.models.support.pollutants import kg_per_unit

_M2 = {"m-2": 1.0, "km-2": 1e6, "ha-1": 1e4, "cm-2": 1e-4}
_SECONDS = {"s": 1, "sec": 1, "h": 3600, "hr": 3600, "hour": 3600, "d": 86_400, "day": 86_400}
_CALENDAR = {"month": "month", "mon": "month", **dict.fromkeys(("year", "yr", "y", "a"), "year")}
_MASS = re.compile(r"([A-Za-zµ]+)(?:[\s(]+(?:as )?(NO2|NO|N|SO2|S|C)\b(?![-^*])\)?)?(.*)")


class Unit(NamedTuple):
    """`per` is a number of seconds, 'month' or 'year', or None for the mass of a step."""

    mass: str
    basis: str | None = None
    m2: float | None = None
    per: float | str | None = None

    def kg(self, pollutant: str, basis: str | None = None) -> float:
        return kg_per_unit(f"{self.mass} {self.basis or basis or ''}".strip(), pollutant)


def read_unit(text: str, variable: str) -> Unit:
    match = _MASS.fullmatch(text.strip())
    rest = plain_unit(re.sub(r"\s*\bper\s+", "/", match[3] if match else "")).replace("cell-1", "")
    area = next((name for name in sorted(_M2, key=len, reverse=True) if name in rest), "")
    time = rest.replace(area, "").removesuffix("-1")
    if match is None or time not in ("", *_SECONDS, *_CALENDAR):
        raise BadValue(f"'{variable}' has the unknown unit '{text}'", 'State it, as in unit = "kg m-2 s-1".')
    return Unit(match[1], match[2], _M2.get(area), _SECONDS.get(time) or _CALENDAR.get(time))
