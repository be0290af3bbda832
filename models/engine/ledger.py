"""The mass ledger: it follows each sector's and pollutant's annual mass into the files, and fails if any is lost."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from emisbase.models.engine.emissions import Emissions, SpeciatedStream, species_totals
from emisbase.models.support.arrays import Floats, Hours
from emisbase.models.support.errors import MassBalanceError

# The relative differences that rounding may cause: in double precision, and in files of single precision.
DATABASE_TOLERANCE = 1e-9
FILE_TOLERANCE = 1e-6
_NEGLIGIBLE = 1e-30

SectorAndPollutant = tuple[str, str]


@dataclass
class Balance:
    """Where the mass of one sector and pollutant went in a job."""

    annual_kg: float = 0.0  # the year's mass that the job selects
    in_domain_kg: float = 0.0  # the part of `annual_kg` on the grid
    outside_domain_kg: float = 0.0  # the part of `annual_kg` beyond the grid
    period_kg: float = 0.0  # on the grid in the job's hours
    written_kg: float = 0.0  # the part of `period_kg` that was read back from the files
    left_out_kg: float = 0.0  # the part of `period_kg` that the mechanism has no species for


class SetAside(NamedTuple):
    """Mass that is not in a job's files, and why."""

    sector: str
    pollutant: str
    reason: str
    span: str  # what the mass covers: the "year", or the job's "period"
    mass_kg: float


class Ledger:
    """The mass balance of one job, by sector and pollutant."""

    def __init__(self) -> None:
        self.balances: dict[SectorAndPollutant, Balance] = defaultdict(Balance)
        self.unselected_kg: dict[SectorAndPollutant, float] = defaultdict(float)  # per year
        self.adjusted_away_kg: dict[SectorAndPollutant, float] = defaultdict(float)  # in the job's hours

    def book_unselected(self, key: SectorAndPollutant, whole_kg: float) -> None:
        """Record how much of the inventory's annual mass, `whole_kg`, the job does not select."""
        selected_kg = self.balances[key].annual_kg if key in self.balances else 0.0
        all_selected = _agree(selected_kg, whole_kg, DATABASE_TOLERANCE)
        self.unselected_kg[key] = 0.0 if all_selected else whole_kg - selected_kg

    def book_adjustments(self, emissions: Emissions, hours: Hours) -> None:
        """Record the mass that dated adjustments remove from these hours. Mass that they add counts as negative."""
        removed_kg = emissions.period_kg(hours, adjusted=False) - emissions.period_kg(hours)
        for stream, kg in zip(emissions.streams, removed_kg, strict=True):
            self.adjusted_away_kg[stream.sector, stream.pollutant] += kg

    def book_file(
        self, file: str, streams: Sequence[SpeciatedStream], period_kg: Floats, found: Mapping[str, float]
    ) -> None:
        """Check a written file as `check_file` does, and add its mass to the balances."""
        expected = check_file(file, streams, period_kg, found)
        for stream, kg in zip(streams, period_kg, strict=True):
            # A file's species are sums over streams, so a stream takes the mean share that arrived of its species.
            ratios = [found[item.species] / expected[item.species] for item in stream.factors if item.per_g * kg]
            arrived_share = sum(ratios) / len(ratios) if ratios else 1.0
            balance = self.balances[stream.sector, stream.pollutant]
            balance.period_kg += kg
            balance.written_kg += kg * stream.held * arrived_share
            balance.left_out_kg += kg * (1 - stream.held)

    def check_placed(self) -> None:
        """Raise a MassBalanceError unless every kilogram of the year is on the grid or known to be outside it."""
        for (sector, pollutant), balance in self.balances.items():
            placed = balance.in_domain_kg + balance.outside_domain_kg
            if not _agree(placed, balance.annual_kg, DATABASE_TOLERANCE):
                raise MassBalanceError(
                    f"Sector {sector} has {balance.annual_kg!r} kg of {pollutant}, but {placed!r} kg were placed."
                )

    def set_aside(self) -> list[SetAside]:
        """List all mass that is not in the files, with the reason."""
        entries = []
        for key, kg in self.unselected_kg.items():
            entries.append(SetAside(*key, "not selected by the job", "year", float(kg)))
        for key, kg in self.adjusted_away_kg.items():
            entries.append(SetAside(*key, "dated adjustments", "period", float(kg)))
        for key, balance in self.balances.items():
            entries.append(SetAside(*key, "outside the grid", "year", float(balance.outside_domain_kg)))
            entries.append(SetAside(*key, "not in the mechanism", "period", float(balance.left_out_kg)))
        return [entry for entry in entries if entry.mass_kg]


def check_file(
    file: str, streams: Sequence[SpeciatedStream], period_kg: Floats, found: Mapping[str, float]
) -> dict[str, float]:
    """Return the moles or grams of each species that a file should hold, given each stream's `period_kg`.

    Raise a MassBalanceError if `found`, the totals that were read back from the file, are different.
    """
    expected = species_totals(streams, period_kg)
    for species in expected.keys() | found.keys():
        found_amount = found.get(species, 0.0)
        expected_amount = expected.get(species, 0.0)
        if not _agree(found_amount, expected_amount, FILE_TOLERANCE):
            raise MassBalanceError(
                f"{file} holds {found_amount:.9g} of {species} instead of {expected_amount:.9g}, so it was not kept."
            )
    return expected


def _agree(found: float, expected: float, tolerance: float) -> bool:
    return abs(found - expected) <= tolerance * abs(expected) + _NEGLIGIBLE
