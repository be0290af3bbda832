"""A gridded dataset of a release, with its cells cut into groups that each have one region, country and clock."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from emisbase.db.connection import Database
from emisbase.db.queries.inventory.geography import subregion_clocks
from emisbase.db.queries.releases import Release
from emisbase.db.queries.source_grids import (
    GriddedDataset,
    SourceField,
    cut_by_regions,
    read_cell_overlaps,
    read_fields,
)
from emisbase.db.queries.surrogates import (
    WORLD,
    Proxy,
    SurrogateShares,
    prepare_surrogates,
    read_surrogates,
    release_proxies,
)
from emisbase.etl.source_grids.spread import CellGroup, Remap, Spread
from emisbase.models.spatial.grid import Grid
from emisbase.models.spatial.placement import NO_SUBREGION
from emisbase.models.spatial.source_grid import Box, in_box
from emisbase.models.support.arrays import Bools, Floats, Ints
from emisbase.models.support.errors import BadValue
from emisbase.models.support.journal import Journal
from emisbase.models.support.matrices import numbers_of, used_columns
from emisbase.models.temporal.timezones import country_of_zone, first_zone_of, zone_at


class Sharing(NamedTuple):
    """How a field's mass in one cell is shared among the cell's overlaps. By default it goes by area."""

    country: str | None = None  # it goes to this country's overlaps, if the cell has any
    to_land: bool = False  # it goes to the overlaps within regions, if the cell has any
    proxy: str | None = None  # within regions, it follows this proxy


class GriddedInventory:
    """A dataset's fields, and the overlaps of their cells with the release's subregions.

    `better` gives the boxes that better datasets cover, with their IDs; cells are cut along those too. With a
    `result_key`, the fields are those that a model computed from the dataset.
    """

    def __init__(
        self,
        db: Database,
        release: Release,
        dataset: GriddedDataset,
        journal: Journal,
        sharing_of: Callable[[SourceField], Sharing] = lambda field: Sharing(field.country),
        better: Mapping[Box, list[int]] | None = None,
        result_key: str | None = None,
    ) -> None:
        self.dataset = dataset
        self.source_grid = dataset.source_grid
        self.fields = list(read_fields(db, dataset.id, result_key))
        self.cells = self._cells_of(self.fields)
        self._db = db
        self._release = release
        self._journal = journal
        self._sharing_of = sharing_of
        self._better = better or {}
        self._cut = cut_by_regions(db, release, self.source_grid.refined(self._better))
        self.overlaps = read_cell_overlaps(db, self._cut, self.source_grid, self.cells)
        self._proxy_amounts = cache(self._read_proxy_amounts)
        self._shares = lru_cache(maxsize=8)(self._work_out_shares)

    @property
    def group_of(self) -> Ints:
        """Each overlap's position among the cell groups."""
        return self._groups_by_place[0]

    def shares(self, field: SourceField) -> tuple[sparse.csr_array, list[CellGroup]]:
        """The shares (cell, overlap) of a field's mass, and the cell groups as they are for that field."""
        return self._shares(self._sharing_of(field))

    def spreads(self, fields: Iterable[SourceField]) -> Iterator[Spread]:
        """These fields, gathered by how they are shared."""
        alike = defaultdict(list)
        for field in fields:
            alike[self._sharing_of(field)].append(field)
        for sharing, same in alike.items():
            shares, groups = self._shares(sharing)
            cells = self._cells_of(same)
            shares = shares[np.searchsorted(self.cells, cells)]
            shares.eliminate_zeros()
            overlaps = used_columns(shares)
            yield Spread(same, sharing.proxy, cells, overlaps, shares[:, overlaps], self.group_of[overlaps], groups)

    def remap(self, proxy: str | None, grid: Grid, polygon: str | None) -> Remap:
        """Where each overlap lies on a model's grid. It follows the proxy where it has any, and else its area."""
        count = len(self.overlaps.number)
        by_cell = sparse.csr_array((count, grid.cells))
        selected = np.zeros(count)
        outside = np.zeros(count)
        unplaced = np.ones(count, bool)
        for name in (proxy, None) if proxy else (None,):
            surrogates = list(self._surrogates(name, grid, polygon))
            whole = np.sum([amounts.sum(axis=1) for _, amounts in surrogates], axis=0) * unplaced
            per_whole = sparse.diags_array(np.divide(1, whole, out=np.zeros(count), where=whole > 0))
            for surrogate, amounts in surrogates:
                shares = per_whole @ amounts
                by_cell += shares @ surrogate.by_cell
                selected += shares @ surrogate.selected
                outside += shares @ surrogate.outside
            unplaced &= whole == 0
        # Overlaps far from the grid have no surrogate.
        far = unplaced & (polygon is None)
        return Remap(by_cell, selected + far, outside + far)

    def _cells_of(self, fields: list[SourceField]) -> Ints:
        used = np.zeros(self.source_grid.size, bool)
        for field in fields:
            used[field.cells] = True
        return np.flatnonzero(used)

    @cached_property
    def _groups_by_place(self) -> tuple[Ints, list[CellGroup]]:
        """Each overlap's group, and the groups, for a field that names no country."""
        overlaps = self.overlaps
        outside = overlaps.subregion == NO_SUBREGION
        timezones, timezone_of = numbers_of(
            list(map(zone_at, overlaps.lon[outside].tolist(), overlaps.lat[outside].tolist()))
        )
        # Places are numbered: first the time zones outside all regions, then the subregions.
        places = overlaps.subregion + len(timezones)
        places[outside] = timezone_of
        in_boxes = [in_box(overlaps.lon, overlaps.lat, box) for box in self._better]
        keys = places
        for inside in in_boxes:
            keys = keys * 2 + inside
        _, examples, group_of = np.unique(keys, return_index=True, return_inverse=True)

        subregions = subregion_clocks(self._db, self._release)
        groups = []
        for example in examples.tolist():
            reaching = [ids for ids, inside in zip(self._better.values(), in_boxes, strict=True) if inside[example]]
            covered_by = tuple(sorted(dataset_id for ids in reaching for dataset_id in ids))
            if outside[example]:
                timezone = timezones[places[example]]
                groups.append(CellGroup(NO_SUBREGION, timezone, country_of_zone(timezone), False, covered_by))
            else:
                subregion = subregions[int(overlaps.subregion[example])]
                groups.append(CellGroup(subregion.id, subregion.timezone, subregion.country, False, covered_by))
        return group_of, groups

    def _work_out_shares(self, sharing: Sharing) -> tuple[sparse.csr_array, list[CellGroup]]:
        groups = self._groups_by_place[1]
        preferred = self.overlaps.subregion != NO_SUBREGION if sharing.to_land else None
        if sharing.country:
            preferred, groups = self._in_country(sharing.country)
        proxy_amounts = self._proxy_amounts(sharing.proxy) if sharing.proxy else None
        return self.overlaps.shares(preferred, proxy_amounts), groups

    def _in_country(self, country: str) -> tuple[Bools, list[CellGroup]]:
        """The overlaps that a country's mass goes to first, and the groups for that mass.

        Mass that has to lie abroad belongs to no subregion there, and keeps its own country's clock.
        """
        group_of, groups = self._groups_by_place
        cell_of = self.overlaps.parent
        at_home = np.array([group.country == country for group in groups])
        in_region = self.overlaps.subregion != NO_SUBREGION
        cell_has_home_region = np.bincount(cell_of, at_home[group_of] & in_region)[cell_of] > 0
        preferred = at_home[group_of] & (in_region == cell_has_home_region)

        home_sizes = np.bincount(group_of, minlength=len(groups)) * at_home
        home_timezone = groups[home_sizes.argmax()].timezone if home_sizes.any() else first_zone_of(country)
        named = []
        for group, is_home in zip(groups, at_home, strict=True):
            abroad = group._replace(subregion=NO_SUBREGION, timezone=home_timezone or group.timezone, country=country)
            named.append((group if is_home else abroad)._replace(named=True))
        return preferred, named

    def _surrogates(
        self, name: str | None, grid: Grid, polygon: str | None
    ) -> Iterator[tuple[SurrogateShares, sparse.csr_array]]:
        """Each surrogate of a proxy, or with None that of area, with its amounts as (overlap, the surrogate's row)."""
        db, file = self._db, self.dataset.file
        proxies = [Proxy(None, "cells", file=file)]
        if name:
            proxies = [proxy for proxy in release_proxies(db, self._release) if proxy.name == name]
            if not proxies or (self.overlaps.subregion == NO_SUBREGION).all():
                raise BadValue(f"{file} cannot follow the proxy '{name}'", "Load that proxy, and regions that hold it.")
        numbers = self.overlaps.number
        for surrogate in prepare_surrogates(db, self._release, proxies, grid, polygon, self._journal, self._cut):
            shares = read_surrogates(db, [surrogate.id], grid)
            found = np.flatnonzero(np.isin(numbers, shares.owner))
            rows = np.searchsorted(shares.owner, numbers[found])
            yield shares, sparse.csr_array((shares.total[rows], (found, rows)), (len(numbers), len(shares.owner)))

    def _read_proxy_amounts(self, name: str) -> Floats:
        """The proxy's amount in each overlap."""
        return np.sum([amounts.sum(axis=1) for _, amounts in self._surrogates(name, WORLD, None)], axis=0)
