"""A job's road links as emitters."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from emisbase.db.connection import Database
from emisbase.db.queries.placement import Placement, link_shapes
from emisbase.etl.sectors.roads.network import Links, read_links, road_datasets
from emisbase.exports.job.link_masses import LinkMasses
from emisbase.exports.job.plan import Plan
from emisbase.models.engine.emissions import Emitter
from emisbase.models.engine.ledger import Ledger
from emisbase.models.sectors.roads.emitter import RoadSources
from emisbase.models.sectors.roads.factors import Term
from emisbase.models.sectors.roads.fleet_average import FleetAverager
from emisbase.models.sectors.roads.network import Column
from emisbase.models.sectors.roads.vehicles import Vehicle
from emisbase.models.vertical.height import Band, layer_shares

_BY_VEHICLE = "nox_no"


class _Stream(NamedTuple):
    """Mass that is speciated and lifted alike."""

    pollutant: str
    speciation: tuple[str, ...]
    coarse_share: float
    bands: tuple[Band, ...]


Routing = dict[Column, tuple[float, _Stream]]
"""For each column that a job takes at a site: the factor that its relation to the totals gives it, and its stream."""


def road_emitters(db: Database, plan: Plan, placement: Placement, ledger: Ledger) -> tuple[list[Emitter], list[Any]]:
    """One emitter per dataset. For a format that takes links whole, also those links, which are its places."""
    networks: list[tuple[Links, dict[str, Routing], sparse.csr_array]] = []
    whole_links: list[Any] = []
    weather, year = plan.allocator.weather, int(str(plan.format.hours[0])[:4])
    for dataset in road_datasets(db, plan.release):
        portions = [item for item in placement.on_links if item.dataset_id == dataset.id]
        if not (routings := _routings(plan, portions)):
            continue
        allowed = dataset.options.get("use_weather", True)
        use = {
            "temperature": allowed and weather.has("temperature"),
            "rain": allowed and weather.has("rain", hourly=True),
        }
        links = read_links(db, plan.release, dataset, plan.profile_sets, plan.allocator, year, use)
        to_places, selected, outside = link_shapes(
            db, plan.release, plan.format.grid, plan.selection, dataset.id, links.lines, plan.journal
        )
        taken = np.array([group.site in routings for group in links.groups])[links.group_of]
        to_places = sparse.csr_array(sparse.diags_array(taken * 1.0) @ to_places)
        if plan.format.whole_links:
            reaching, selected = np.flatnonzero(to_places.sum(axis=1)), np.sign(selected)
            to_places = sparse.csr_array(
                (np.ones(len(reaching)), (reaching, len(whole_links) + np.arange(len(reaching)))),
                (len(taken), len(whole_links) + len(reaching)),
            )
            outside = selected - to_places.sum(axis=1)
            whole_links += _described(db, dataset.id, links.lines[reaching].tolist())
        shares = np.column_stack([selected, to_places.sum(axis=1), outside])
        LinkMasses(db, plan.release, dataset.id, portions).book(shares, ledger)
        _report(plan, links, placement, use)
        if to_places.nnz:
            networks.append((links, routings, to_places))
    for *_, to_places in networks if plan.format.whole_links else ():
        to_places.resize(to_places.shape[0], len(whole_links))
    return [_emitter(plan, *network) for network in networks], whole_links


def _routings(plan: Plan, portions: list[Any]) -> dict[str, Routing]:
    """A column has one coarse share at all sites, so that they can share their folded tables."""
    alike, coarse_kg, whole_kg = defaultdict(list), defaultdict[Column, float](float), defaultdict[Column, float](float)
    for portion in portions:
        column = Column(portion.method, portion.sector, portion.category, portion.pollutant)
        alike[portion.site, column].append(portion)
        coarse_kg[column] += (portion.coarse_share or 0) * portion.mass_kg
        whole_kg[column] += portion.mass_kg
    routings: dict[str, Routing] = defaultdict(dict)
    for (site, column), same in alike.items():
        profiles, mass_kg = plan.profile_sets[same[0].profile_set_id], sum(item.mass_kg for item in same)
        if mass_kg:
            coarse = coarse_kg[column] / whole_kg[column]
            factor = float(f"{mass_kg / sum(item.estimated_kg for item in same):.12g}")
            routings[site][column] = (
                factor,
                _Stream(column.pollutant, profiles.speciation, round(coarse, 6), profiles.bands),
            )
    return dict(routings)


@lru_cache(maxsize=4096)
def _split(stream: _Stream, nox_shares: tuple[tuple[str, float], ...]) -> dict[_Stream, float]:
    """NOx goes by each vehicle's own NO2 share, and PM10 by its coarse share, so that few streams serve all."""
    if stream.speciation[0] == _BY_VEHICLE:
        return {stream._replace(speciation=(name, *stream.speciation[1:])): share for name, share in nox_shares}
    return {
        stream._replace(coarse_share=0.0): 1 - stream.coarse_share,
        stream._replace(coarse_share=1.0): stream.coarse_share,
    }


