"""Streaming emissions into the (time, layer, y, x) variables of a NetCDF file, and reading their totals back."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import deflate
import h5py
import netCDF4
import numpy as np
from isal import isal_zlib

from emisbase.models.arrays import Floats, Hours
from emisbase.models.emissions import Emissions, Patch
from emisbase.models.threads import for_each, in_order

# Cells times hours computed at once for one species and layer, which bounds the memory whatever the period.
_VALUES_AT_ONCE = 4_000_000
_VALUES_IN_CACHE = 100_000
_MOST_HOURS_AT_ONCE = 744

Progress = Callable[[float], None]


@dataclass(frozen=True)
class Field:
    """A variable. `scale` turns mol or g per cell and hour into its unit, and may hold one value per cell."""

    name: str
    species: str
    attributes: dict[str, Any]
    scale: float | Floats = 1.0
    sector: str | None = None

    def values(self, patch: Patch) -> Iterator[Any]:
        """What is stored, as (hour, cell), in blocks of hours that fit the processor's cache."""
        by_cell, step = patch.maps.T, max(1, _VALUES_IN_CACHE // patch.maps.shape[1])
        if isinstance(self.scale, np.ndarray):
            series, by_cell = patch.series, by_cell.copy()
            by_cell.data *= self.scale[by_cell.indices]
        else:
            series = patch.series * self.scale
        for first in range(0, len(series), step):
            yield (by_cell @ series[first : first + step].T).T.astype(np.float32, order="C")

    def total(self, values: Any) -> float:
        """The mol or g per hour in one layer's stored values."""
        if isinstance(self.scale, np.ndarray):
            return float((values / self.scale).sum())
        return float(values.astype(np.float64).sum()) / self.scale


class Cube:
    """The fields of one file, which are already defined in it with the shape (records, layers, ny, nx)."""

    def __init__(self, path: Path, fields: Sequence[Field], records: Hours, shape: tuple[int, int, int]) -> None:
        self._path, self._fields, self._records = path, fields, records
        self._layers, self._surface, self._cells = shape[0], shape[1:], math.prod(shape[1:])

    def _slabs(self, emissions: Emissions, progress: Progress) -> Iterator[tuple[Field, int, slice, Callable[[], Any]]]:
        """Each field's layers over a few hours, with a function that computes the patch."""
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
                    yield field, layer, span, _bound(rates[field.sector], field.species, layer)

    def write_classic(self, dataset: Any, emissions: Emissions, progress: Progress) -> None:
        """Layers that nothing reaches are left as holes in the file, which read as zero."""

        def dense(slab: tuple[Field, int, slice, Callable[[], Any]]) -> tuple[str, int, slice, Any]:
            field, layer, span, compute = slab
            if (patch := compute()) is None:
                return field.name, layer, span, None
            return field.name, layer, span, np.concatenate(list(field.values(patch))).reshape(-1, *self._surface)

        for name, layer, span, values in in_order(dense, self._slabs(emissions, progress)):
            if values is not None:
                dataset[name][span, layer] = values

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

        def packed(slab: tuple[Field, int, slice, Callable[[], Any]]) -> tuple[str, int, slice, list[Any]]:
            field, layer, span, compute = slab
            if (patch := compute()) is None:
                return field.name, layer, span, [empty] * (span.stop - span.start)
            return field.name, layer, span, [pack(surface.data) for block in field.values(patch) for surface in block]

        with h5py.File(self._path, "r+") as file:
            variables = {field.name: file[field.name] for field in self._fields}
            for variable in variables.values():
                variable.resize(len(self._records), axis=0)
            for name, layer, span, chunks in in_order(packed, self._slabs(emissions, progress)):
                for record, chunk in enumerate(chunks, span.start):
                    variables[name].id.write_direct_chunk((record, layer, 0, 0), chunk)

    def read_chunks(self, compress: bool, progress: Progress) -> Floats:
        """The total of each (field, record)."""
        totals = np.zeros((len(self._fields), len(self._records)))
        empty = (_deflate if compress else bytes)(np.zeros(self._cells, np.float32).data)
        step = max(1, _VALUES_AT_ONCE // (self._cells * self._layers))

        def stored(file: Any) -> Iterator[tuple[int, int, list[list[bytes]]]]:
            for number, field in enumerate(self._fields):
                progress(number / len(self._fields))
                read = file[field.name].id.read_direct_chunk
                for first in range(0, len(self._records), step):
                    records = range(first, min(first + step, len(self._records)))
                    yield number, first, [[read((t, z, 0, 0))[1] for z in range(self._layers)] for t in records]

        def add_up(item: tuple[int, int, list[list[bytes]]]) -> None:
            number, first, records = item
            for record, chunks in enumerate(records, first):
                for chunk in chunks:
                    if chunk != empty:
                        raw = deflate.zlib_decompress(chunk, 4 * self._cells) if compress else chunk
                        totals[number, record] += self._fields[number].total(np.frombuffer(raw, np.float32))

        with h5py.File(self._path) as file:
            for_each(add_up, stored(file))
        return totals


def _deflate(data: Any) -> bytes:
    return isal_zlib.compress(data, 1)


def _bound(rates: Callable[[str, int], Patch | None], species: str, layer: int) -> Callable[[], Patch | None]:
    return lambda: rates(species, layer)
