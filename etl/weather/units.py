"""Converting the units that weather files state."""

from __future__ import annotations

import re
from typing import NamedTuple

from emisbase.models.support.errors import BadValue
from emisbase.models.temporal.weather import UNITS, ZERO_C_IN_K


class Conversion(NamedTuple):
    """Turns a file's values into ours: ours = theirs x scale + offset."""

    scale: float = 1.0
    offset: float = 0.0
    amount: bool = False  # True for a sum over time, which has still to be divided by the hours that it spans


# By our unit, then by the file's unit as `plain_unit` spells it.
_KNOWN = {
    "degC": {
        **dict.fromkeys(("k", "kelvin", "degk", "degreesk"), Conversion(1, -ZERO_C_IN_K)),
        **dict.fromkeys(("degc", "c", "°c", "celsius", "degreec", "degreesc", "degreescelsius"), Conversion()),
        **dict.fromkeys(("degf", "°f", "fahrenheit"), Conversion(1 / 1.8, -32 / 1.8)),
    },
    "m/s": {"ms-1": Conversion(), "kmh-1": Conversion(1 / 3.6), "knots": Conversion(1852 / 3600)},
    "mm/h": {
        "m": Conversion(1000, amount=True),
        "cm": Conversion(10, amount=True),
        **dict.fromkeys(("mm", "kgm-2"), Conversion(amount=True)),
        **dict.fromkeys(("kgm-2s-1", "mms-1"), Conversion(3600)),
        **dict.fromkeys(("mmh-1", "mmhr-1"), Conversion()),
        **dict.fromkeys(("mmday-1", "mmd-1"), Conversion(1 / 24)),
    },
    "W/m2": {**dict.fromkeys(("wm-2", "wattsm-2"), Conversion()), "jm-2": Conversion(1 / 3600, amount=True)},
    "1": {**dict.fromkeys(("1", "(0-1)", "fraction"), Conversion()), "%": Conversion(0.01)},
    "m": {"m": Conversion(), "km": Conversion(1000)},
    "1/m": dict.fromkeys(("m-1", "1m-1"), Conversion()),
}


def plain_unit(text: str) -> str:
    """One spelling for a unit: 'm/s', 'm s**-1' and 'M S-1' all give 'ms-1'."""
    bare = re.sub(r"[\s*^._]", "", text.lower())
    return re.sub(r"/([a-z]+)(\d?)", lambda match: f"{match[1]}-{match[2] or 1}", bare)


def conversion(variable: str, stated: str) -> Conversion:
    """How to bring a weather variable from the `stated` unit to ours. An unknown unit is refused."""
    found = _KNOWN[UNITS[variable]].get(plain_unit(stated))
    if found is None:
        remedy = f'State its true unit, as in units = {{{variable} = "{UNITS[variable]}"}}.'
        raise BadValue(f"{variable} has the unknown unit '{stated}'", remedy)
    return found
