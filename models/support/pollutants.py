"""Pollutant names, and units of mass."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection

from emisbase.models.support.errors import BadValue, did_you_mean
from emisbase.models.support.unit_spelling import PER_YEAR, multiple_of, plain

MAIN_POLLUTANTS = ("NOx", "CO", "NMVOC", "SOx", "NH3", "PM10", "PM2_5", "BC", "CO2", "CH4")
OTHER_POLLUTANTS = (
    *("N2O", "OC", "TSP", "Pb", "Cd", "Hg", "As", "Cr", "Cu", "Ni", "Se", "Zn"),
    *("PCDD_F", "PAHs", "BaP", "HCB", "PCBs"),
    *("DMS", "CHBr3", "CH2Br2", "CH3I"),
)
COARSE = "PMC"
"""PM10 less PM2.5. It is derived, so only speciation profiles may name it."""

# From IUPAC's standard atomic weights of 2005.
MOLAR_MASS_G = {
    "NOx": 46.0055,
    "NO": 30.0061,
    "SOx": 64.0638,
    "NH3": 17.0305,
    "CO": 28.0101,
    "CO2": 44.0095,
    "CH4": 16.0425,
    "N": 14.0067,
    "S": 32.065,
    "C": 12.0107,
}
# What else a pollutant's mass may be stated as, and what it is stored as where its name does not say.
_OTHER_BASES = {"NOx": ("N", "NO"), "NH3": ("N",), "SOx": ("S",), "CO": ("C",), "CO2": ("C",), "CH4": ("C",)}
_OWN_BASIS = {"NOx": "NO2", "SOx": "SO2"}

_KG_PER_UNIT = {
    **dict.fromkeys(("ug", "μg"), 1e-9),
    **dict.fromkeys(("g", "gram", "grams", "gramme", "grammes"), 1e-3),
    **dict.fromkeys(("kg", "kgs", "kilogram", "kilograms", "kilogramme", "kilogrammes"), 1.0),
    **dict.fromkeys(("t", "tonne", "tonnes", "tonnen", "toneladas", "megagram", "megagrams"), 1e3),
    **dict.fromkeys(("metricton", "metrictons", "metrictonne", "metrictonnes"), 1e3),
    **dict.fromkeys(("kt", "gg", "kton", "ktonne", "ktonnes", "kilotonne", "kilotonnes", "gigagram", "gigagrams"), 1e6),
    **dict.fromkeys(("tg", "mtonne", "mtonnes", "megatonne", "megatonnes", "teragram", "teragrams"), 1e9),
}
# Case tells these apart; the units above are looked up in lower case.
_KG_PER_CASED_UNIT = {"mg": 1e-6, "Mg": 1e3, "Mt": 1e9}
# A unit of mass, and what is weighed: 'kg NO2', 'kt-N', 'kgN'.
_MASS = re.compile(r"(?P<unit>[^\s(_-]+?)(?:(?<=[a-z])(?P<joined>N|S|C|NO2|SO2|NH3|CO2)|[\s(_-](?P<apart>.*))?")
_UNITS_OF_MASS = "Give a mass per year: g, kg, t, Mg, kt, Gg, Mt or Tg (case matters in mg, Mg and Mt)."


def _squash(text: str) -> str:
    """Keep only letters and digits, in lower case, so that 'PM2.5' and 'pm2_5' are alike."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKC", text).lower())


_SPELLINGS = {_squash(name): name for name in MAIN_POLLUTANTS + OTHER_POLLUTANTS} | {
    "noxasno2": "NOx",
    "noxno2": "NOx",
    "so2": "SOx",
    "soxasso2": "SOx",
    "soxso2": "SOx",
    "covdm": "NMVOC",
    "covnm": "NMVOC",
    "nmvocs": "NMVOC",
    "pcddpcdf": "PCDD_F",
    "pcddpcdfdioxinsfurans": "PCDD_F",
    "diox": "PCDD_F",
    "pah": "PAHs",
    "pcb": "PCBs",
}


