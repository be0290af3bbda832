"""The units of gridded files: a mass, perhaps per area, perhaps per time."""

from __future__ import annotations

import re
from typing import NamedTuple

from emisbase.etl.weather.units import plain_unit
from emisbase.models.support.errors import BadValue
from emisbase.models.support.pollutants import kg_per_unit

# The square metres or seconds that a unit may be per, as `plain_unit` spells them.
_M2 = {"m-2": 1.0, "km-2": 1e6, "ha-1": 1e4, "cm-2": 1e-4}
_SECONDS = {"s": 1, "sec": 1, "h": 3600, "hr": 3600, "hour": 3600, "d": 86_400, "day": 86_400}
_CALENDAR = {"month": "month", "mon": "month", **dict.fromkeys(("year", "yr", "y", "a"), "year")}
# The mass, what it is weighed as, and the remainder: 'kg (as NO2) m-2 s-1' gives 'kg', 'NO2' and ' m-2 s-1'.
_MASS = re.compile(r"([A-Za-zµ]+)(?:[\s(]+(?:as )?(NO2|NO|N|SO2|S|C)\b(?![-^*])\)?)?(.*)")


class Unit(NamedTuple):
    """A unit of emissions. 'kg N km-2 h-1' is Unit('kg', 'N', 1e6, 3600)."""

    mass: str  # such as kg or Tg
    basis: str | None = None  # what the mass is weighed as, if the unit says so
    m2: float | None = None  # the area that it is per; None for the mass of a cell
    per: float | str | None = None  # a number of seconds, 'month' or 'year'; None for the mass of a step

    def kg(self, pollutant: str, basis: str | None = None) -> float:
        """The kilograms of the pollutant in one unit of mass. `basis` applies if the unit has none of its own."""
        return kg_per_unit(f"{self.mass} {self.basis or basis or ''}".strip(), pollutant)


def read_unit(text: str, variable: str) -> Unit:
    """The unit that a text such as 'kg m-2 s-1' or 't per year' states. `variable` is named if it is refused."""
    unknown = BadValue(f"'{variable}' has the unknown unit '{text}'", 'State it, as in unit = "kg m-2 s-1".')
    match = _MASS.fullmatch(text.strip())
    if match is None:
        raise unknown
    mass, basis, remainder = match.groups()
    divisors = plain_unit(re.sub(r"\s*\bper\s+", "/", remainder)).replace("cell-1", "")
    # The longest first, as 'km-2' holds 'm-2'.
    area = next((name for name in sorted(_M2, key=len, reverse=True) if name in divisors), "")
    time = divisors.replace(area, "").removesuffix("-1")
    if time not in ("", *_SECONDS, *_CALENDAR):
        raise unknown
    return Unit(mass, basis, _M2.get(area), _SECONDS.get(time) or _CALENDAR.get(time))
