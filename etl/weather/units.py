"""Converting the units that weather files state."""

from __future__ import annotations

import re
from typing import NamedTuple

from emisbase.models.support.errors import BadValue
from emisbase.models.temporal.weather import UNITS, ZERO_C_IN_K


class Conversion(NamedTuple):
    """Ours = theirs x scale + offset. An `amount` is a sum over time, which the hours that it spans must divide."""

    scale: float = 1.0
    offset: float = 0.0
    amount: bool = False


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
    """One spelling for 'm/s', 'm s**-1' and 'M S-1'."""
    bare = re.sub(r"[\s*^._]", "", text.lower())
    return re.sub(r"/([a-z]+)(\d?)", lambda match: f"{match[1]}-{match[2] or 1}", bare)


def conversion(variable: str, stated: str) -> Conversion:
    found = _KNOWN[UNITS[variable]].get(plain_unit(stated))
    if found is None:
        remedy = f'State its true unit, as in units = {{{variable} = "{UNITS[variable]}"}}.'
        raise BadValue(f"{variable} has the unknown unit '{stated}'", remedy)
    return found
