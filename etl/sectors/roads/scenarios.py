"""What a scenario changes on road links: their fleets and speeds."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from emisbase.db.connection import Database
from emisbase.db.queries.releases import Release
from emisbase.models.support.arrays import Floats

_LINKS = (
    "SELECT road_class, lon, lat, coalesce(lineage, '{}') AS lineage FROM core.link_group "
    "CROSS JOIN unnest(lines) AS link (line) JOIN input.road_link USING (dataset_id, line) "
    "LEFT JOIN core.part ON part.id = part_id WHERE release_id = %(release)s AND dataset_id = %(dataset)s ORDER BY line"
)


def road_rules(release: Release) -> list[dict[str, Any]]:
    return [rule for rule in release.rules if rule["scale"] is None]


def changed(
    db: Database, release: Release, dataset: int, speed: Floats, fleets: list[str]
) -> tuple[Floats, tuple[str, ...], set[int]]:
    """The links' speeds and fleets, and the numbers of the rules that changed any."""
    rules, names, used = road_rules(release), np.array(fleets, object), set()
    links = db.rows(_LINKS, dataset=dataset, **release.parameters) if rules else []
    for rule in rules:
        classes = {name.lower() for name in rule["road_classes"] or ()}
        chosen = np.array([(not classes or link.road_class in classes) for link in links])
        if rule["regions"]:
            chosen &= [not set(link.lineage).isdisjoint(rule["regions"]) for link in links]
        if rule["polygon"]:
            chosen &= shapely.intersects_xy(shapely.from_wkb(rule["polygon"]), [(link.lon, link.lat) for link in links])
        swaps = rule["fleet"] or {}
        new_names = np.where(chosen, np.array([swaps.get(name, name) for name in names], object), names)
        new_speed = np.where(
            chosen, np.minimum(speed * (rule["speed_factor"] or 1), rule["speed_limit_kmh"] or np.inf), speed
        )
        if (new_names != names).any() or (new_speed != speed).any():
            used.add(rule["number"])
        names, speed = new_names, new_speed
    return speed, tuple(names), used