def _emitter(plan: Plan, links: Links, routings: dict[str, Routing], to_places: sparse.csr_array) -> RoadSources:
    terms, numbers = links.network.terms, dict[tuple[object, ...], int]()
    tops_m = (1.0,) if plan.format.whole_links else plan.format.grid.layer_tops_m
    traits = {vehicle: (vehicle.group, tuple(terms.factors.nox_shares(vehicle).items())) for vehicle in terms.vehicles}
    # Streams that come to the same species at the same heights are one account.
    account_of = {}
    for stream in {stream for routing in routings.values() for _, stream in routing.values()}:
        for part in _split(stream, traits[terms.vehicles[0]][1]):
            if part.pollutant == "PM10" or not part.coarse_share:
                speciated = plan.mechanism.stream("F", part.pollutant, part.speciation, part.coarse_share)
                account_of[part] = numbers.setdefault((speciated, part.bands), len(numbers))

    def outputs(routing: Routing, vehicle: Vehicle, term: Term) -> Iterator[tuple[int, float]]:
        group, nox_shares = traits[vehicle]
        if routed := routing.get(Column(term.method, term.sector, group, term.pollutant)):
            parts = _split(routed[1], nox_shares).items()
            yield from ((account_of[part], routed[0] * share) for part, share in parts if share)

    distinct = {frozenset(routing.items()): routing for routing in routings.values()}
    folders = {key: FleetAverager(terms, partial(outputs, routing), len(numbers)) for key, routing in distinct.items()}
    of_site = {site: folders[frozenset(routing.items())] for site, routing in routings.items()}
    of_group: list[Any] = [of_site.get(group.site) for group in links.groups]
    streams: list[Any] = [stream for stream, _ in numbers]
    heights = np.array([layer_shares(bands, tops_m)[0] for _, bands in numbers])  # type: ignore[arg-type]
    return RoadSources(
        links.network, streams, heights, [of_group[number] for number in links.group_of.tolist()], to_places
    )


def _described(db: Database, dataset: int, lines: list[int]) -> list[Any]:
    return db.rows(
        "SELECT site AS link, lanes, length_km, ST_AsBinary(geom) AS geom "
        "FROM input.road_link JOIN input.shape USING (dataset_id) "
        "WHERE dataset_id = %(dataset)s AND number = line AND line = ANY (%(lines)s::int[]) ORDER BY line",
        dataset=dataset,
        lines=lines,
    )


def _report(plan: Plan, links: Links, placement: Placement, use: dict[str, bool]) -> None:
    settings = links.settings
    if "cold" in settings.processes and not use["temperature"]:
        plan.journal.note(f"Cold starts use the stated {settings.temperature_c:g} degC.")
    if "resuspension" in settings.processes and not use["rain"]:
        plan.journal.note("Resuspension is that of dry roads, as no hourly rain is used.")
    applied = {item for group in links.groups for item in plan.profile_sets[group.profile_set_id].adjustments}
    if any(set(plan.profile_sets[portion.profile_set_id].adjustments) - applied for portion in placement.on_links):
        plan.journal.warn("Road links follow only the adjustments for all of sector F and all pollutants.")
