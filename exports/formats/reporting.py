"""Formats `cams-reg` and `emep`: annual mass by country, sector and cell, as text."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from emisbase.exports.atomic import finished
from emisbase.exports.formats.base import JobEmissions, OutputFile, WholeYear, check_and_book
from emisbase.models.engine.emissions import Emissions, sum_rates
from emisbase.models.engine.ledger import Ledger
from emisbase.models.speciation.mechanism import Mechanism
from emisbase.models.support.arrays import Floats, Hours
from emisbase.models.support.countries import country_spellings
from emisbase.models.support.errors import BadValue

if TYPE_CHECKING:
    import pandas as pd

# The table that both formats are written from has these columns, then 'pollutant' and 'kg'.
_SOURCE_COLUMNS = ["lon", "lat", "country", "sector", "type"]
_AREA, _POINT = "A", "P"  # the values of 'type'
_NO_COUNTRY = "XXX"
_G_PER_KG = 1000
_KG_PER_TONNE = 1000

# A CAMS-REG file always has these pollutants, and spells two of them differently.
_CAMS_POLLUTANTS = ("CH4", "CO", "NH3", "NMVOC", "NOx", "PM10", "PM2_5", "SOx")
_CAMS_NAMES = {"NOx": "NOX", "SOx": "SO2"}

_EMEP_SECTORS = (
    "A_PublicPower B_Industry C_OtherStationaryComb D_Fugitive E_Solvents F_RoadTransport G_Shipping H_Aviation "
    "I_Offroad J_Waste K_AgriLivestock L_AgriOther M_Other N_Natural O_AviCruise P_IntShipping"
).split()
# The provenance that an EMEP file opens with, as a comment line each.
_EMEP_COMMENTS = ("version", "inventory", "release", "settings")


class _ByCountry(WholeYear):
    """Builds one table of annual mass by source and pollutant. A subclass stores it, and reads its totals back."""

    by_country = True
    reads_cell_geometry = True
    cell_deg: tuple[float, float]  # the width and height that the format prescribes

    def check(self) -> None:
        grid = self.grid
        dx, dy = self.cell_deg
        has_cell_size = np.allclose([grid.dx / dx, grid.dy / dy], 1, rtol=0, atol=1e-6)
        corner_in_cells = np.array([grid.x0 / dx, grid.y0 / dy])
        is_aligned = np.allclose(corner_in_cells, corner_in_cells.round(), rtol=0, atol=1e-6)
        if not (grid.projection.name == "latlon" and has_cell_size and is_aligned):
            raise BadValue(
                f"this format has cells of {dx} x {dy} degrees",
                "Use a latlon grid of these, with edges on their multiples.",
            )

    def write(self, output: OutputFile, emissions: JobEmissions, ledger: Ledger) -> list[Path]:
        table = self._table(emissions, output.hours)
        all_sources: list[Emissions] = []
        for country in emissions.countries.values():
            all_sources += [country.gridded, country.separate]
        with finished(output.path) as unfinished:
            read_back_kg = self._store(unfinished, table, output, emissions.mechanism)
            read_back_g = {pollutant: _G_PER_KG * float(kg) for pollutant, kg in read_back_kg.items()}
            check_and_book(ledger, output, Emissions(all_sources), read_back_g)
        return [output.path]

    def _table(self, emissions: JobEmissions, hours: Hours) -> pd.DataFrame:
        """Return one row for each source and pollutant that has mass. Like sources at one position are added up."""
        import pandas as pd

        keys = [*_SOURCE_COLUMNS, "pollutant"]
        frames: list[pd.DataFrame] = []
        for code, country in emissions.countries.items():
            frames += self._country_rows(code or _NO_COUNTRY, country, hours)
        rows = pd.concat(frames) if frames else pd.DataFrame(columns=[*keys, "kg"])
        table = rows.groupby(keys, as_index=False).sum()
        return table[table["kg"] != 0]

    def _country_rows(self, country: str, emissions: JobEmissions, hours: Hours) -> Iterator[pd.DataFrame]:
        """Give a country's area sources at their cells' centres, and then its point sources at their own positions."""
        import pandas as pd

        stack_lon_lat = np.reshape([(stack.lon, stack.lat) for stack in emissions.stacks], (-1, 2))
        source_types = (
            (_AREA, emissions.gridded, self.grid.layers, self.grid.locate),
            (_POINT, emissions.separate, 1, lambda stacks: stack_lon_lat[stacks].T),
        )
        for source_type, sources, layers, locate in source_types:
            for sector, pollutant, grams in _total_grams(sources, emissions.mechanism, hours, layers):
                emitting = np.flatnonzero(grams)
                lon, lat = locate(emitting)
                codes = {"country": country, "sector": sector, "type": source_type, "pollutant": pollutant}
                kg = grams[emitting] / _G_PER_KG
                yield pd.DataFrame({"lon": lon.round(6), "lat": lat.round(6), **codes, "kg": kg})

    @abstractmethod
    def _store(self, path: Path, table: pd.DataFrame, output: OutputFile, mechanism: Mechanism) -> dict[str, float]:
        """Write the table to `path`, and return each pollutant's kilograms as read back."""


