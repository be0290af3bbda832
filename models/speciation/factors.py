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
    """A speciation factor: how much of one species a gram of a pollutant gives."""

    species: str
    unit: Unit
    per_g: float  # moles or grams of the species, as `unit` says
    mass_share: float  # the share of the pollutant's mass that the species holds


class Compound(NamedTuple):
    """A compound, lumped group or particle component of a composition profile."""

    molar_mass_g: float | None
    group: str | None  # mapped in the compound's place by a mechanism that does not map the compound


class Conversion(NamedTuple):
    """How much of one species a compound becomes, or a pollutant where the factors are ready-made."""

    species: str
    unit: Unit
    factor: float  # mol/mol or g/g of a compound; mol/g or g/g of a pollutant


def factors_as_given(pollutant: str, rows: Sequence[Conversion]) -> list[Factor]:
    """Attach mass shares to ready-made factors in mol/g or g/g.

    A factor in grams is its own mass share, and moles are weighed by the pollutant's molar mass. Lumped organic
    species have no true molar mass, so together they stand for whatever mass the factors in grams leave.
    """
    g_per_mol = MOLAR_MASS_G.get(pollutant)
    if g_per_mol is None:
        grams = sum(row.factor for row in rows if row.unit == "g")
        moles = sum(row.factor for row in rows if row.unit == "mol")
        g_per_mol = max(1 - grams, 0) / moles if moles else 0
    factors = []
    for species, unit, per_g in rows:
        mass_share = per_g * g_per_mol if unit == "mol" else per_g
        factors.append(Factor(species, unit, per_g, mass_share))
    return factors


def factors_from_composition(
    fractions: Mapping[str, float], compounds: Mapping[str, Compound], mapping: Mapping[str, Sequence[Conversion]]
) -> list[Factor]:
    """Return factors in mol/g: the sum over compounds j of X_j / MW_j * C_j (Guevara et al. 2020, Eq. 26).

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
    """Share each species among its `targets`, given as {species: {target: share}}. A species with none is left out."""
    return merged(
        replace(factor, species=target, per_g=factor.per_g * share, mass_share=factor.mass_share * share)
        for factor in factors
        for target, share in targets.get(factor.species, {}).items()
    )


def share_held(factors: Iterable[Factor]) -> float:
    """Return the share of a pollutant's mass that these species hold, which is 1 if it is within ROUNDING of 1."""
    total = sum(factor.mass_share for factor in factors)
    return 1.0 if abs(total - 1) <= ROUNDING else total
