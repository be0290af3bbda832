"""A release's gridded inventories: their annual mass, and their maps on a job's grid."""

from __future__ import annotations

from collections import defaultdict

from emisbase.db.connection import Database
from emisbase.db.queries.allocation import SourceSplit
from emisbase.db.queries.inventory.estimates import add_estimates
from emisbase.db.queries.releases import Release
from emisbase.db.queries.source_grids import GriddedDataset, SourceField, gridded_datasets
from emisbase.etl.emitters.scope import JobScope
from emisbase.etl.emitters.source_groups import GroupMaps
from emisbase.etl.inventory.build import Build
from emisbase.etl.reference.tables import sector_tree
from emisbase.etl.source_grids.estimates import estimates_of
from emisbase.etl.source_grids.inventory import GriddedInventory, Sharing
from emisbase.etl.source_grids.remapping import Remapper, as_group_maps, splits_by_dataset
from emisbase.models.engine.ledger import Ledger
from emisbase.models.support.journal import Journal

# Shipping, aviation and nature stay where they are when `coast` moves mass onto land.
_NOT_ON_LAND = ("G", "H", "N", "O", "P")


def estimate_inventories(build: Build) -> None:
    datasets = gridded_datasets(build.db, build.release, ["gridded"])
    for dataset in datasets:
        with build.problems.collecting(dataset.file):
            add_estimates(
                build.db, list(estimates_of(_open(build.db, build.release, dataset, datasets, build.journal)))
            )


def remap_inventories(job: JobScope, splits: list[SourceSplit], ledger: Ledger) -> GroupMaps:
    datasets = gridded_datasets(job.db, job.release, ["gridded"])
    placed = []
    for dataset, own_splits in splits_by_dataset(datasets, splits):
        inventory = _open(job.db, job.release, dataset, datasets, job.journal)
        placed += Remapper(job, inventory, own_splits).place(ledger)
    return as_group_maps(job, placed)


def _open(
    db: Database, release: Release, dataset: GriddedDataset, others: list[GriddedDataset], journal: Journal
) -> GriddedInventory:
    better = defaultdict(list)
    for other in others:
        if other.options.get("priority", 0) > dataset.options.get("priority", 0):
            better[other.source_grid.box].append(other.id)

    def sharing_of(field: SourceField) -> Sharing:
        lineage = sector_tree().lineage(field.sector or "")
        to_land = dataset.options.get("coast") == "land" and lineage[-1] not in _NOT_ON_LAND
        return Sharing(field.country, to_land, _proxy_of(dataset.options.get("proxy"), lineage))

    return GriddedInventory(db, release, dataset, journal, sharing_of, better)


def _proxy_of(stated: dict[str, str] | str | None, lineage: list[str]) -> str | None:
    """The option `proxy` names one proxy for all sectors, or one for each code and perhaps one for any `other`."""
    if not isinstance(stated, dict):
        return stated and stated.lower()
    by_code = {None if key == "other" else sector_tree().code(key): name.lower() for key, name in stated.items()}
    return next((by_code[code] for code in (*lineage, None) if code in by_code), None)
