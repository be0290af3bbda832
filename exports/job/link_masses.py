"""The annual mass that a job takes of road links, for its ledger and its maps."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
from scipy import sparse

from emisbase.db.connection import Database
from emisbase.db.link_emissions import read_link_emissions
from emisbase.db.queries.placement import Placement, link_shapes
from emisbase.db.queries.releases import Release
from emisbase.etl.sectors.roads.network import road_datasets
from emisbase.exports.job.plan import Plan
from emisbase.models.engine.ledger import Ledger
from emisbase.models.sectors.roads.network import Column
from emisbase.models.support.arrays import Floats, Ints

_GROUPS = (
    "SELECT site, lines, result.* FROM core.link_group JOIN core.road_result AS result ON id = road_result_id "
    "WHERE release_id = %(release)s AND result.dataset_id = %(dataset)s"
)
# The shares of a link that is wholly on the grid, wholly off it, or not selected.
_PLAIN_SHARES = np.array([[1.0, 1, 0], [1, 0, 1], [0, 0, 0]])


class LinkMasses:
    """One dataset's links, in the order of `lines`. `portions` are those that the job takes of it."""

    def __init__(self, db: Database, release: Release, dataset: int, portions: list[Any]) -> None:
        groups = db.rows(_GROUPS, dataset=dataset, **release.parameters)
        self._db, self._result = db, groups[0]
        self.lines = np.sort(np.concatenate([group.lines for group in groups]))
        self._sites: dict[str, list[Any]] = defaultdict(list)
        for portion in portions:
            self._sites[portion.site].append(portion)
        self._site_of, sites = np.full(len(self.lines), -1), {site: n for n, site in enumerate(self._sites)}
        for group in groups:
            self._site_of[np.searchsorted(self.lines, group.lines)] = sites.get(group.site, -1)

    def annual_kg(self, links: Ints) -> dict[str, Floats]:
        """By pollutant, for these rising positions."""
        columns, kg = read_link_emissions(self._db, self._result, self.lines[links])
        taken: dict[str, Floats] = defaultdict(lambda: np.zeros(len(links)))
        position = {column: number for number, column in enumerate(columns)}
        for site, portions in enumerate(self._sites.values()):
            members, masses = np.flatnonzero(self._site_of[links] == site), np.zeros((2, len(columns)))
            for item in portions:
                column = Column(item.method, item.sector, item.category, item.pollutant)
                masses[:, position[column]] += item.mass_kg, item.estimated_kg
            scaled_kg = kg[members] * (masses[0] / np.where(masses[1], masses[1], 1))
            for number in np.flatnonzero(masses[0]):
                taken[columns[number].pollutant][members] += scaled_kg[:, number]
        return taken

    def book(self, shares: Floats, ledger: Ledger) -> None:
        """`shares` gives each link's selected share, and the parts of that on and off the grid.

        A site's links mostly have the same shares. Its total is booked with those, and only the other links are read.
        """
        booked: dict[str, Floats] = defaultdict(lambda: np.zeros(3))
        beyond_usual = np.zeros_like(shares)
        for site, portions in enumerate(self._sites.values()):
            members = self._site_of == site
            usual = min(_PLAIN_SHARES, key=lambda plain: abs(shares[members] - plain).sum())
            beyond_usual[members] = shares[members] - usual
            for item in portions:
                booked[item.pollutant] += usual * item.mass_kg
        unusual = np.flatnonzero(abs(beyond_usual).max(axis=1) > 1e-12)
        for pollutant, kg in self.annual_kg(unusual).items():
            booked[pollutant] += kg @ beyond_usual[unusual]
        for pollutant, kg in booked.items():
            selected, on_grid, outside = np.maximum(kg, 0).tolist()
            if selected:
                balance = ledger.balances["F", pollutant]
                balance.annual_kg += selected
                balance.in_domain_kg += on_grid
                balance.outside_domain_kg += outside


def annual_link_maps(db: Database, plan: Plan, placement: Placement, ledger: Ledger) -> dict[tuple[str, str], Any]:
    maps = defaultdict[tuple[str, str], Any](int)
    for dataset in road_datasets(db, plan.release):
        if portions := [item for item in placement.on_links if item.dataset_id == dataset.id]:
            masses = LinkMasses(db, plan.release, dataset.id, portions)
            to_cells, selected, outside = link_shapes(
                db, plan.release, plan.format.grid, plan.selection, dataset.id, masses.lines, plan.journal
            )
            masses.book(np.column_stack([selected, to_cells.sum(axis=1), outside]), ledger)
            for pollutant, kg in masses.annual_kg(np.arange(len(masses.lines))).items():
                maps["F", pollutant] += sparse.csr_array(kg[None]) @ to_cells
    return maps
