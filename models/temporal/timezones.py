"""Which time zone and country a place keeps, from the offline boundaries in tzfpy."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from functools import cache
from importlib import resources
from typing import NamedTuple

import numpy as np
import shapely
import tzfpy
from shapely.geometry.base import BaseGeometry

from emisbase.models.spatial.shapes import polygons_of

# Land that a coarse border puts this near to a country's own zone keeps that zone.
_HOME_ZONE_REACH_DEG = 3.0
# A region with no stated country is taken to lie in one, unless this much of it lies in others.
_FOREIGN_SHARE = 0.2
_SAMPLE_STEP_DEG = 0.25


class ZonedArea(NamedTuple):
    timezone: str
    country: str | None
    geometry: BaseGeometry


@cache
def _zone_countries() -> dict[str, str]:
    lines = (resources.files("tzdata") / "zoneinfo" / "zone.tab").read_text(encoding="utf-8").splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("#")]
    return {row[2]: row[0] for row in rows}


def country_of_zone(timezone: str) -> str | None:
    return _zone_countries().get(timezone)


def first_zone_of(country: str) -> str | None:
    return next((zone for zone, owner in _zone_countries().items() if owner == country), None)


def zone_at(lon: float, lat: float) -> str:
    return tzfpy.get_tz(lon, lat) or "UTC"


@cache
def zone_outline(timezone: str) -> BaseGeometry:
    """A zone's land and territorial waters."""
    features = json.loads(tzfpy.get_tz_polygon_geojson(timezone))["features"]
    return shapely.union_all([shapely.make_valid(shapely.geometry.shape(item["geometry"])) for item in features])


def _zones_under(polygon: BaseGeometry) -> Counter[str]:
    """The area of a polygon in each zone, estimated on a lattice of points."""
    west, south, east, north = polygon.bounds
    steps = [max(8, int(span / _SAMPLE_STEP_DEG)) for span in (east - west, north - south)]
    lon, lat = np.meshgrid(np.linspace(west, east, steps[0] + 2)[1:-1], np.linspace(south, north, steps[1] + 2)[1:-1])
    inside = shapely.contains_xy(polygon, lon, lat)
    points = [*zip(lon[inside], lat[inside], strict=True), polygon.representative_point().coords[0]]
    counts = Counter(zone_at(*point) for point in points)
    return Counter({zone: polygon.area * count / len(points) for zone, count in counts.items()})


def _main_country(zone_areas: Counter[str]) -> str | None:
    areas: Counter[str] = Counter()
    for zone, area in zone_areas.items():
        if country := country_of_zone(zone):
            areas[country] += area
    for country, area in areas.most_common(1):
        if area >= (1 - _FOREIGN_SHARE) * areas.total():
            return country
    return None


def country_under(geometry: BaseGeometry) -> str | None:
    """The one country that holds nearly all of a shape's land, if there is one."""
    return _main_country(sum(map(_zones_under, shapely.get_parts(geometry)), Counter()))


def _zones_kept(polygon: BaseGeometry, country: str | None) -> list[str]:
    """The zones that a polygon is shared among, the largest first."""
    found = [zone for zone, _ in _zones_under(polygon).most_common()]
    home = [zone for zone, owner in _zone_countries().items() if owner == country and zone in tzfpy.timezonenames()]
    if at_home := [zone for zone in found if zone in home]:
        return at_home
    distance, nearest = min(((zone_outline(zone).distance(polygon), zone) for zone in home), default=(np.inf, ""))
    if distance <= _HOME_ZONE_REACH_DEG:
        return [nearest]
    return [zone for zone in found if country_of_zone(zone)] or found


def split_by_zone(geometry: BaseGeometry, country: str | None) -> list[ZonedArea]:
    """Divide an area among time zones. What spills over a border or into the sea keeps its own country's time."""
    pieces = defaultdict(list)
    for polygon in shapely.get_parts(geometry):
        zones = _zones_kept(polygon, country)
        if len(zones) == 1:
            pieces[zones[0]].append(polygon)
            continue
        for zone in zones:
            pieces[zone].append(polygons_of(polygon.intersection(zone_outline(zone))))
            polygon = polygons_of(polygon.difference(zone_outline(zone)))
        outlines = [zone_outline(zone) for zone in zones]
        for rest in polygon.geoms:
            pieces[zones[int(np.argmin(shapely.distance(rest.representative_point(), outlines)))]].append(rest)
    areas = [
        ZonedArea(zone, country or country_of_zone(zone), polygons_of(shapely.union_all(shapes)))
        for zone, shapes in pieces.items()
    ]
    return [area for area in areas if not area.geometry.is_empty]
