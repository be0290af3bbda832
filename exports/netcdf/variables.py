"""Streaming emissions into the (time, layer, y, x) variables of a NetCDF file, and reading their totals back."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import deflate
import h5py
import netCDF4
import numpy as np
from isal import isal_zlib

from emisbase.models.engine.emissions import Emissions, FactoredRates, Rates
from emisbase.models.support.arrays import Floats, Hours
from emisbase.models.support.threads import for_each, in_order

# Cells times hours computed at once for one species and layer, which bounds the memory whatever the period.
_VALUES_AT_ONCE = 4_000_000
_VALUES_IN_CACHE = 100_000
_MOST_HOURS_AT_ONCE = 744

Progress = Callable[[float], None]


@dataclass(frozen=True)
class OutputVariable:
    """A variable. `scale` turns mol or g per cell and hour into its unit, and may hold one value per cell."""

    name: str
    species: str
    attributes: dict[str, Any]
    scale: float | Floats = 1.0
    sector: str | None = None

    def values(self, patch: FactoredRates) -> Iterator[Any]:
        """What is stored, as (hour, cell), in blocks of hours that fit the processor's cache."""
        by_cell, step = patch.maps.T, max(1, _VALUES_IN_CACHE // patch.maps.shape[1])
        if isinstance(self.scale, np.ndarray):
            series, by_cell = patch.series, by_cell.copy()
            by_cell.data *= self.scale[by_cell.indices]
        else:
            series = patch.series * self.scale
        for first in range(0, len(series), step):
            yield (by_cell @ series[first : first + step].T).T.astype(np.float32, order="C")

    def surfaces(self, patch: FactoredRates) -> Iterator[Any]:
        return chain.from_iterable(self.values(patch))

    def total(self, values: Any) -> float:
        """The mol or g per hour in one layer's stored values."""
        if isinstance(self.scale, np.ndarray):
            return float((values / self.scale).sum())
        return float(values.astype(np.float64).sum()) / self.scale


class _Slab(NamedTuple):
    """One field's layer over a few hours."""

    field: OutputVariable
    layer: int
    span: slice
    rates: Rates

    def patch(self) -> FactoredRates | None:
        return self.rates(self.field.species, self.layer)


class Cube:
    """The fields of one file, which are already defined in it with the shape (records, layers, ny, nx)."""

    def __init__(
        self, path: Path, fields: Sequence[OutputVariable], records: Hours, shape: tuple[int, int, int]
    ) -> None:
        self._path, self._fields, self._records = path, fields, records
        self._layers, self._surface, self._cells = shape[0], shape[1:], math.prod(shape[1:])

    def _slabs(self, emissions: Emissions, progress: Progress) -> Iterator[_Slab]:
        step = min(max(1, _VALUES_AT_ONCE // self._cells), _MOST_HOURS_AT_ONCE)
        step = math.ceil(len(self._records) / math.ceil(len(self._records) / step))
        sectors = {field.sector for field in self._fields}
        parts = {sector: emissions.of_sector(sector) if sector else emissions for sector in sectors}
        for first in range(0, len(self._records), step):
            span = slice(first, min(first + step, len(self._records)))
            rates = {sector: part.rates(self._records[span]) for sector, part in parts.items()}
            for number, field in enumerate(self._fields):
                progress((first + (span.stop - first) * number / len(self._fields)) / len(self._records))
                for layer in range(self._layers):
                    yield _Slab(field, layer, span, rates[field.sector])

    def write_classic(self, dataset: Any, emissions: Emissions, progress: Progress) -> None:
        """Layers that nothing reaches are left as holes in the file, which read as zero."""

        def dense(slab: _Slab) -> tuple[_Slab, Any]:
            return slab, (patch := slab.patch()) and np.concatenate(list(slab.field.values(patch)))

        for slab, values in in_order(dense, self._slabs(emissions, progress)):
            if values is not None:
                dataset[slab.field.name][slab.span, slab.layer] = values.reshape(-1, *self._surface)

    def read_classic(self, progress: Progress) -> Floats:
        """The total of each (field, record)."""
        totals = np.zeros((len(self._fields), len(self._records)))
        step = max(1, _VALUES_AT_ONCE // (self._cells * self._layers))
        with netCDF4.Dataset(self._path) as dataset:
            dataset.set_auto_maskandscale(False)
            for first in range(0, len(self._records), step):
                progress(first / len(self._records))
                for number, field in enumerate(self._fields):
                    stored = dataset[field.name][first : first + step].reshape(-1, self._layers, self._cells)
                    totals[number, first : first + step] = [
                        sum(field.total(layer) for layer in record if layer.any()) for record in stored
                    ]
        return totals

    def write_chunks(self, emissions: Emissions, compress: bool, progress: Progress) -> None:
        """Hand HDF5 ready-made chunks of one layer each: ISA-L deflates many times faster than its zlib."""
        pack = _deflate if compress else memoryview
        empty = pack(np.zeros(self._cells, np.float32).data)

        def write(slab: _Slab) -> None:
            patch, store = slab.patch(), variables[slab.field.name].id.write_direct_chunk
            chunks = (
                [empty] * (slab.span.stop - slab.span.start) if patch is None else map(pack, slab.field.surfaces(patch))
            )
            for record, chunk in enumerate(chunks, slab.span.start):
                store((record, slab.layer, 0, 0), chunk)

        with h5py.File(self._path, "r+") as file:
            variables = {field.name: file[field.name] for field in self._fields}
            for variable in variables.values():
                variable.resize(len(self._records), axis=0)
            for_each(write, self._slabs(emissions, progress))

    def read_chunks(self, compress: bool, progress: Progress) -> Floats:
        """The total of each (field, record). They are inflated by another library than deflated them."""
        totals = np.zeros((len(self._fields), len(self._records)))
        empty = _deflate(np.zeros(self._cells, np.float32).data) if compress else None

        def add_up(number: int) -> None:
            progress(number / len(self._fields))
            field = self._fields[number]
            for place in _chunks_of(file[field.name]):
                # Unlike h5py's own reading, this lets the other threads run.
                if (chunk := os.pread(plain.fileno(), place.size, place.byte_offset)) != empty:
                    raw = deflate.zlib_decompress(chunk, 4 * self._cells) if compress else chunk
                    totals[number, place.chunk_offset[0]] += field.total(np.frombuffer(raw, np.float32))

        with h5py.File(self._path) as file, self._path.open("rb") as plain:
            for_each(add_up, range(len(self._fields)))
        return totals


def _chunks_of(variable: Any) -> list[Any]:
    places: list[Any] = []
    variable.id.chunk_iter(places.append)
    return places


def _deflate(data: Any) -> bytes:
    return isal_zlib.compress(data, 1)
