"""A gridded dataset of a release, with its cells cut into zones that each have one region, country and clock."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from emisbase.db.connection import Database
from emisbase.db.queries.contents import proxy_datasets
from emisbase.db.queries.placement import Amounts, read_amounts
from emisbase.db.queries.releases import Release
from emisbase.db.queries.source_grids import SourceField, read_fields, read_pieces, split_cells
from emisbase.db.queries.surrogates import WORLD, prepare_surrogates
from emisbase.etl.reference.tables import sector_tree
from emisbase.etl.source_grids.spread import CellGroup, Remap, Spread
from emisbase.models.spatial.grid import Grid
from emisbase.models.spatial.source_grid import Box, SourceGrid, in_box
from emisbase.models.support.arrays import Floats, Ints
from emisbase.models.support.errors import BadValue
from emisbase.models.support.journal import Journal
from emisbase.models.support.matrices import used_columns
from emisbase.models.temporal.timezones import country_of_zone, first_zone_of, zone_at

_DATASETS = (
    "SELECT lattice.*, file, kind, options FROM core.release_dataset JOIN input.lattice USING (dataset_id) "
    "JOIN input.dataset ON id = dataset_id WHERE release_id = %(release)s ORDER BY file, dataset_id"
)
_NOT_ON_LAND = ("G", "H", "N", "O", "P")


def gridded_datasets(db: Database, release: Release) -> list[Any]:
    return db.rows(_DATASETS, **release.parameters)


def lattice_of(row: Any) -> SourceGrid:
    return SourceGrid(np.array(row.lon_edges), np.array(row.lat_edges))


class GriddedInventory:
    """`row` is the dataset's, and `others` those of the whole release. `key` finds a natural source's annual mass."""

    def __init__(
        self, db: Database, release: Release, row: Any, others: list[Any], journal: Journal, key: str | None = None
    ) -> None:
        self._db, self._release, self.row, self._journal = db, release, row, journal
        self.fields: list[SourceField] = list(read_fields(db, row.dataset_id, key))
        self.lattice, priority = lattice_of(row), row.options.get("priority", 0)
        self._better: dict[Box, list[int]] = {}
        for other in others if row.kind == "gridded" else ():
            if other.kind == "gridded" and other.options.get("priority", 0) > priority:
                self._better.setdefault(lattice_of(other).box, []).append(other.dataset_id)
        self.cells, finer = self._cells_of(self.fields), self.lattice.refined(self._better)
        self._split = split_cells(db, release, finer)
        self.pieces = read_pieces(db, self._split["split"], self.lattice, finer, self.cells)
        self._proxy_amounts = lru_cache(maxsize=None)(self._read_proxy_amounts)
        self._sharing = lru_cache(maxsize=8)(self._share)

    @cached_property
    def _places(self) -> tuple[Ints, list[CellGroup]]:
        """Each piece's zone where the file names no country."""
        query = "SELECT id, timezone, country FROM core.part JOIN core.region USING (geography_id) "
        query += "WHERE geography_id = %(geography)s AND code = region"
        parts = {row.id: row for row in self._db.rows(query, **self._release.parameters)}
        pieces, outside = self.pieces, self.pieces.part == 0
        numbers: dict[str, int] = {}
        at_places = map(zone_at, pieces.lon[outside].tolist(), pieces.lat[outside].tolist())
        found, names = [numbers.setdefault(name, len(numbers)) for name in at_places], list(numbers)
        keys = pieces.part + len(names)
        keys[outside] = found
        for box in self._better:
            keys = keys * 2 + in_box(pieces.lon, pieces.lat, box)
        distinct, place = np.unique(keys, return_inverse=True)
        zones = []
        for key in distinct.tolist():
            held = (ids for bit, ids in enumerate(reversed(self._better.values())) if key >> bit & 1)
            covered_by, number = tuple(sorted(dataset for ids in held for dataset in ids)), key >> len(self._better)
            if number < len(names):
                zones.append(CellGroup(0, names[number], country_of_zone(names[number]), False, covered_by))
            else:
                part = parts[number - len(names)]
                zones.append(CellGroup(part.id, part.timezone, part.country, False, covered_by))
        return place, zones

    def _proxy_of(self, sector: str) -> str | None:
        stated = self.row.options.get("proxy")
        if not isinstance(stated, dict):
            return stated and stated.lower()
        by_code = {None if key == "other" else sector_tree().code(key): name.lower() for key, name in stated.items()}
        return next((by_code[code] for code in (*sector_tree().lineage(sector), None) if code in by_code), None)

    def _cells_of(self, fields: list[SourceField]) -> Ints:
        used = np.zeros(self.lattice.size, bool)
        for field in fields:
            used[field.cells] = True
        return np.flatnonzero(used)

    def spreads(self, fields: Iterable[SourceField]) -> Iterator[Spread]:
        alike = defaultdict(list)
        for field in fields:
            alike[self._manner(field)].append(field)
        for (country, to_land, proxy), group in alike.items():
            (shares, zones), cells = self._sharing(country, to_land, proxy), self._cells_of(group)
            shares = shares[np.searchsorted(self.cells, cells)]
            shares.eliminate_zeros()
            pieces = used_columns(shares)
            yield Spread(group, proxy, cells, pieces, shares[:, pieces], self.place[pieces], zones)

    @property
    def place(self) -> Ints:
        return self._places[0]

    def sharing(self, field: SourceField) -> tuple[sparse.csr_array, list[CellGroup]]:
        """The shares (cell, piece) of a field's mass, and the zone that each `place` is for it."""
        return self._sharing(*self._manner(field))

    def _manner(self, field: SourceField) -> tuple[str | None, bool, str | None]:
        sector = field.sector or ""
        to_land = self.row.options.get("coast") == "land" and sector_tree().lineage(sector)[-1] not in _NOT_ON_LAND
        return field.country, to_land, self._proxy_of(sector)

    def _share(self, country: str | None, to_land: bool, proxy: str | None) -> tuple[sparse.csr_array, list[CellGroup]]:
        place, zones = self._places
        preferred = self.pieces.part > 0 if to_land else None
        if country:
            at_home = np.array([zone.country == country for zone in zones])
            in_regions = (
                np.bincount(self.pieces.parent, at_home[place] & (self.pieces.part > 0))[self.pieces.parent] > 0
            )
            preferred = at_home[place] & ((self.pieces.part > 0) == in_regions)
            sizes = np.bincount(place, minlength=len(zones)) * at_home
            home = zones[sizes.argmax()].timezone if sizes.any() else first_zone_of(country)
            abroad = [zone._replace(part=0, timezone=home or zone.timezone, country=country) for zone in zones]
            zones = [
                (own if fits else other)._replace(named=True)
                for own, other, fits in zip(zones, abroad, at_home, strict=True)
            ]
        return self.pieces.shares(preferred, self._proxy_amounts(proxy) if proxy else None), zones

    def _surrogates(
        self, proxy: str | None, grid: Grid, polygon: str | None
    ) -> Iterator[tuple[Amounts, sparse.csr_array]]:
        """Each surrogate of a proxy, or of area, with the matrix that takes its rows to the pieces."""
        items: list[dict[str, Any]] = [{"name": None, "shape": "cells", "key": None, "dataset_id": None, "crs": None}]
        if proxy:
            items = [item for item in proxy_datasets(self._db, self._release) if item["name"] == proxy]
            if not items or not self.pieces.part.any():
                raise BadValue(
                    f"{self.row.file} cannot follow the proxy '{proxy}'", "Load that proxy, and regions that hold it."
                )
        items = [
            item | self._split | {"key": (item["key"], self._split["split_key"]), "file": self.row.file}
            for item in items
        ]
        for surrogate in prepare_surrogates(self._db, self._release, items, grid, polygon, self._journal):
            amounts = read_amounts(self._db, [surrogate.id], grid)
            found = np.flatnonzero(np.isin(self.pieces.number, amounts.part))
            row, shape = (
                np.searchsorted(amounts.part, self.pieces.number[found]),
                (len(self.pieces.number), len(amounts.part)),
            )
            yield amounts, sparse.csr_array((amounts.total[row], (found, row)), shape)

    def _read_proxy_amounts(self, proxy: str) -> Floats:
        return np.sum([totals.sum(axis=1) for _, totals in self._surrogates(proxy, WORLD, None)], axis=0)

    def remap(self, proxy: str | None, grid: Grid, polygon: str | None) -> Remap:
        """A piece follows the proxy where it has any, and else its area. Pieces far from the grid have no surrogate."""
        count = len(self.pieces.number)
        by_cell, selected, outside, left = (
            sparse.csr_array((count, grid.cells)),
            np.zeros(count),
            np.zeros(count),
            np.ones(count, bool),
        )
        for name in (proxy, None) if proxy else (None,):
            each = list(self._surrogates(name, grid, polygon))
            whole = np.sum([totals.sum(axis=1) for _, totals in each], axis=0) * left
            scale = sparse.diags_array(np.divide(1, whole, out=np.zeros(count), where=whole > 0))
            for amounts, totals in each:
                shares = scale @ totals
                by_cell += shares @ amounts.by_cell
                selected += shares @ amounts.selected
                outside += shares @ amounts.outside
            left &= whole == 0
        beyond = left & (polygon is None)
        return Remap(by_cell, selected + beyond, outside + beyond)
