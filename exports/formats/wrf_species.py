"""From a mechanism's species to the E_ variables of one of WRF-Chem's `emiss_opt` packages.

A package is the fixed list of emitted species that WRF-Chem reads under one value of `emiss_opt`.
"""

from __future__ import annotations

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import cast

from emisbase.models.speciation.factors import Unit
from emisbase.models.speciation.mechanism import Mechanism
from emisbase.models.support.errors import BadValue, some

_PACKAGES_FILE = Path(__file__).with_name("wrf_chem_species.csv")

# The values of emiss_opt that each built-in mechanism serves, its default first. Equal names are not enough to tell:
# ETH is ethane in RADM2 and ethene in CB05.
_OPTIONS_SERVED = {
    "radm2_madesorgam": (3, 2, 14),
    "cb05_aero5": (15,),
    "cb05_aero6": (15,),
    "cb6": (15,),
    "mozart": (11, 7, 8, 10),
    "melchior": (),
}
# 20 % to the Aitken mode and 80 % to the accumulation mode, as HERMESv3_GR does (Guevara et al. 2019).
_MODE_SHARES = {"I": 0.2, "J": 0.8}
_UNSPECIATED_FINE = ("PM25*", "PM_25")
_OTHER_AERO6_PARTICLES = ("PH2O", "PCL", "PCA", "PSI", "PMG", "PMN", "PNA", "PNH4", "PAL", "PFE", "PTI", "PK", "PMOTHR")
# Where a package lacks a species, the first of these that it has stands in. A name with * means both modes, so
# EC* is ECI and ECJ.
_STAND_INS = {
    **dict.fromkeys(("PEC", "EC"), ("EC*", "BC")),
    **dict.fromkeys(("POC", "PNCOM", "OM"), ("ORG*", "OC")),
    **dict.fromkeys(("PSO4", "SO4"), ("SO4*", *_UNSPECIATED_FINE)),
    **dict.fromkeys(("PMFINE", *_OTHER_AERO6_PARTICLES), _UNSPECIATED_FINE),
    **dict.fromkeys(("PMC", "PM_10"), ("PM_10", "PM10")),
    **dict.fromkeys(("BENZENE", "XYLENE"), ("TOLUENE",)),
    "PNO3": ("NO3*", *_UNSPECIATED_FINE),
    "NO2": ("NO",),
    "HONO": ("NO2", "NO"),
    "SULF": ("PSULF", "sulf"),
    "APIN": ("C10H16", "TERP"),
    "XYLMN": ("XYL",),
    "FACD": ("HCOOH",),
    "AACD": ("CCOOH",),
}


def default_mechanism_for(emiss_opt: int) -> str:
    """Return the name of the first built-in mechanism that serves a package."""
    return next(name for name, options in _OPTIONS_SERVED.items() if emiss_opt in options)


def default_emiss_opt_for(mechanism: Mechanism) -> int | None:
    """Return a built-in mechanism's usual package, or None if it has none or is the user's own."""
    served = _OPTIONS_SERVED.get(mechanism.name or "")
    return served[0] if served else None


def in_package(mechanism: Mechanism, emiss_opt: int) -> tuple[Mechanism, list[str]]:
    """Return the mechanism with exactly the package's species, and its own species that have no place there."""
    _check_served(mechanism, emiss_opt)
    package = _package_species(emiss_opt)
    targets = {}
    left_out = []
    for species, unit in mechanism.species.items():
        if shares := _shares_in_package(species.removeprefix("E_"), unit, package):
            targets[species] = shares
        else:
            left_out.append(species)
    return mechanism.translated(package, targets), left_out


def _check_served(mechanism: Mechanism, emiss_opt: int) -> None:
    """Refuse a built-in mechanism that was not made for the package. The user's own may go with any."""
    served = _OPTIONS_SERVED.get(mechanism.name or "")
    if served is None or emiss_opt in served:
        return
    remedy = f"Use the mechanism '{default_mechanism_for(emiss_opt)}'"
    if served:
        remedy += f", or emiss_opt {some(served)}"
    raise BadValue(f"the mechanism '{mechanism.name}' does not serve emiss_opt = {emiss_opt}", f"{remedy}.")


def _package_species(emiss_opt: int) -> dict[str, Unit]:
    """Return the unit of each species of a package, by its name without E_."""
    units: dict[str, Unit] = {}
    with _PACKAGES_FILE.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(line for line in file if not line.startswith("#")):
            if int(row["emiss_opt"]) == emiss_opt:
                units |= dict.fromkeys(row["species"].split(), cast(Unit, row["unit"]))
    return units


def _shares_in_package(species: str, unit: Unit, package: Mapping[str, Unit]) -> dict[str, float]:
    """Return the package's species that take this one, with their shares, or nothing if it has no place there.

    With emiss_opt = 3, NO gives {'NO': 1.0} and PEC gives {'ECI': 0.2, 'ECJ': 0.8}.
    """
    if species in package and package[species] != unit:
        raise BadValue(
            f"E_{species} needs factors in {package[species]}/g, not {unit}/g", "Correct the profile's unit."
        )
    for candidate in (species, *_STAND_INS.get(species, ())):
        if candidate.endswith("*"):
            shares = {candidate.removesuffix("*") + mode: share for mode, share in _MODE_SHARES.items()}
        else:
            shares = {candidate: 1.0}
        if all(package.get(target) == unit for target in shares):
            return shares
    return {}
