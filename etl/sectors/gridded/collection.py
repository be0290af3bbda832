"""What the readers of gridded files fill: fields on one lattice, and point sources."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection as Years
from typing import Any

import numpy as np
import pandas as pd

from emisbase.db.queries.source_grids import SourceField
from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.reference.tables import sector_tree
from emisbase.etl.sectors.gridded.settings import GriddedSettings
from emisbase.models.spatial.source_grid import SourceGrid
from emisbase.models.support.errors import BadValue, some
from emisbase.models.support.pollutants import mass_in_words, pollutant_name

_NATURAL = "N"


def lattice_rows(lattice: SourceGrid, **more: Any) -> pd.DataFrame:
    row = {"lon_edges": lattice.lon.tolist(), "lat_edges": lattice.lat.tolist(), "step_length": "year"}
    return pd.DataFrame([row | more], dtype=object)


def field_rows(fields: list[SourceField]) -> pd.DataFrame:
    return pd.DataFrame({"field": pd.Series(fields, dtype=object)})


class Collection:
    def __init__(self, file: InputFile, settings: GriddedSettings) -> None:
        self.file, self.settings = file, settings
        self.year: int | None = None
        self.step_length = "year"
        self.points: list[pd.DataFrame] = []
        self.countries: set[str] = set()
        self._lattice: SourceGrid | None = None
        self._fields: list[SourceField] = []
        self._beyond_kg: dict[tuple[Any, ...], float] = defaultdict(float)
        self._negative_kg: dict[Any, float] = defaultdict(float)
        self._sectors = settings.sectors and {sector_tree().code(text) for text in settings.sectors}
        self._pollutants = settings.pollutants and {
            pollutant_name(text, file.extra_pollutants) for text in settings.pollutants
        }

    def set_lattice(self, lattice: SourceGrid) -> None:
        if self._lattice and (self._lattice.box, self._lattice.shape) != (lattice.box, lattice.shape):
            raise BadValue("the files in the zip are on different grids", "Unpack it, and name them one by one.")
        self._lattice = lattice
        self._in_window = self.settings.window and lattice.touching(self.settings.window).ravel()

    def choose_year(self, years: Years[int]) -> int:
        """The stated year, else the inventory's, else the only one."""
        wanted = self.settings.year or self.settings.inventory_year
        if wanted not in years and (len(years) > 1 or self.settings.year):
            raise BadValue(
                f"it holds no data for {wanted}, but for {some(sorted(years), 30)}", "Choose one with `year`."
            )
        self.year = wanted if wanted in years else next(iter(years))
        if self.year != self.settings.inventory_year and not self.settings.year:
            self.file.journal.warn(f"It describes {self.year}, not {wanted}. To accept that, add year = {self.year}.")
        return self.year

    def takes(self, sector: str, pollutant: str) -> bool:
        in_sectors = not self._sectors or bool(self._sectors & set(sector_tree().lineage(sector)))
        return in_sectors and (not self._pollutants or pollutant in self._pollutants)

    def add(self, field: SourceField) -> None:
        """Only natural sources may be negative."""
        kept = field.amounts != 0
        if sector_tree().lineage(field.sector or "")[-1] != _NATURAL:
            kept = field.amounts > 0
            self._negative_kg[field.pollutant] += field.amounts[~kept].sum()
        if self._in_window is not None:
            self._beyond_kg[field.sector, field.pollutant] += field.amounts[kept & ~self._in_window[field.cells]].sum()
            kept &= self._in_window[field.cells]
        if kept.any():
            self._fields.append(field._replace(cells=field.cells[kept].astype(np.int32), amounts=field.amounts[kept]))

    def finish(self) -> Rows:
        journal = self.file.journal
        for pollutant, kg in self._negative_kg.items():
            if kg:
                journal.warn(f"Negative cells, with {mass_in_words(-kg)} of {pollutant} in all, are taken as zero.")
        if not self._fields and not self.points:
            journal.warn("It holds no emissions" + (" in the window." if any(self._beyond_kg.values()) else "."))
        if self._sectors or self._pollutants:
            journal.note("Only the stated sectors and pollutants are read.")
        beyond = [(*key, kg) for key, kg in self._beyond_kg.items() if kg]
        if beyond:
            journal.note(f"Loaded the window {self.settings.window}; report.set_aside has the mass beyond it.")
        tables = {"facility": pd.concat(self.points)} if self.points else {}
        if self._lattice is None:
            return tables
        window = self.settings.window and list(map(float, self.settings.window))
        described = {"year": self.year, "step_length": self.step_length, "window": window}
        return tables | {
            "lattice": lattice_rows(self._lattice, countries=sorted(self.countries) or None, **described),
            "field": field_rows(self._fields),
            "beyond_window": pd.DataFrame(beyond, columns=["sector", "pollutant", "mass_kg"]),
        }
