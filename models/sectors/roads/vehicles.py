"""COPERT's vehicle categories, and the traits by which our tables match them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

CLASSES = ("light", "heavy", "moped", "motorcycle")
MODES = ("urban", "rural", "highway")
KINDS = {"PC": "car", "LCV": "van", "TRUCKS": "truck", "BUS": "bus", "MC": "motorcycle"}
STANDARDS = {"I": "1", "II": "2", "III": "3", "IV": "4", "V": "5", "EEV": "5", "VI A/B/C": "6abc", "VI D-TEMP": "6dt"}
STANDARDS |= {"VI D": "6d", "VI D/E": "6d"}
ELECTRIC = "ELEC"
_SECTORS = {"car": "1A3bi", "van": "1A3bii", "truck": "1A3biii", "bus": "1A3biii"}
_SIZES = {"Mini": "small", "Small": "small", "2-Stroke": "small", "Medium": "medium"}

Row = Mapping[str, Any]
"""A row of a road factor table, by column name."""


class Vehicle(NamedTuple):
    """One type of vehicle. The first five fields are the guidebook's codes, such as PC, D, Medium, IV and DPF.

    `own_group` replaces the category under which its mass is reported.
    """

    category: str
    fuel: str
    segment: str
    euro: str
    technology: str
    mileage_km: float | None = None
    own_group: str | None = None

    def __str__(self) -> str:
        return " ".join(filter(None, self[:5]))

    @property
    def kind(self) -> str:
        return "moped" if self.segment.startswith("Moped") else KINDS[self.category]

    @property
    def vehicle_class(self) -> int:
        """Its index in CLASSES, by which a link's traffic is divided."""
        return CLASSES.index(
            {"car": "light", "van": "light", "truck": "heavy", "bus": "heavy"}.get(self.kind, self.kind)
        )

    @property
    def energy(self) -> str:
        """What it runs on, such as petrol. For a vehicle with two fuels, the last word of the code decides."""
        word = self.fuel.replace(" HY", "").split()[-1]
        return {"G": "petrol", "D": "diesel", ELECTRIC: "electric"}.get(word, word.lower())

    @property
    def group(self) -> str:
        """The category under which its mass is reported, such as car_diesel."""
        return self.own_group or f"{self.kind}_{self.energy}"

    @property
    def exhaust_sector(self) -> str:
        return _SECTORS.get(self.kind, "1A3biv")

    @property
    def traits(self) -> tuple[tuple[str, str], ...]:
        """All that our tables tell vehicles apart by. A van's size is left to each table."""
        hybrid = "HY" in self.fuel or "PHEV" in self.fuel
        articulated = "Articulated" in self.segment
        return (
            ("kind", self.kind),
            ("energy", self.energy),
            ("standard", STANDARDS.get(self.euro, "0")),
            ("size", _SIZES.get(self.segment, "large")),
            ("build", "articulated" if articulated else "hybrid" if hybrid else "plain"),
        )

    def matching(self, rows: Iterable[Row], van_size: str = "large", **more: str) -> list[Row]:
        """The rows whose keys fit. A blank key fits anything, and | separates choices."""
        traits = dict(self.traits) | ({"size": van_size} if self.kind == "van" else {}) | more
        return [
            row for row in rows if all(value in row[key].split("|") for key, value in traits.items() if row.get(key))
        ]