def find_pollutant(text: str, extra: Collection[str] = ()) -> str | None:
    """Return a pollutant's standard name however it is spelt, or None. `extra` are the user's own pollutants."""
    squashed = _squash(text)
    if squashed in _SPELLINGS:
        return _SPELLINGS[squashed]
    # E-PRTR puts the formula last, as in 'Nitrogen oxides (NOx/NO2)'.
    formula = re.fullmatch(r"[^()]{6,}\(([^()]+)\)", text.strip())
    if formula and _squash(formula[1]) in _SPELLINGS:
        return _SPELLINGS[_squash(formula[1])]
    return next((name for name in extra if _squash(name) == squashed), None)


def pollutant_name(text: str, extra: Collection[str] = ()) -> str:
    """Return a pollutant's standard name, or raise a BadValue that suggests the nearest."""
    name = find_pollutant(text, extra)
    if name is None:
        raise BadValue(
            f"unknown pollutant '{text}'",
            did_you_mean(text, [*MAIN_POLLUTANTS, *OTHER_POLLUTANTS, *extra])
            + ' Rename it with `values`, list it in `extra_pollutants`, or set unknown_pollutants = "skip".',
        )
    return name


def speciated_pollutant_name(text: str, extra: Collection[str] = ()) -> str:
    """Return the standard name of a pollutant in a speciation profile, which may also be coarse particles."""
    return COARSE if _squash(text) in ("pmc", "pmcoarse") else pollutant_name(text, extra)


def kg_per_unit(unit: str, pollutant: str) -> float:
    """Return the kilograms of a pollutant in a unit such as 'kt', 'kg/yr' or 't N'. NOx is NO2, and SOx is SO2."""
    kg, basis = _mass_and_basis(unit)
    if not basis or basis == _OWN_BASIS.get(pollutant) or _squash(basis) in (_squash(pollutant), "iteq", "teq"):
        return kg
    element = basis.rpartition("-")[2]  # the N of NH3-N
    if element in _OTHER_BASES.get(pollutant, ()):
        return kg * MOLAR_MASS_G[pollutant] / MOLAR_MASS_G[element]
    raise BadValue(f"the unit '{unit}' does not fit {pollutant}", f"Give the mass of {pollutant} per year, as in 'kg'.")


def _mass_and_basis(unit: str) -> tuple[float, str]:
    """Return a unit's size in kilograms, and what it weighs: 't as N/yr' gives (1000, 'N'), and 'kg' gives (1, '')."""
    multiple, text = multiple_of(PER_YEAR.sub("", plain(unit), 1))
    text = re.sub(r"(?i)(metric|kilo|mega)[\s-]+", r"\1", text)  # 'metric tons' is looked up as one word
    match = _MASS.fullmatch(text)
    name = match["unit"] if match else ""
    kg = _KG_PER_CASED_UNIT.get(name) or _KG_PER_UNIT.get(name.lower().rstrip("."))
    if match is None or kg is None:
        raise BadValue(f"unknown or ambiguous unit '{unit}'", _UNITS_OF_MASS)
    basis = (match["joined"] or match["apart"] or "").strip(" ()").upper()
    return multiple * kg, re.sub(r"^(AS|OF)\s+", "", basis)


def in_usual_order(pollutants: Collection[str]) -> list[str]:
    """Return the main pollutants in their customary order, and then the others alphabetically."""
    main = [name for name in MAIN_POLLUTANTS if name in pollutants]
    return main + sorted(set(pollutants) - set(main))


def mass_in_words(kg: float) -> str:
    """Write a mass for a message, in kg, t or kt as suits its size."""
    for unit, size in (("kt", 1e6), ("t", 1e3)):
        if abs(kg) >= size:
            return f"{kg / size:,.3f} {unit}"
    return f"{kg:.4g} kg"
