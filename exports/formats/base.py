"""What every output format is given, and what it must do."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from emisbase.etl.config.jobs import JobSettings
from emisbase.etl.config.settings import Settings
from emisbase.exports import naming
from emisbase.models.engine.emissions import Emissions
from emisbase.models.engine.ledger import Ledger
from emisbase.models.spatial.grid import Domain
from emisbase.models.speciation.mechanism import Mechanism
from emisbase.models.support.arrays import Hours
from emisbase.models.support.errors import BadValue
from emisbase.models.support.journal import Journal
from emisbase.models.temporal.clock import hours_in_year

Options = TypeVar("Options", bound=Settings)


@dataclass(frozen=True)
class JobContext:
    """A job as its format sees it. `provenance` names the release and settings, for the file's header."""

    name: str
    settings: JobSettings
    domain: Domain
    year: int
    folder: Path
    provenance: Mapping[str, str]


class OutputFile(NamedTuple):
    """One file's worth of a job. `sector` is None for all of them."""

    path: Path
    hours: Hours
    sector: str | None


@dataclass(frozen=True)
class JobEmissions:
    """`separate` holds the sources kept out of `gridded`; its cells are positions in `items`, the stacks or links.

    A format that is `by_country` gets `countries` instead.
    """

    mechanism: Mechanism
    gridded: Emissions
    separate: Emissions = field(default_factory=lambda: Emissions([]))
    items: Sequence[Any] = ()
    countries: Mapping[str, JobEmissions] = field(default_factory=dict)

    def of_sector(self, sector: str) -> JobEmissions:
        countries = {code: part.of_sector(sector) for code, part in self.countries.items()}
        return JobEmissions(
            self.mechanism, self.gridded.of_sector(sector), self.separate.of_sector(sector), self.items, countries
        )


def moment(stamp: np.datetime64) -> datetime:
    return stamp.astype("datetime64[s]").astype(datetime)


class Format(ABC, Generic[Options]):
    """Making one checks the job and writes nothing. A new format is a subclass and a line in exports.formats."""

    options_type: ClassVar[type[Settings]]
    default_name: str
    default_mechanism: str | None = None
    inline_stacks = False
    separate_points = False
    whole_links = False
    by_country = False
    in_database = False
    layered = True
    reads_cell_geometry = False

    def __init__(self, context: JobContext, options: Options, journal: Journal) -> None:
        self.context, self.options, self.journal = context, options, journal
        self.grid = context.domain.grid
        self.hours = self.job_hours()
        self.check()

    def job_hours(self) -> Hours:
        start, hours = self.context.settings.start, self.context.settings.hours
        if start is None or hours is None:
            raise BadValue("`start` or `hours` is missing", "Add them, as in start = 2019-07-15T00:00:00Z, hours = 24.")
        return np.datetime64(start.replace(tzinfo=None), "h") + np.arange(hours)

    def check(self) -> None:
        """Refuse a grid or options that the format cannot hold."""

    def adapt(self, mechanism: Mechanism) -> Mechanism:
        """The mechanism with exactly the species that the files will hold."""
        return mechanism

    def periods(self, template: str) -> list[Hours]:
        """The hours of each file."""
        if "date" not in naming.placeholders(template):
            return [self.hours]
        return np.split(self.hours, np.flatnonzero(np.diff(self.hours.astype("datetime64[D]"))) + 1)

    def output_files(self, sectors: Sequence[str]) -> list[OutputFile]:
        settings, folder = self.context.settings, self.context.folder
        template = naming.template_of(settings.output, folder, self.default_name)
        by_sector = settings.file_per_sector or "sector" in naming.placeholders(template)
        template = naming.in_sector_folder(template) if by_sector else template
        names = {"job": self.context.name, "grid": self.context.domain.name}
        each: Sequence[str | None] = sectors if by_sector else [None]
        output_files = [
            OutputFile(
                folder / naming.filled(template, moment(hours[0]), names | {"sector": sector or ""}), hours, sector
            )
            for hours in self.periods(template)
            for sector in each
        ]
        if len({output_file.path for output_file in output_files}) < len(output_files):
            raise BadValue(
                f"several files would all be named {output_files[0].path.name}", "Name a folder, ending in '/'."
            )
        return output_files

    @abstractmethod
    def write(self, output_file: OutputFile, job_emissions: JobEmissions, ledger: Ledger) -> list[Path]:
        """Write one piece, book it in the ledger, and give the paths of its files."""

    def advice(self, output_files: Sequence[OutputFile]) -> str | None:
        """What the user must tell the model."""
        return None

    def provenance(self, job_emissions: JobEmissions, output_file: OutputFile) -> dict[str, str]:
        extra = {
            "mechanism": job_emissions.mechanism.description,
            **({"sector": output_file.sector} if output_file.sector else {}),
        }
        return {f"emisbase_{name}": text for name, text in {**self.context.provenance, **extra}.items()}


class WholeYear(Format[Settings]):
    """A format for the pollutants of the inventory's year, with no layers."""

    options_type, layered = Settings, False

    def job_hours(self) -> Hours:
        if self.context.settings.start or self.context.settings.hours:
            self.journal.note("This format holds the inventory's whole year, whatever `start` and `hours` say.")
        return np.datetime64(f"{self.context.year}-01-01T00", "h") + np.arange(hours_in_year(self.context.year))

    def adapt(self, mechanism: Mechanism) -> Mechanism:
        if mechanism.name:
            raise BadValue("this format holds pollutants, not species", "Leave `mechanism` out.")
        return mechanism
