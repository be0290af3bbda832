"""The region tree, and its division into parts that each lie in one finest region and one time zone."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, field

import shapely
from shapely.geometry.base import BaseGeometry

from emisbase.models.spatial.shapes import polygons_of
from emisbase.models.support.countries import country_spellings, find_country
from emisbase.models.support.errors import Problems, some
from emisbase.models.temporal.timezones import ZonedArea, country_of_zone, country_under, split_by_zone

# What a region's children leave uncovered is a mismatch of outlines, not a place, below this share of its area.
_SLIVER_SHARE = 0.02


@dataclass
class Region:
    """`geometry` is None for a parent or a country that is named but has no outline of its own."""

    code: str
    geometry: BaseGeometry | None = None
    name: str | None = None
    parent: str | None = None
    country: str | None = None
    subdivision: str | None = None
    timezone: str | None = None
    parent_stated: bool = False
    file: str = ""
    line: int | None = None
    lineage: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Subregion:
    region: str
    timezone: str
    calendar: str | None
    sliver: bool
    geometry: BaseGeometry


class Geography:
    """`aliases` maps each upper-case spelling to a region's code."""

    def __init__(self, regions: list[Region]) -> None:
        self.notes: list[str] = []
        self.regions: dict[str, Region] = {}
        self.aliases: dict[str, str] = {}
        self._problems = Problems()
        for region in regions:
            self._add(region)
        self._link_stated_parents()
        self._allow_lost_zeros()
        self._infer_parents()
        self._trace_lineages()
        self._problems.raise_if_any()
        self._inherit()
        self._group_into_countries()
        self._trace_lineages()
        self.subregions = self._divide()

    def _add(self, region: Region) -> Region:
        if known := self.aliases.get(region.code.upper()):
            message = f"the region '{region.code}' is also in {self.regions[known].file}"
            self._problems.add(region.file, message, "Keep one, with the `where` option.", region.line)
        self.regions[region.code] = region
        self.aliases[region.code.upper()] = region.code
        return region

    def _allow_lost_zeros(self) -> None:
        """Spreadsheets turn the code 01001 into 1001. Either finds the other, unless both are regions."""
        numbers = Counter(code.lstrip("0") for code in self.regions if code.isdigit())
        widest = max((len(code) for code in self.regions if code.isdigit()), default=0)
        for code in self.regions:
            if code.isdigit() and numbers[bare := code.lstrip("0")] == 1:
                self.aliases |= dict.fromkeys({bare.zfill(width) for width in range(1, widest + 1)}, code)

    def _link_stated_parents(self) -> None:
        by_country = {find_country(code): code for code in self.regions if find_country(code)}
        outlined = set(self.regions)
        for region in list(self.regions.values()):
            if region.parent:
                known = self.aliases.get(region.parent.upper()) or by_country.get(find_country(region.parent))
                region.parent = known or self._add(Region(region.parent, parent_stated=True)).code
        if made := sorted(set(self.regions) - outlined):
            self.notes.append(f"The parents {some(made)} have no outline, so each is the union of its children.")

    def _infer_parents(self) -> None:
        """Where a file names no parents, a region belongs to the smallest larger one that holds most of it."""
        outlined = [(region, region.geometry) for region in self.regions.values() if region.geometry is not None]
        # Equal outlines (ES30 and ES300) are ordered by the length of their codes.
        outlined.sort(key=lambda item: (float(f"{item[1].area:.9g}"), -len(item[0].code), item[0].code))
        tree = shapely.STRtree([geometry for _, geometry in outlined])
        inferred = 0
        for index, (region, geometry) in enumerate(outlined):
            if region.parent_stated:
                continue
            for larger, outline in (outlined[other] for other in sorted(tree.query(geometry)) if other > index):
                if region.country and larger.country and region.country != larger.country:
                    continue
                if shapely.intersection(geometry, outline).area > geometry.area / 2 and larger.parent != region.code:
                    region.parent = larger.code
                    inferred += 1
                    break
        if inferred:
            self.notes.append(f"{inferred} regions lie inside larger ones and were made their children.")

    def _trace_lineages(self) -> None:
        for region in self.regions.values():
            region.lineage = [region.code]
            while parent := self.regions[region.lineage[-1]].parent:
                if parent in region.lineage:
                    loop = " > ".join([*region.lineage, parent])
                    self._problems.add(region.file, f"parents form a loop: {loop}", "Correct `parent`.", region.line)
                    break
                region.lineage.append(parent)

    def _inherit(self) -> None:
        """Blank attributes come from the parent; a country that nobody states comes from the map."""
        for region in sorted(self.regions.values(), key=lambda region: len(region.lineage)):
            if region.parent:
                parent = self.regions[region.parent]
                region.country = region.country or parent.country
                region.subdivision = region.subdivision or parent.subdivision
                region.timezone = region.timezone or parent.timezone
            if region.country is None and region.timezone:
                region.country = country_of_zone(region.timezone)
            if region.country is None and region.geometry is not None:
                region.country = country_under(region.geometry)

    def _group_into_countries(self) -> None:
        """Give each country a region, so that national totals fit a file that holds only provinces."""
        tops = defaultdict(list)
        for region in self.regions.values():
            if region.country and (region.parent is None or self.regions[region.parent].country != region.country):
                tops[region.country].append(region)
        for country, members in tops.items():
            spellings = country_spellings(country)
            named = [self.regions[self.aliases[code]] for code in sorted(spellings) if code in self.aliases]
            whole = next((region for region in named if region.country in (country, None)), None)
            parents = {member.parent for member in members}
            if whole is None and country not in self.aliases and len(parents) == 1:
                whole = self._add(Region(country, country=country, parent=parents.pop()))
                for member in members:
                    member.parent = whole.code
            if whole is not None:
                for member in members:
                    if member.parent is None and member.code not in whole.lineage and member is not whole:
                        member.parent = whole.code
                self.aliases = dict.fromkeys(spellings, whole.code) | self.aliases

    def _divide(self) -> list[Subregion]:
        """Children first, so that a parent's own part is what they leave uncovered and its outline holds theirs."""
        subregions = []
        children: dict[str | None, list[BaseGeometry]] = defaultdict(list)
        for region in sorted(self.regions.values(), key=lambda region: (-len(region.lineage), region.code)):
            own = region.geometry if region.geometry is not None else shapely.MultiPolygon()
            region.geometry = own
            if region.code in children:
                covered = shapely.union_all(children[region.code])
                own = polygons_of(own.difference(covered))
                region.geometry = polygons_of(covered.union(region.geometry))
            children[region.parent].append(region.geometry)
            if own.area > 1e-9 * region.geometry.area:
                subregions += _zoned_parts(region, own, sliver=own.area < _SLIVER_SHARE * region.geometry.area)
        return subregions


def _zoned_parts(region: Region, area: BaseGeometry, sliver: bool) -> list[Subregion]:
    zoned = [ZonedArea(region.timezone, region.country, area)] if region.timezone else None
    return [
        Subregion(region.code, timezone, region.subdivision or country, sliver, geometry)
        for timezone, country, geometry in zoned or split_by_zone(area, region.country)
    ]
