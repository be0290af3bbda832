"""From pollutants to the species of a chemical mechanism."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from emisbase.models.support.errors import BadValue
from emisbase.models.support.pollutants import MOLAR_MASS_G

Unit = Literal["mol", "g"]
# Published factors are rounded, so a profile this near to the whole mass counts as complete.
ROUNDING = 1e-3


@dataclass(frozen=True)
class Factor:
    """`per_g` is the amount of a species from one gram of pollutant; `mass_share` is the part of that gram it holds."""

    species: str
    unit: Unit
    per_g: float
    mass_share: float


class Compound(NamedTuple):
    """A compound, lumped group or particle component. A mechanism that does not map it maps its `group` instead."""

    molar_mass_g: float | None
    group: str | None


class Conversion(NamedTuple):
    """Moles of a species per mole of a compound, or grams per gram."""

    species: str
    unit: Unit
    factor: float


def factors_as_given(pollutant: str, rows: Sequence[Conversion]) -> list[Factor]:
    """Attach mass shares to ready-made factors.

    Grams show their own share, and so do moles of a pollutant with one molar mass. Lumped organic
    species have no true molar mass, so together they stand for whatever the others leave.
    """
    molar_mass = MOLAR_MASS_G.get(pollutant)
    grams = sum(row.factor for row in rows if row.unit == "g")
    moles = sum(row.factor for row in rows if row.unit == "mol")
    g_per_mol = molar_mass or (max(1 - grams, 0) / moles if moles else 0)
    return [
        Factor(row.species, row.unit, row.factor, row.factor * (g_per_mol if row.unit == "mol" else 1)) for row in rows
    ]


def factors_from_composition(
    fractions: Mapping[str, float], compounds: Mapping[str, Compound], mapping: Mapping[str, Sequence[Conversion]]
) -> list[Factor]:
    """Speciation factors in mol/g: the sum over compounds j of X_j / MW_j * C_j (Guevara et al. 2020, Eq. 26).

    X is the mass fraction, MW the molar mass in g/mol and C the moles of a species per mole of j.
    Particle components convert by mass, with no MW. An unmapped compound's mass is left out.
    """
    factors = []
    for name, fraction in fractions.items():
        compound = compounds.get(name, Compound(None, None))
        conversions = mapping.get(name) or mapping.get(compound.group or "", ())
        moles = sum(conversion.factor for conversion in conversions if conversion.unit == "mol")
        for species, unit, factor in conversions:
            if unit == "g" or factor == 0:
                factors.append(Factor(species, unit, fraction * factor, fraction * factor))
            elif compound.molar_mass_g is None:
                raise BadValue(f"the compound '{name}' has no molar mass", "Give it in an input of kind `compounds`.")
            else:
                per_g = fraction / compound.molar_mass_g * factor
                factors.append(Factor(species, unit, per_g, fraction * factor / moles))
    return merged(factors)


def merged(factors: Iterable[Factor]) -> list[Factor]:
    """Add up the factors of each species."""
    alike = defaultdict(list)
    for factor in factors:
        alike[factor.species, factor.unit].append(factor)
    return [
        Factor(species, unit, sum(item.per_g for item in items), sum(item.mass_share for item in items))
        for (species, unit), items in alike.items()
    ]


def renamed(factors: Iterable[Factor], targets: Mapping[str, Mapping[str, float]]) -> list[Factor]:
    """Share each species among its targets. A species with none is left out."""
    return merged(
        replace(factor, species=target, per_g=factor.per_g * share, mass_share=factor.mass_share * share)
        for factor in factors
        for target, share in targets.get(factor.species, {}).items()
    )


def share_held(factors: Iterable[Factor]) -> float:
    """The part of a pollutant's mass that these species hold."""
    total = sum(factor.mass_share for factor in factors)
    return 1.0 if abs(total - 1) <= ROUNDING else total
