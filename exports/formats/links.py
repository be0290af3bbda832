"""Format `links`: whole road links as a GeoPackage, for GIS. `rline` builds on the same base class."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emisbase.etl.config.settings import Settings
from emisbase.exports.atomic import finished
from emisbase.exports.formats.base import Format, JobEmissions, Options, OutputFile, check_and_book
from emisbase.exports.spreadsheets import as_text
from emisbase.models.engine.ledger import Ledger
from emisbase.models.support.arrays import Floats, Hours
from emisbase.models.support.errors import BadValue


class ByLink(Format[Options]):
    """A format that holds road links as they are, and no other source."""

    whole_links = True
    layered = False


def link_amounts(emissions: JobEmissions, hours: Hours, summed: bool = False) -> Iterator[tuple[str, Floats]]:
    """Give each species with its mol or g as (hour, link). If `summed`, one row holds the total of all the hours."""
    rates = emissions.separate.rates(hours, summed)
    shape = (1 if summed else len(hours), len(emissions.links))
    for species in emissions.mechanism.species:
        at_ground = rates(species, 0)
        yield species, np.zeros(shape) if at_ground is None else at_ground.amounts()


def link_geometries(emissions: JobEmissions) -> NDArray[np.object_]:
    """Return each link's shapely geometry, in longitude and latitude. A job with no link is refused."""
    import shapely

    if not emissions.links:
        raise BadValue("no road link lies on the grid", "Check the grid's position.")
    return shapely.from_wkb([link.geom for link in emissions.links])


class LinkOptions(Settings):
    hourly: bool = False  # a row for each link and hour, instead of each link's mean


class LinksFormat(ByLink[LinkOptions]):
    """Road links as GeoPackage, with the job's mean rate or a row per hour"""

    options_type = LinkOptions
    default_name = "{job}.gpkg"

    def write(self, output: OutputFile, emissions: JobEmissions, ledger: Ledger) -> list[Path]:
        import geopandas as gpd

        properties = {
            "link": [as_text(link.link) for link in emissions.links],
            "length_km": [link.length_km for link in emissions.links],
        }
        links = gpd.GeoDataFrame(properties, geometry=link_geometries(emissions), crs=4326)
        divisor_km = np.where(links["length_km"] > 0, links["length_km"], 1)
        columns = {species: f"{species}_{unit}_km_h" for species, unit in emissions.mechanism.species.items()}
        provenance = self.provenance(output, emissions.mechanism)
        periods = np.split(output.hours, len(output.hours)) if self.options.hourly else [output.hours]
        with finished(output.path) as unfinished:
            for step, hours in enumerate(periods):
                mean_rates = {
                    columns[species]: amounts[0] / divisor_km / len(hours)
                    for species, amounts in link_amounts(emissions, hours, summed=True)
                }
                frame = links.assign(start=f"{hours[0]}:00Z", hours=len(hours), **mean_rates)
                create_or_append = {"metadata": provenance} if step == 0 else {"mode": "a"}
                frame.to_file(unfinished, layer="links", driver="GPKG", **create_or_append)
            check_and_book(ledger, output, emissions.separate, _read_totals(unfinished, columns))
        return [output.path]


def _read_totals(path: Path, columns: Mapping[str, str]) -> dict[str, float]:
    """Return the mol or g of each species in a written file, given the name of each species' column."""
    import pyogrio

    stored = pyogrio.read_dataframe(path, read_geometry=False)
    km_hours = stored["length_km"] * stored["hours"]
    return {species: float(stored[column] @ km_hours) for species, column in columns.items()}
