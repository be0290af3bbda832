"""Units of activity, and of emission factors per unit of activity."""

from __future__ import annotations

import re
from typing import NamedTuple

from emisbase.models.support.errors import BadValue
from emisbase.models.support.pollutants import kg_per_unit
from emisbase.models.support.unit_spelling import PER_YEAR, multiple_of, plain


class Measure(NamedTuple):
    """A stated unit in standard terms. For example, a TJ is Measure('GJ', 1000)."""

    unit: str  # the standard unit of its kind
    size: float


GJ_PER_KWH = 3.6e-3
# Case matters in these. All other units are looked up in lower case.
_CASED = {"Mg": Measure("t", 1), "Mt": Measure("t", 1e6), "MWh": Measure("GJ", 3.6)}
# For each standard unit, the size of the other units of its kind.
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
# The two ways to write a factor's unit: 'g/GJ' or 'g per GJ', and 'g GJ-1'.
_RATIO = re.compile(r"([^/]+?)\s*(?:/|\sper\s)\s*([^/]+)")
_POWER = re.compile(rf"([^/]+?)\s(\w+){_INVERSE}([^/]*)")


def activity_measure(text: str) -> Measure:
    """Read the unit of an activity, such as 'TJ' or '1000 head'.

    Words after the unit, as in 'Mg coke', only describe. An unknown unit matches only itself.
    """
    multiple, bare = multiple_of(PER_YEAR.sub("", plain(text)))
    word, _, description = bare.partition(" ")
    if _PER_SHORTER_TIME.search(bare):
        raise BadValue(f"'{text}' is a rate", "Give the amount of the whole year, or of the month in `in_month`.")
    if _LATE_MULTIPLE.search(description):
        raise BadValue(f"cannot use the unit '{text}'", "Put the multiple first, as in 1000 t.")
    unit, size = _CASED.get(word) or _MEASURES.get(_singular(word.lower())) or Measure(word.lower(), 1)
    return Measure(unit, multiple * size)


def _singular(word: str) -> str:
    # 'Tons' may be short ones; only the EEA's factors write 'ton' for a tonne.
    return word if word == "tons" else re.sub(r"(?<=...)s$", "", word)


def factor_measure(text: str, pollutant: str) -> Measure:
    """Read the unit of an emission factor, such as 'g/GJ' or 'kg a-1 AAP-1'.

    Return the standard unit of its activity, and the kilograms per that unit: 'g/GJ' gives Measure('GJ', 0.001).
    """
    mass_unit, activity_unit = _mass_and_activity(PER_YEAR.sub("", plain(text)).strip(), pollutant)
    if not activity_unit or re.search(r"\b(day|hour|h|d)\b|[()]", activity_unit):
        raise BadValue(f"cannot use the unit '{text}'", "Give a mass per unit of activity, as in g/GJ or kg/t.")
    activity = activity_measure(activity_unit)
    return Measure(activity.unit, kg_per_unit(mass_unit, pollutant) / activity.size)


def _mass_and_activity(unit: str, pollutant: str) -> tuple[str, str]:
    """Split a factor's unit into its units of mass and of activity. Both are empty if it cannot be split."""
    if ratio := _RATIO.fullmatch(unit):
        return ratio[1], ratio[2]
    power = _POWER.fullmatch(unit)
    if power is None:
        return "", ""
    mass, activity, tail = power.groups()
    if re.search(_INVERSE, tail.replace("vehicle-1", "")):
        return "", ""
    # As in 'kg AAP-1 NH3', what is weighed may come last. In 'kg kg-1 N' the nitrogen is the activity.
    tail = tail.strip()
    is_element = re.fullmatch(r"(\w+-)?(N|NO|S|C)", tail)
    if tail == pollutant or (is_element and activity_measure(activity).unit != "t"):
        return f"{mass} {tail}", activity
    return mass, activity
