"""What these sectors share: the columns that any row may have, and the rows of activity and factors that they make."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from emisbase.db.queries.factor_tables import FactorRow
from emisbase.etl.activity.settings import ActivitySettings
from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.inventory.readers.amounts import ROLES, own_profiles, read_years
from emisbase.etl.profiles.made_profiles import one_month_row, time_profile_row, weather_profile_row
from emisbase.etl.reference.factor_tables import FactorTable
from emisbase.etl.reference.tables import sector_tree
from emisbase.etl.tables.dates import month_number
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.table import Table
from emisbase.models.support.activity_units import factor_measure
from emisbase.models.support.pollutants import find_pollutant

Defaults = Mapping[str, Sequence[str]]
"""A method's profile IDs by role, the best first."""

_SHARED_KEYS = ("year", "in_month", "sector", "category")
_ACTIVITY = "line method sector category activity region site year amount unit profiles defaults soil".split()
_FACTOR = "line method activity pollutant kg_per_unit unit defaults".split()


class Activities:
    """Reads a sector's table, and collects what becomes of its rows."""

    def __init__(self, file: InputFile, settings: ActivitySettings, layout: Layout, method: str | None = None) -> None:
        shared = [name for name in (*_SHARED_KEYS, *ROLES) if name not in layout.names]
        self.table = Table(file, settings, replace(layout, optional=[*layout.optional, *shared]))
        self.file, self._settings, self._method = file, settings, method or settings.kind
        self._needs_region = "region" in layout.required
        self.factors: dict[str, dict[str, float]] = defaultdict(dict)
        """Kilograms per standard unit, by activity and pollutant."""
        self.units: dict[str, str] = {}
        self.factor_defaults: dict[str, Defaults] = {}
        """Profiles that a pollutant takes in place of its activity's."""
        self.more: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self._activities: list[tuple[Any, ...]] = []
        self._profiles: set[str] = set()

    def rows(self, keys: Sequence[str], **columns: Any) -> list[Any]:
        """The table's rows with these columns, once nothing is wrong with them. No two may have equal `keys`."""
        table = self.table
        shared = {
            "region": table.codes("region", self._needs_region) if "region" in table else None,
            "year": read_years(table),
            "in_month": table.convert("in_month", month_number, False),
            "sector": table.convert("sector", sector_tree().code, required=False),
            "category": table.codes("category", required=False),
            "profiles": own_profiles(table, ROLES),
        }
        frame = table.frame(**shared | columns)
        if self._settings.duplicates == "refuse":
            table.refuse_repeats(frame[[*keys, *_SHARED_KEYS]], 'Keep one, or set duplicates = "add".')
        table.check()
        return list(frame.astype(object).where(frame.notna(), None).itertuples(index=False))

    def add(
        self,
        row: Any,
        activity: str,
        amount: tuple[float, str],
        reported_as: tuple[str, str],
        defaults: Defaults,
        site: str | None = None,
        soil: str | None = None,
    ) -> None:
        """`amount` comes with its standard unit. `reported_as` is a sector and category; the row's own beat them."""
        if not amount[0]:
            return
        profiles = row.profiles
        if row.in_month:
            profiles = profiles | {"month": self._profile("time_profile", one_month_row(row.in_month))}
        where = (None, site) if site else (row.region, None)
        codes = self._method, row.sector or reported_as[0], row.category or reported_as[1], activity
        self._activities.append((row.line, *codes, *where, row.year, *amount, profiles, defaults, soil))

    def take_factors(self, table: FactorTable) -> dict[str, FactorRow]:
        """Enter the factors of one of the sector's tables, and give its rows by activity."""
        rows = {row["activity"]: row for row in self.file.factors(table)}
        for activity, row in rows.items():
            for heading, value in row.items():
                if value is not None and (pollutant := find_pollutant(heading)):
                    self.factor(activity, pollutant, value, row["unit"])
        return rows

    def factor(self, activity: str, pollutant: str, value: float, unit: str) -> None:
        per = factor_measure(unit, pollutant)
        self.factors[activity][pollutant], self.units[activity] = value * per.size, per.unit

    def time_profile(self, role: str, name: str, weights: list[float]) -> str:
        return self._profile("time_profile", time_profile_row(role, name, weights))

    def weather_profile(self, method: str, name: str, parameters: dict[str, float]) -> str:
        return self._profile("weather_profile", weather_profile_row(method, name, parameters))

    def _profile(self, table: str, row: dict[str, Any]) -> str:
        if row["name"] not in self._profiles:
            self._profiles.add(row["name"])
            self.more[table].append(row)
        return row["name"]

    def finish(self) -> Rows:
        self.table.check()
        factors = [
            (0, self._method, activity, pollutant, kg, self.units[activity], self.factor_defaults.get(pollutant, {}))
            for activity, by_pollutant in self.factors.items()
            for pollutant, kg in by_pollutant.items()
        ]
        return {
            "activity": pd.DataFrame(self._activities, columns=_ACTIVITY, dtype=object),
            "emission_factor": pd.DataFrame(factors, columns=_FACTOR),
            **{table: pd.DataFrame(rows, dtype=object) for table, rows in self.more.items() if rows},
        }
