"""From a mechanism's species to the E_ variables of one of WRF-Chem's `emiss_opt` packages."""

from __future__ import annotations

from typing import cast

from emisbase.etl.reference.tables import FOLDER, packaged_rows
from emisbase.models.speciation.factors import Unit
from emisbase.models.speciation.mechanism import Mechanism
from emisbase.models.support.errors import BadValue, some

# The options that each built-in mechanism serves, its default first. ETH is ethane in RADM2 and ethene in CB05.
OPTIONS_SERVED = {
    "radm2_madesorgam": (3, 2, 14),
    "cb05_aero5": (15,),
    "cb05_aero6": (15,),
    "cb6": (15,),
    "mozart": (11, 7, 8, 10),
    "melchior": (),
}
# 20 % to the Aitken mode and 80 % to the accumulation mode, as HERMESv3_GR does (Guevara et al. 2019).
_MODES = {"I": 0.2, "J": 0.8}
_UNSPECIATED = ("PM25*", "PM_25")
_AERO6_REST = ("PH2O", "PCL", "PCA", "PSI", "PMG", "PMN", "PNA", "PNH4", "PAL", "PFE", "PTI", "PK", "PMOTHR")
# Where a package lacks a species, the first of these that it has stands in; * is both modes.
_STAND_INS = {
    **dict.fromkeys(("PEC", "EC"), ("EC*", "BC")),
    **dict.fromkeys(("POC", "PNCOM", "OM"), ("ORG*", "OC")),
    **dict.fromkeys(("PSO4", "SO4"), ("SO4*", *_UNSPECIATED)),
    **dict.fromkeys(("PMFINE", *_AERO6_REST), _UNSPECIATED),
    **dict.fromkeys(("PMC", "PM_10"), ("PM_10", "PM10")),
    **dict.fromkeys(("BENZENE", "XYLENE"), ("TOLUENE",)),
    "PNO3": ("NO3*", *_UNSPECIATED),
    "NO2": ("NO",),
    "HONO": ("NO2", "NO"),
    "SULF": ("PSULF", "sulf"),
    "APIN": ("C10H16", "TERP"),
    "XYLMN": ("XYL",),
    "FACD": ("HCOOH",),
    "AACD": ("CCOOH",),
}


def package_species(emiss_opt: int) -> dict[str, Unit]:
    rows = [row for row in packaged_rows(FOLDER / "wrf_chem_species.csv") if int(row["emiss_opt"]) == emiss_opt]
    return {name: cast(Unit, row["unit"]) for row in rows for name in row["species"].split()}


def default_mechanism_for(emiss_opt: int) -> str:
    return next(name for name, options in OPTIONS_SERVED.items() if emiss_opt in options)


def in_package(mechanism: Mechanism, emiss_opt: int) -> tuple[Mechanism, list[str]]:
    """The mechanism with exactly the package's species, and those of its own that have no place there."""
    served = OPTIONS_SERVED.get(mechanism.name or "")
    if served is not None and emiss_opt not in served:
        remedy = f"Use the mechanism '{default_mechanism_for(emiss_opt)}'" + (
            f", or emiss_opt {some(served)}." if served else "."
        )
        raise BadValue(f"the mechanism '{mechanism.name}' does not serve emiss_opt = {emiss_opt}", remedy)
    package, targets = package_species(emiss_opt), {}
    for species, unit in mechanism.species.items():
        bare = species.removeprefix("E_")
        if package.get(bare, unit) != unit:
            raise BadValue(f"E_{bare} needs factors in {package[bare]}/g, not {unit}/g", "Correct the profile's unit.")
        for name in (bare, *_STAND_INS.get(bare, ())):
            shares = {name[:-1] + mode: share for mode, share in _MODES.items()} if name.endswith("*") else {name: 1.0}
            if all(package.get(target) == unit for target in shares):
                targets[species] = shares
                break
    return mechanism.translated(package, targets), [species for species in mechanism.species if species not in targets]
