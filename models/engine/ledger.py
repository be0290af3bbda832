"""The mass ledger: from annual mass to what a file holds, by sector and pollutant."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from emisbase.models.engine.emissions import Emissions, SpeciatedStream, species_totals
from emisbase.models.support.arrays import Floats, Hours
from emisbase.models.support.errors import MassBalanceError

DATABASE_TOLERANCE = 1e-9
FILE_TOLERANCE = 1e-6


@dataclass
class Balance:
    """The first three are per year. `left_out_kg` is the part of `period_kg` that the mechanism has no species for."""

    annual_kg: float = 0.0
    in_domain_kg: float = 0.0
    outside_domain_kg: float = 0.0
    period_kg: float = 0.0
    written_kg: float = 0.0
    left_out_kg: float = 0.0


def _agree(found: float, expected: float, tolerance: float) -> bool:
    return abs(found - expected) <= tolerance * abs(expected) + 1e-30


def check_file(
    file: str, streams: Sequence[SpeciatedStream], period_kg: Floats, found: Mapping[str, float]
) -> dict[str, float]:
    """Compare the species totals read back from a file with what it should hold, which is returned."""
    expected = species_totals(streams, period_kg)
    for species in expected.keys() | found.keys():
        if not _agree(found.get(species, 0.0), expected.get(species, 0.0), FILE_TOLERANCE):
            raise MassBalanceError(
                f"{file} holds {found.get(species, 0.0):.9g} of {species} instead of "
                f"{expected.get(species, 0.0):.9g}, so it was not kept."
            )
    return expected


class Ledger:
    def __init__(self) -> None:
        self.balances: dict[tuple[str, str], Balance] = defaultdict(Balance)
        self.unselected_kg: dict[tuple[str, str], float] = defaultdict(float)
        self.adjusted_away_kg: dict[tuple[str, str], float] = defaultdict(float)

    def set_aside(self) -> list[tuple[str, str, str, str, float]]:
        """Sector, pollutant, reason, span and mass of everything that is not in the files."""
        entries = [(*key, "not selected by the job", "year", kg) for key, kg in self.unselected_kg.items()]
        entries += [(*key, "dated adjustments", "period", kg) for key, kg in self.adjusted_away_kg.items()]
        for key, balance in self.balances.items():
            entries.append((*key, "outside the grid", "year", balance.outside_domain_kg))
            entries.append((*key, "not in the mechanism", "period", balance.left_out_kg))
        return [(*entry[:4], float(entry[4])) for entry in entries if entry[4]]

    def book_unselected(self, key: tuple[str, str], whole_kg: float) -> None:
        """Enter what the job leaves of a sector's and pollutant's whole annual mass."""
        selected_kg = self.balances[key].annual_kg if key in self.balances else 0.0
        self.unselected_kg[key] = 0.0 if _agree(selected_kg, whole_kg, DATABASE_TOLERANCE) else whole_kg - selected_kg

    def book_adjustments(self, emissions: Emissions, hours: Hours) -> None:
        removed_kg = emissions.period_kg(hours, adjusted=False) - emissions.period_kg(hours)
        for stream, kg in zip(emissions.streams, removed_kg, strict=True):
            self.adjusted_away_kg[stream.sector, stream.pollutant] += kg

    def check_placed(self) -> None:
        """Every kilogram of the year is either on the grid or known to be outside it."""
        for (sector, pollutant), balance in self.balances.items():
            placed = balance.in_domain_kg + balance.outside_domain_kg
            if not _agree(placed, balance.annual_kg, DATABASE_TOLERANCE):
                raise MassBalanceError(
                    f"Sector {sector} has {balance.annual_kg!r} kg of {pollutant}, but {placed!r} kg were placed."
                )

    def book_file(
        self, file: str, streams: Sequence[SpeciatedStream], period_kg: Floats, found: Mapping[str, float]
    ) -> None:
        """Check a file, and book its mass."""
        expected = check_file(file, streams, period_kg, found)
        for stream, kg in zip(streams, period_kg, strict=True):
            arrived = [found[item.species] / expected[item.species] for item in stream.factors if item.per_g * kg]
            balance = self.balances[stream.sector, stream.pollutant]
            balance.period_kg += kg
            balance.written_kg += kg * stream.held * (sum(arrived) / len(arrived) if arrived else 1.0)
            balance.left_out_kg += kg * (1 - stream.held)
