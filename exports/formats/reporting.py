"""Formats `cams-reg` and `emep`: annual mass by country, sector and cell, as text."""

from __future__ import annotations

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from emisbase.exports.atomic import finished
from emisbase.exports.formats.base import JobEmissions, OutputFile, WholeYear
from emisbase.models.engine.emissions import Emissions, added
from emisbase.models.engine.ledger import Ledger
from emisbase.models.support.arrays import Hours
from emisbase.models.support.countries import country_spellings
from emisbase.models.support.errors import BadValue

if TYPE_CHECKING:
    import pandas as pd

_EMEP_SECTORS = (
    "A_PublicPower B_Industry C_OtherStationaryComb D_Fugitive E_Solvents F_RoadTransport G_Shipping H_Aviation "
    "I_Offroad J_Waste K_AgriLivestock L_AgriOther M_Other N_Natural O_AviCruise P_IntShipping"
).split()
_CAMS_NAMES = {"NOx": "NOX", "SOx": "SO2"}
_CAMS_COLUMNS = ("CH4", "CO", "NH3", "NMVOC", "NOx", "PM10", "PM2_5", "SOx")
_KEYS = ["lon", "lat", "country", "sector", "type"]
_NO_COUNTRY = "XXX"


class _ByCountry(WholeYear):
    by_country = True
    cell_deg: tuple[float, float]

    def check(self) -> None:
        grid, (dx, dy) = self.grid, self.cell_deg
        steps = np.array([grid.dx / dx, grid.dy / dy, grid.x0 / dx, grid.y0 / dy])
        if grid.projection.name != "latlon" or not np.allclose(steps, [1, 1, *steps[2:].round()], rtol=0, atol=1e-6):
            raise BadValue(
                f"this format has cells of {dx} x {dy} degrees",
                "Use a latlon grid of these, with edges on their multiples.",
            )

    def write(self, output_file: OutputFile, job_emissions: JobEmissions, ledger: Ledger) -> list[Path]:
        import pandas as pd

        rows = [
            row
            for country, part in job_emissions.countries.items()
            for row in self._rows(country, part, output_file.hours)
        ]
        empty = pd.DataFrame(columns=[*_KEYS, "pollutant", "kg"])
        long = (pd.concat(rows) if rows else empty).groupby([*_KEYS, "pollutant"], as_index=False).sum()
        everything = Emissions(
            [each for part in job_emissions.countries.values() for each in (part.gridded, part.separate)]
        )
        with finished(output_file.path) as unfinished:
            kg = self._store(unfinished, long[long["kg"] != 0], job_emissions, output_file)
            found = {pollutant: 1000 * float(mass) for pollutant, mass in kg.items()}
            ledger.book_file(output_file.path.name, everything.streams, everything.period_kg(output_file.hours), found)
        return [output_file.path]

    def _rows(self, country: str, job_emissions: JobEmissions, hours: Hours) -> Iterator[pd.DataFrame]:
        import pandas as pd

        stacks = np.reshape([(row.lon, row.lat) for row in job_emissions.items], (-1, 2))
        for kind, emissions in {"A": job_emissions.gridded, "P": job_emissions.separate}.items():
            for sector in emissions.sectors:
                rates = emissions.of_sector(sector).rates(hours, summed=True)
                for pollutant in job_emissions.mechanism.species:
                    layers = range(self.grid.layers if kind == "A" else 1)
                    if (patch := added([rates(pollutant, layer) for layer in layers])) is None:
                        continue
                    places = np.flatnonzero(grams := patch.amounts()[0])
                    lon, lat = self.grid.locate(places) if kind == "A" else stacks[places].T
                    codes = {"country": country or _NO_COUNTRY, "sector": sector, "type": kind, "pollutant": pollutant}
                    yield pd.DataFrame({"lon": lon.round(6), "lat": lat.round(6), **codes, "kg": grams[places] / 1000})

    @abstractmethod
    def _store(
        self, path: Path, rows: pd.DataFrame, job_emissions: JobEmissions, output_file: OutputFile
    ) -> dict[str, float]:
        """Write the rows, and give each pollutant's kilograms as read back."""


class CamsRegFormat(_ByCountry):
    """CAMS-REG's semicolon text, with point sources"""

    default_name, cell_deg, separate_points = "{job}.csv", (0.1, 0.05), True

    def _store(
        self, path: Path, rows: pd.DataFrame, job_emissions: JobEmissions, output_file: OutputFile
    ) -> dict[str, float]:
        import pandas as pd

        pollutants = list(dict.fromkeys([*_CAMS_COLUMNS, *job_emissions.mechanism.species]))
        wide = (
            rows.pivot(index=_KEYS, columns="pollutant", values="kg")
            .reindex(columns=pollutants)
            .fillna(0)
            .reset_index()
        )
        iso3 = {code: max(sorted(country_spellings(code)), key=len) for code in wide["country"].unique()}
        wide = wide.assign(country=wide["country"].map(iso3))
        wide.insert(3, "year", self.context.year)
        names = [_CAMS_NAMES.get(name, name) for name in pollutants]
        header = ["Lon_rounded", "Lat_rounded", "ISO3", "Year", "GNFR_Sector", "SourceType", *names]
        wide.to_csv(path, sep=";", index=False, header=header, float_format="%.12g")
        return dict(zip(pollutants, pd.read_csv(path, sep=";", usecols=names)[names].sum(), strict=True))


class EmepFormat(_ByCountry):
    """EMEP's 0.1 degree GNFR grid as text"""

    default_name, cell_deg = "{job}.txt", (0.1, 0.1)

    def _store(
        self, path: Path, rows: pd.DataFrame, job_emissions: JobEmissions, output_file: OutputFile
    ) -> dict[str, float]:
        import pandas as pd

        sectors = {name[0]: f"N14 {name}" for name in _EMEP_SECTORS}
        columns = {"ISO2": rows["country"], "YEAR": self.context.year, "SECTOR": rows["sector"].map(sectors)}
        columns |= {"POLLUTANT": rows["pollutant"], "LONGITUDE": rows["lon"], "LATITUDE": rows["lat"]}
        columns |= {"UNIT": "Mg", "EMISSION": rows["kg"] / 1000}
        notes = list(self.provenance(job_emissions, output_file).items())
        # A semicolon in a name would start a cell of its own.
        comments = [
            f"# {key}: {text!r}".replace(";", r"\x3b")
            for key, text in notes
            if key.endswith(("version", "inventory", "release", "settings"))
        ]
        path.write_text("\n".join([*comments, "# Format: " + ";".join(columns), ""]), encoding="utf-8")
        pd.DataFrame(columns).to_csv(path, sep=";", index=False, header=False, mode="a", float_format="%.12g")
        kg: dict[str, float] = defaultdict(float)
        for row in pd.read_csv(path, sep=";", skiprows=len(comments)).groupby("POLLUTANT")["EMISSION"].sum().items():
            kg[row[0]] += 1000 * row[1]
        return kg