def _total_grams(
    sources: Emissions, mechanism: Mechanism, hours: Hours, layers: int
) -> Iterator[tuple[str, str, Floats]]:
    """Give each sector and pollutant that is emitted, with its grams by cell or stack over all hours and layers."""
    for sector in sources.sectors:
        rates = sources.of_sector(sector).rates(hours, summed=True)
        for pollutant in mechanism.species:
            all_layers = sum_rates([rates(pollutant, layer) for layer in range(layers)])
            if all_layers is not None:
                yield sector, pollutant, all_layers.amounts()[0]


class CamsRegFormat(_ByCountry):
    """CAMS-REG's semicolon text, with point sources"""

    default_name = "{job}.csv"
    cell_deg = (0.1, 0.05)
    separate_points = True

    def _store(self, path: Path, table: pd.DataFrame, output: OutputFile, mechanism: Mechanism) -> dict[str, float]:
        import pandas as pd

        pollutants = list(dict.fromkeys([*_CAMS_POLLUTANTS, *mechanism.species]))
        by_source = table.pivot(index=_SOURCE_COLUMNS, columns="pollutant", values="kg")
        by_source = by_source.reindex(columns=pollutants).fillna(0).reset_index()
        iso3 = {code: _iso3(code) for code in by_source["country"].unique()}
        by_source["country"] = by_source["country"].map(iso3)
        by_source.insert(_SOURCE_COLUMNS.index("sector"), "year", self.context.year)
        cams_names = [_CAMS_NAMES.get(pollutant, pollutant) for pollutant in pollutants]
        headings = ["Lon_rounded", "Lat_rounded", "ISO3", "Year", "GNFR_Sector", "SourceType", *cams_names]
        by_source.to_csv(path, sep=";", index=False, header=headings, float_format="%.12g")

        stored = pd.read_csv(path, sep=";", usecols=cams_names)
        return dict(zip(pollutants, stored[cams_names].sum(), strict=True))


def _iso3(country: str) -> str:
    """Return a country's three-letter code, which is the longest of its spellings."""
    return max(sorted(country_spellings(country)), key=len)


class EmepFormat(_ByCountry):
    """EMEP's 0.1 degree GNFR grid as text"""

    default_name = "{job}.txt"
    cell_deg = (0.1, 0.1)

    def _store(self, path: Path, table: pd.DataFrame, output: OutputFile, mechanism: Mechanism) -> dict[str, float]:
        import pandas as pd

        sector_by_letter = {name[0]: f"N14 {name}" for name in _EMEP_SECTORS}
        columns = {
            "ISO2": table["country"],
            "YEAR": self.context.year,
            "SECTOR": table["sector"].map(sector_by_letter),
            "POLLUTANT": table["pollutant"],
            "LONGITUDE": table["lon"],
            "LATITUDE": table["lat"],
            "UNIT": "Mg",
            "EMISSION": table["kg"] / _KG_PER_TONNE,
        }
        comments = _emep_comments(self.provenance(output, mechanism))
        path.write_text("\n".join([*comments, "# Format: " + ";".join(columns), ""]), encoding="utf-8")
        pd.DataFrame(columns).to_csv(path, sep=";", index=False, header=False, mode="a", float_format="%.12g")

        stored = pd.read_csv(path, sep=";", skiprows=len(comments))
        tonnes = stored.groupby("POLLUTANT")["EMISSION"].sum()
        return {pollutant: _KG_PER_TONNE * amount for pollutant, amount in tonnes.items()}


def _emep_comments(provenance: Mapping[str, str]) -> list[str]:
    comments = [f"# {key}: {text!r}" for key, text in provenance.items() if key.endswith(_EMEP_COMMENTS)]
    # A semicolon in a name would start a cell of its own.
    return [comment.replace(";", r"\x3b") for comment in comments]
