"""Formats `rline` and `links`: road links as they are, for street-scale models and for GIS."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np
from pydantic import NonNegativeFloat, PositiveFloat

from emisbase.etl.config.settings import Settings
from emisbase.exports.atomic import finished
from emisbase.exports.formats.base import Format, JobEmissions, OutputFile, moment
from emisbase.exports.spreadsheets import as_text
from emisbase.models.engine.ledger import Ledger
from emisbase.models.speciation.mechanism import Mechanism
from emisbase.models.support.arrays import Floats, Hours, Ints
from emisbase.models.support.errors import BadValue

_STOCK_HEADINGS = "Group X_b Y_b Z_b X_e Y_e Z_e dCL sigmaz0 #lanes Emis Hw1 dw1 Hw2 dw2 Depth Wtop Wbottom"
_BUILDINGS = (
    "l_bh2sw l_avgbh l_avgbdensity l_bhdev " + " ".join(f"X{angle}_af" for angle in range(0, 360, 45)) + " l_maxbh"
)
_BSC_HEADINGS = _STOCK_HEADINGS.replace("Emis", "lanewidth Emis") + " " + _BUILDINGS
_HOURS_AT_ONCE = 24

Options = TypeVar("Options", bound=Settings)


class _ByLink(Format[Options]):
    whole_links, layered = True, False

    def _amounts(self, job_emissions: JobEmissions, hours: Hours, summed: bool = False) -> Iterator[tuple[str, Floats]]:
        """Each species as (hour, link)."""
        rates = job_emissions.separate.rates(hours, summed)
        for species in job_emissions.mechanism.species:
            patch, shape = rates(species, 0), (1 if summed else len(hours), len(job_emissions.items))
            yield species, np.zeros(shape) if patch is None else patch.amounts()

    def _lines(self, job_emissions: JobEmissions) -> Any:
        import shapely

        if not job_emissions.items:
            raise BadValue("no road link lies on the grid", "Check the grid's position.")
        return shapely.from_wkb([row.geom for row in job_emissions.items])


class RlineOptions(Settings):
    """The defaults are those of HERMESv3_BU. `lanes` serves links that state none."""

    variant: Literal["stock", "bsc"] = "stock"
    height_m: NonNegativeFloat = 1
    sigma_z_m: NonNegativeFloat = 2
    lanes: PositiveFloat = 3
    lane_width_m: PositiveFloat = 2.5


class RlineFormat(_ByLink[RlineOptions]):
    """R-LINE source files, in g/m/s"""

    options_type = RlineOptions
    default_name = "rline_{date}"

    def check(self) -> None:
        if self.grid.projection.in_degrees:
            raise BadValue("R-LINE needs coordinates in metres", "Use a Lambert, Mercator or polar grid.")

    def adapt(self, mechanism: Mechanism) -> Mechanism:
        if "mol" in mechanism.species.values():
            raise BadValue("R-LINE takes grams, and this mechanism gives moles", "Leave `mechanism` out.")
        return mechanism

    def _segments(self, job_emissions: JobEmissions) -> tuple[Floats, Ints, Any]:
        """Straight segments as (x, y, x, y) to the millimetre, their links, and each link's length on the map."""
        import shapely

        parts, owner = shapely.get_parts(self._lines(job_emissions), return_index=True)
        points, part = shapely.get_coordinates(parts, return_index=True)
        points = np.round(np.column_stack(self.grid.projection.to_map(*points.T)), 3)
        length_m = np.linalg.norm(np.diff(points, axis=0), axis=1)
        kept = (np.diff(part) == 0) & (length_m > 0)
        link = owner[part[:-1]][kept]
        return (
            np.hstack([points[:-1], points[1:]])[kept],
            link,
            np.bincount(link, length_m[kept], len(job_emissions.items)),
        )

    def write(self, output_file: OutputFile, job_emissions: JobEmissions, ledger: Ledger) -> list[Path]:
        ends, link, length_m = self._segments(job_emissions)
        options, found = self.options, dict.fromkeys(job_emissions.mechanism.species, 0.0)
        groups = [re.sub(r"[^A-Za-z0-9_.-]", "_", f"L{job_emissions.items[n].link}")[:40] for n in link]
        rows = [
            f"{group} {x0:.3f} {y0:.3f} {options.height_m:g} {x1:.3f} {y1:.3f} {options.height_m:g} 0 "
            f"{options.sigma_z_m:g} {job_emissions.items[n].lanes or options.lanes:g}"
            for group, (x0, y0, x1, y1), n in zip(groups, ends, link, strict=True)
        ]
        segment_m = np.linalg.norm(ends[:, 2:] - ends[:, :2], axis=1)
        write = self._write_stock if options.variant == "stock" else self._write_bsc
        with finished(output_file.path) as stem:
            for first in range(0, len(output_file.hours), _HOURS_AT_ONCE):
                hours = output_file.hours[first : first + _HOURS_AT_ONCE]
                for species, grams in self._amounts(job_emissions, hours):
                    stored = write(stem, species, hours, rows, grams[:, link] / length_m[link] / 3600)
                    found[species] += float((stored @ segment_m).sum() * 3600)
            ledger.book_file(
                output_file.path.name,
                job_emissions.separate.streams,
                job_emissions.separate.period_kg(output_file.hours),
                found,
            )
            return [output_file.path.with_name(path.name) for path in sorted(stem.parent.iterdir())]

    def _write_stock(self, stem: Path, species: str, hours: Hours, rows: list[str], g_m_s: Floats) -> Floats:
        """Stock R-LINE has no hourly input, so each hour gets a file. Gives the values as read back."""
        stored = []
        for hour, values in zip(hours, g_m_s, strict=True):
            path = stem.with_name(f"{stem.name}_{species}_{moment(hour):%Y%m%d%H}.txt")
            titles = [f"{species} in g/m/s for the hour from {hour}:00 UTC", _STOCK_HEADINGS, "-" * 20]
            path.write_text(
                "\n".join(
                    [
                        *titles,
                        *(f"{row} {value:.8e} 0 0 0 0 0 0 0" for row, value in zip(rows, values, strict=True)),
                        "",
                    ]
                )
            )
            stored.append(np.loadtxt(path, skiprows=3, usecols=10, ndmin=1))
        return np.array(stored)

    def _write_bsc(self, stem: Path, species: str, hours: Hours, rows: list[str], g_m_s: Floats) -> Floats:
        """Appends these hours, and gives them as read back."""
        path = stem.with_name(f"{stem.name}_{species}.csv")
        if not path.exists():
            tail = f" {self.options.lane_width_m:g} 1" + " 0" * 20
            stem.with_name("roads.txt").write_text("\n".join([_BSC_HEADINGS, *(row + tail for row in rows), ""]))
            path.write_text("Year,Mon,Day,JDay,Hr," + ",".join(f"L_{n:07d}" for n in range(len(rows))) + "\n")
        with path.open("a+") as file:
            start = file.tell()
            for when, values in zip(map(moment, hours), g_m_s, strict=True):
                stamp = when.year, when.month, when.day, int(f"{when:%j}"), when.hour
                file.write(",".join([*map(str, stamp), *(f"{value:.8e}" for value in values)]) + "\n")
            file.seek(start)
            return np.loadtxt(file, delimiter=",", ndmin=2)[:, 5:]


