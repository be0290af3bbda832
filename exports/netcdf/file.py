"""Writing an hourly NetCDF file: define it, stream the fields in, read them back, and only then give it its name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import netCDF4
import numpy as np

from emisbase.db.server.scratch import flush
from emisbase.exports.atomic import finished
from emisbase.exports.netcdf.variables import Cube, OutputVariable
from emisbase.models.engine.emissions import Emissions
from emisbase.models.engine.ledger import Ledger, check_file
from emisbase.models.support.arrays import Floats, Hours
from emisbase.models.support.errors import BadValue
from emisbase.models.support.journal import Journal
from emisbase.models.support.threads import meanwhile

Flavour = Literal["NETCDF3_64BIT_OFFSET", "NETCDF4_CLASSIC", "NETCDF4"]


@dataclass(frozen=True)
class NetcdfFile:
    """`define` makes the dimensions and everything but the fields. A `closing_record` follows the last hour."""

    path: Path
    flavour: Flavour
    compress: bool
    define: Callable[[Header, Hours], None]
    dimensions: tuple[str, str, str, str]
    fields: Sequence[OutputVariable]
    closing_record: bool = False

    def write(self, hours: Hours, emissions: Emissions, ledger: Ledger, journal: Journal) -> None:
        records = np.append(hours, hours[-1] + 1) if self.closing_record else hours
        with finished(self.path) as unfinished:
            totals = self._write_and_read(unfinished, records, emissions, journal)
            name, streams, counted = self.path.name, emissions.streams, len(hours)
            if self.closing_record:
                check_file(name, streams, emissions.period_kg(records[counted:]), self._by_species(totals[:, counted:]))
            ledger.book_file(name, streams, emissions.period_kg(hours), self._by_species(totals[:, :counted]))

    def _write_and_read(self, path: Path, records: Hours, emissions: Emissions, journal: Journal) -> Floats:
        def writing(share: float) -> None:
            journal.progress(f"Writing {self.path.name}", share)

        def checking(share: float) -> None:
            journal.progress(f"Checking {self.path.name}", share)

        classic = self.flavour.startswith("NETCDF3")
        with new_netcdf(path, self.flavour) as dataset:
            dataset.set_fill_off()
            header = Header(dataset)
            self.define(header, records)
            layers, ny, nx = (len(dataset.dimensions[name]) for name in self.dimensions[1:])
            storage: Any = {} if classic else {"chunksizes": (1, 1, ny, nx), "zlib": self.compress, "shuffle": False}
            for field in self.fields:
                variable = dataset.createVariable(field.name, "f4", self.dimensions, complevel=1, **storage)
                variable.setncatts(field.attributes)
            header.store()
            cube = Cube(path, self.fields, records, (layers, ny, nx))
            if classic:
                dataset.set_auto_maskandscale(False)
                cube.write_classic(dataset, emissions, writing)
        if not classic:
            cube.write_chunks(emissions, self.compress, writing)
        with meanwhile(lambda: flush(path)):
            return cube.read_classic(checking) if classic else cube.read_chunks(self.compress, checking)

    def _by_species(self, totals: Floats) -> dict[str, float]:
        found: dict[str, float] = defaultdict(float)
        for field, amounts in zip(self.fields, totals, strict=True):
            found[field.species] += float(amounts.sum())
        return found


class Header:
    """Defines a file, and holds the values back: a classic file is rewritten whenever its header grows over data."""

    def __init__(self, dataset: Any) -> None:
        self._dataset = dataset
        self._values: dict[str, Any] = {}

    def dimensions(self, **sizes: int | None) -> None:
        for name, size in sizes.items():
            self._dataset.createDimension(name, size)

    def attributes(self, values: Mapping[str, Any]) -> None:
        # As bytes, text stays a character attribute even where it is not ASCII.
        self._dataset.setncatts({key: item.encode() if isinstance(item, str) else item for key, item in values.items()})

    def variable(self, name: str, kind: str, dimensions: Sequence[str], values: Any, /, **attributes: Any) -> None:
        self._dataset.createVariable(name, kind, tuple(dimensions)).setncatts(attributes)
        self._values[name] = values

    def store(self) -> None:
        for name, values in self._values.items():
            self._dataset[name][...] = values


@contextmanager
def new_netcdf(path: Path, flavour: Flavour) -> Iterator[Any]:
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
    """Any build of a model reads netCDF-3; compression needs one linked with netCDF-4."""
    return "NETCDF4_CLASSIC" if compress else "NETCDF3_64BIT_OFFSET"


def characters(texts: Sequence[str], length: int) -> Any:
    """Texts as a character array, filled with blanks."""
    return np.array([list(text.ljust(length)) for text in texts], "S1")


def wrf_times(records: Hours) -> Any:
    return characters([text.replace("T", "_") for text in np.datetime_as_string(records, "s")], 19)


def check_names(names: Sequence[str], taken: Sequence[str], longest: int = 64) -> None:
    for name in names:
        if name in taken:
            raise BadValue(f"the species name '{name}' is taken by another variable of this format", "Rename it.")
        if len(name) > longest:
            raise BadValue(f"the species name '{name}' is too long for this format", f"Keep to {longest} characters.")
