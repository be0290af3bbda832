"""Units of activity, and of emission factors per unit of activity."""

from __future__ import annotations

import re
from typing import NamedTuple

from emisbase.models.support.errors import BadValue
from emisbase.models.support.pollutants import kg_per_unit
from emisbase.models.support.unit_spelling import PER_YEAR, multiple_of, plain


class Measure(NamedTuple):
    """How many of `unit`, the standard one of its kind, a stated unit holds."""

    unit: str
    size: float


GJ_PER_KWH = 3.6e-3
_CASED = {"Mg": Measure("t", 1), "Mt": Measure("t", 1e6), "MWh": Measure("GJ", 3.6)}
_SIZES: dict[str, dict[str, float]] = {
    "GJ": {
        "mj": 1e-3,
        "gj": 1,
        "gigajoule": 1,
        "terajoule": 1e3,
        "tj": 1e3,
        "pj": 1e6,
        "kwh": GJ_PER_KWH,
        "mwh": 3.6,
        "gwh": 3600,
        "twh": 3.6e6,
        "toe": 41.868,
        "ktoe": 41868,
    },
    "t": {"g": 1e-6, "kg": 1e-3, "t": 1, "te": 1, "ton": 1, "tonne": 1, "kilogram": 1e-3, "kt": 1e3, "gg": 1e3},
    "ha": {"m2": 1e-4, "ha": 1, "hectare": 1, "km2": 100},
    "m3": {"l": 1e-3, "litre": 1e-3, "liter": 1e-3, "hl": 0.1, "m3": 1},
    "km": dict.fromkeys(("km", "vkm"), 1),
    "person": dict.fromkeys(("person", "people", "capita", "inhabitant"), 1),
    "head": dict.fromkeys(("head", "aap", "animal"), 1),
}
_MEASURES = {name: Measure(unit, size) for unit, sizes in _SIZES.items() for name, size in sizes.items()}
_INVERSE = r" ?-1\b"
_SHORTER = "(s|h|hr|hour|d|day|week|month)"
_PER_SHORTER_TIME = re.compile(rf"(/\s*|\sper\s+){_SHORTER}\b|\s{_SHORTER}{_INVERSE}", re.IGNORECASE)
_LATE_MULTIPLE = re.compile(r"1[ ,.]?000|thousand|million", re.IGNORECASE)
_RATIO = re.compile(r"([^/]+?)\s*(?:/|\sper\s)\s*([^/]+)")
_POWER = re.compile(rf"([^/]+?)\s(\w+){_INVERSE}([^/]*)")


def activity_measure(text: str) -> Measure:
    """Words after the unit, as in 'Mg coke', only describe. A unit that we do not know matches only itself."""
    times, bare = multiple_of(PER_YEAR.sub("", plain(text)))
    word, _, rest = bare.partition(" ")
    if _PER_SHORTER_TIME.search(bare):
        raise BadValue(f"'{text}' is a rate", "Give the amount of the whole year, or of the month in `in_month`.")
    if _LATE_MULTIPLE.search(rest):
        raise BadValue(f"cannot use the unit '{text}'", "Put the multiple first, as in 1000 t.")
    # 'Tons' may be short ones; only the EEA's factors write 'ton' for a tonne.
    name = word.lower() if word.lower() == "tons" else re.sub(r"(?<=...)s$", "", word.lower())
    unit, size = _CASED.get(word) or _MEASURES.get(name) or Measure(word.lower(), 1)
    return Measure(unit, times * size)


def factor_measure(text: str, pollutant: str) -> Measure:
    """The standard unit of activity of a factor such as 'g/GJ' or 'kg a-1 AAP-1', and its size in kg per that unit."""
    bare, mass, per = PER_YEAR.sub("", plain(text)).strip(), "", ""
    if match := _RATIO.fullmatch(bare):
        mass, per = match.groups()
    elif (match := _POWER.fullmatch(bare)) and not re.search(_INVERSE, match[3].replace("vehicle-1", "")):
        # As in 'kg AAP-1 NH3', what is weighed may come last. In 'kg kg-1 N' the nitrogen is the activity.
        last, per = match[3].strip(), match[2]
        weighed = last == pollutant or (re.fullmatch(r"(\w+-)?(N|NO|S|C)", last) and activity_measure(per).unit != "t")
        mass = f"{match[1]} {last}" if weighed else match[1]
    if not per or re.search(r"\b(day|hour|h|d)\b|[()]", per):
        raise BadValue(f"cannot use the unit '{text}'", "Give a mass per unit of activity, as in g/GJ or kg/t.")
    activity = activity_measure(per)
    return Measure(activity.unit, kg_per_unit(mass, pollutant) / activity.size)