class LinkOptions(Settings):
    hourly: bool = False


class LinksFormat(_ByLink[LinkOptions]):
    """Road links as GeoPackage, with the job's mean rate or a row per hour"""

    options_type = LinkOptions
    default_name = "{job}.gpkg"

    def write(self, output_file: OutputFile, job_emissions: JobEmissions, ledger: Ledger) -> list[Path]:
        import geopandas as gpd
        import pyogrio

        described = {
            "link": [as_text(row.link) for row in job_emissions.items],
            "length_km": [row.length_km for row in job_emissions.items],
        }
        links = gpd.GeoDataFrame(described, geometry=self._lines(job_emissions), crs=4326)
        names = {species: f"{species}_{unit}_km_h" for species, unit in job_emissions.mechanism.species.items()}
        km = np.where(links["length_km"] > 0, links["length_km"], 1)
        spans = np.split(output_file.hours, len(output_file.hours)) if self.options.hourly else [output_file.hours]
        with finished(output_file.path) as unfinished:
            for step, hours in enumerate(spans):
                rates = {
                    names[name]: amounts[0] / km / len(hours)
                    for name, amounts in self._amounts(job_emissions, hours, True)
                }
                extra = {"mode": "a"} if step else {"metadata": self.provenance(job_emissions, output_file)}
                frame = links.assign(start=f"{hours[0]}:00Z", hours=len(hours), **rates)
                frame.to_file(unfinished, layer="links", driver="GPKG", **extra)
            stored = pyogrio.read_dataframe(unfinished, read_geometry=False)
            found = {
                name: float(stored[column] @ (stored["length_km"] * stored["hours"])) for name, column in names.items()
            }
            ledger.book_file(
                output_file.path.name,
                job_emissions.separate.streams,
                job_emissions.separate.period_kg(output_file.hours),
                found,
            )
        return [output_file.path]
