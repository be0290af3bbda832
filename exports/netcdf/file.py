"""Writing an hourly NetCDF file: define it, stream the emissions in, read them back, and only then give it its name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal

import netCDF4
import numpy as np
from numpy.typing import ArrayLike, NDArray

from emisbase.db.server.scratch import flush
from emisbase.exports.atomic import finished
from emisbase.exports.netcdf.variables import Cube, OutputVariable
from emisbase.exports.times import with_next_hour
from emisbase.models.engine.emissions import Emissions
from emisbase.models.engine.ledger import Ledger, check_file
from emisbase.models.support.arrays import Floats, Hours
from emisbase.models.support.errors import BadValue
from emisbase.models.support.journal import Journal
from emisbase.models.support.threads import meanwhile

Flavour = Literal["NETCDF3_64BIT_OFFSET", "NETCDF4_CLASSIC", "NETCDF4"]

WRF_TIME_LENGTH = len("2019-07-15_00:00:00")


@dataclass(frozen=True)
class NetcdfFile:
    """The layout of one hourly file. A format fills this in and calls `write`."""

    path: Path
    flavour: Flavour
    compress: bool
    # Given the records' stamps, this defines the dimensions and everything else but the emission variables.
    define: Callable[[Header, Hours], None]
    dimensions: tuple[str, str, str, str]  # the format's names for time, layer, y and x
    variables: Sequence[OutputVariable]
    closing_record: bool = False  # whether the model needs one more record after the last hour

    def write(self, hours: Hours, emissions: Emissions, ledger: Ledger, journal: Journal) -> None:
        """Write these hours, and book the mass that is read back. A file that lost mass is not kept."""
        records = with_next_hour(hours) if self.closing_record else hours
        name = self.path.name
        streams = emissions.streams
        with finished(self.path) as unfinished:
            totals = self._write_and_read_back(unfinished, records, emissions, journal)
            if self.closing_record:
                # This record lies beyond the file's period, so it is checked but not booked.
                check_file(name, streams, emissions.period_kg(records[-1:]), self._by_species(totals[:, -1:]))
            ledger.book_file(name, streams, emissions.period_kg(hours), self._by_species(totals[:, : len(hours)]))

    def _write_and_read_back(self, path: Path, records: Hours, emissions: Emissions, journal: Journal) -> Floats:
        """Return the mol or g that the written file holds, as (variable, record)."""
        writing = partial(journal.progress, f"Writing {self.path.name}")
        checking = partial(journal.progress, f"Checking {self.path.name}")
        with new_netcdf(path, self.flavour) as dataset:
            shape = self._define_all(dataset, records)
            cube = Cube(path, self.variables, records, shape)
            if self._is_classic:
                dataset.set_auto_maskandscale(False)
                cube.write_classic(dataset, emissions, writing)
        if not self._is_classic:
            # h5py fills a netCDF-4 file, once netCDF4 has closed it.
            cube.write_chunks(emissions, self.compress, writing)
        with meanwhile(lambda: flush(path)):
            return cube.read_classic(checking) if self._is_classic else cube.read_chunks(self.compress, checking)

    @property
    def _is_classic(self) -> bool:
        return self.flavour.startswith("NETCDF3")

    def _define_all(self, dataset: netCDF4.Dataset, records: Hours) -> tuple[int, int, int]:
        """Write the header, create the empty emission variables, and return a record's shape: (layers, ny, nx)."""
        dataset.set_fill_off()
        header = Header(dataset)
        self.define(header, records)
        layers, ny, nx = (len(dataset.dimensions[name]) for name in self.dimensions[1:])
        storage: dict[str, Any] = {}
        if not self._is_classic:
            storage = {"chunksizes": (1, 1, ny, nx), "zlib": self.compress, "shuffle": False}
        for variable in self.variables:
            created = dataset.createVariable(variable.name, "f4", self.dimensions, complevel=1, **storage)
            created.setncatts(variable.attributes)
        header.store()
        return layers, ny, nx

    def _by_species(self, totals: Floats) -> dict[str, float]:
        """Add up totals of shape (variable, record) for each species."""
        by_species: dict[str, float] = defaultdict(float)
        for variable, amounts in zip(self.variables, totals, strict=True):
            by_species[variable.species] += float(amounts.sum())
        return by_species


class Header:
    """Defines a file's dimensions, global attributes and small variables, such as its coordinates.

    The variables' values are held back until `store`: a classic file is rewritten whenever its header grows over data.
    """

    def __init__(self, dataset: netCDF4.Dataset) -> None:
        self._dataset = dataset
        self._values: dict[str, ArrayLike] = {}

    def dimensions(self, **sizes: int | None) -> None:
        """Add dimensions. One whose size is None is unlimited."""
        for name, size in sizes.items():
            self._dataset.createDimension(name, size)

    def attributes(self, values: Mapping[str, object]) -> None:
        """Add global attributes."""
        # As bytes, text stays a character attribute even where it is not ASCII.
        encoded = {name: value.encode() if isinstance(value, str) else value for name, value in values.items()}
        self._dataset.setncatts(encoded)

    def variable(
        self, name: str, dtype: str, dimensions: Sequence[str], values: ArrayLike, /, **attributes: object
    ) -> None:
        """Add a variable with its attributes."""
        self._dataset.createVariable(name, dtype, tuple(dimensions)).setncatts(attributes)
        self._values[name] = values

    def store(self) -> None:
        """Write the variables' values. Call this once everything in the file is defined."""
        for name, values in self._values.items():
            self._dataset[name][...] = values


@contextmanager
def new_netcdf(path: Path, flavour: Flavour) -> Iterator[netCDF4.Dataset]:
    """Create a file, and close it exactly once at the end of the block."""
    dataset = netCDF4.Dataset(path, "w", format=flavour)
    try:
        yield dataset
    finally:
        try:
            dataset.close()
        finally:
            # After a close that failed, as on a full disk, netCDF4 would close it again and crash the process.
            vars(netCDF4.Dataset)["_isopen"].__set__(dataset, 0)


def model_flavour(compress: bool) -> Flavour:
    """Choose a model file's flavour. Any build of a model reads netCDF-3; compression needs one with netCDF-4."""
    return "NETCDF4_CLASSIC" if compress else "NETCDF3_64BIT_OFFSET"


def characters(texts: Sequence[str], length: int) -> NDArray[np.bytes_]:
    """Return texts as a character array of shape (text, length), padded with blanks."""
    return np.array([list(text.ljust(length)) for text in texts], "S1")


def wrf_times(records: Hours) -> NDArray[np.bytes_]:
    """Return the values of the variable `Times` of WRF and CHIMERE, such as 2019-07-15_00:00:00."""
    texts = [text.replace("T", "_") for text in np.datetime_as_string(records, "s")]
    return characters(texts, WRF_TIME_LENGTH)


def check_species_names(names: Sequence[str], taken: Sequence[str], longest: int = 64) -> None:
    """Refuse a species whose name the format needs for something else, or cannot hold."""
    for name in names:
        if name in taken:
            raise BadValue(f"the species name '{name}' is taken by another variable of this format", "Rename it.")
        if len(name) > longest:
            raise BadValue(f"the species name '{name}' is too long for this format", f"Keep to {longest} characters.")
