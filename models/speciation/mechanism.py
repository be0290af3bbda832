"""A chemical mechanism as a job uses it: its species, and how each source's pollutants become them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from emisbase.models.engine.emissions import SpeciatedStream
from emisbase.models.speciation.factors import Factor, Unit, merged, renamed, share_held
from emisbase.models.support.errors import BadValue
from emisbase.models.support.pollutants import COARSE, in_usual_order

APPROXIMATE = ("cb6", "mozart", "melchior")
"""Built-in mechanisms whose organic species rest on stand-in compounds, for want of a published mapping."""


@dataclass(frozen=True)
class Mechanism:
    """`profiles` holds the factors of each (profile ID, pollutant). Without a name, pollutants pass as they are."""

    name: str | None
    species: Mapping[str, Unit]
    profiles: Mapping[tuple[str, str], Sequence[Factor]] = field(default_factory=dict)

    @classmethod
    def none(cls, pollutants: set[str]) -> Mechanism:
        return cls(None, dict.fromkeys(in_usual_order(pollutants), "g"))

    @property
    def description(self) -> str:
        caveat = " (approximate: organic species rest on stand-in compounds)" if self.name in APPROXIMATE else ""
        return f"{self.name or 'none'}{caveat}"

    def translated(self, species: Mapping[str, Unit], targets: Mapping[str, Mapping[str, float]]) -> Mechanism:
        """The same mechanism under a model's own species names."""
        return Mechanism(self.name, species, {key: renamed(factors, targets) for key, factors in self.profiles.items()})

    def stream(
        self, sector: str, pollutant: str, profiles: Sequence[str], coarse_share: float = 0.0
    ) -> SpeciatedStream:
        """Speciate by the first of `profiles` that has this pollutant."""
        if self.name is None:
            return SpeciatedStream(sector, pollutant, (Factor(pollutant, "g", 1.0, 1.0),))
        forms = (pollutant, COARSE) if pollutant == "PM10" else (pollutant,)
        profile = next((name for name in profiles for form in forms if (name, form) in self.profiles), None)
        if profile is None:
            if any(form in forms for _, form in self.profiles):
                raise BadValue(
                    f"no speciation profile assigned to sector {sector} has {pollutant} in the mechanism '{self.name}'",
                    "Add those factors, or assign a profile that has them.",
                )
            return SpeciatedStream(sector, pollutant, (), held=0.0)
        factors = list(self.profiles.get((profile, pollutant), ()))
        held = share_held(factors)
        if pollutant == "PM10" and (coarse := self.profiles.get((profile, COARSE))):
            factors += [replace(factor, per_g=factor.per_g * coarse_share) for factor in coarse]
            # The fine part of PM10 arrives as PM2.5, and is accounted for under that pollutant.
            held = held or 1 - coarse_share * (1 - share_held(coarse))
        return SpeciatedStream(sector, pollutant, tuple(merged(factors)), min(held, 1.0))
