"""What a job or a scenario's rule is limited to: sectors, categories, methods, pollutants, regions and a polygon."""

from __future__ import annotations

from pathlib import Path

from emisbase.db.connection import Database
from emisbase.db.queries.allocation import Selection
from emisbase.db.queries.inventory.geography import region_codes
from emisbase.db.queries.inventory.sources import source_categories, source_methods
from emisbase.db.queries.releases import Release
from emisbase.etl.config.inputs import InputFile, InputSettings
from emisbase.etl.config.jobs import SelectionSettings
from emisbase.etl.config.project import Project
from emisbase.etl.files.paths import find_file
from emisbase.etl.reference.tables import sector_tree
from emisbase.models.support.errors import BadValue, did_you_mean
from emisbase.models.support.journal import Journal
from emisbase.models.support.pollutants import pollutant_name


def read_selection(
    db: Database, project: Project, release: Release, stated: SelectionSettings, only_links: bool
) -> Selection:
    """The stated selection in standard codes, checked against the release. `only_links` drops all other sources."""
    extra = project.inventory.extra_pollutants
    return Selection(
        sectors=stated.sectors and [sector_tree().code(text) for text in stated.sectors],
        categories=stated.categories and _categories(db, release, stated.categories),
        pollutants=stated.pollutants and [pollutant_name(text, extra) for text in stated.pollutants],
        regions=stated.regions and _regions(db, release, stated.regions),
        polygon=stated.polygon and read_polygon(project.folder, stated.polygon),
        methods=_methods(db, release, stated.methods, only_links),
    )


def _methods(db: Database, release: Release, texts: list[str] | None, only_links: bool) -> list[str] | None:
    if texts:
        known = source_methods(db, release)
        for text in texts:
            if text not in known:
                raise BadValue(f"no source has the method '{text}'", did_you_mean(text, known))
    if not only_links:
        return texts
    return [method for method in source_methods(db, release, only_on_links=True) if not texts or method in texts]


def _categories(db: Database, release: Release, texts: list[str]) -> list[str]:
    """Each text as a category of the release's sources, or else as a sector code, in lower case."""
    known = source_categories(db, release)
    for text in texts:
        if text.lower() not in known and not sector_tree().find(text):
            raise BadValue(f"no source has the category '{text}'", did_you_mean(text, known))
    return [(text if text.lower() in known else sector_tree().code(text)).lower() for text in texts]


def _regions(db: Database, release: Release, texts: list[str]) -> list[str]:
    codes = region_codes(db, release)
    for text in texts:
        if text.upper() not in codes:
            raise BadValue(f"unknown region '{text}'", did_you_mean(text, codes.values()))
    return [codes[text.upper()] for text in texts]


def read_polygon(folder: Path, text: str) -> str:
    """A vector file's polygons, or well-known text in longitude and latitude, as hexadecimal EWKB."""
    import shapely

    from emisbase.etl.files.vectors import POSITION_ALIASES, from_wkt, lonlat_shapes
    from emisbase.etl.tables.layout import Layout
    from emisbase.etl.tables.table import Table
    from emisbase.models.spatial.shapes import polygons_of

    if text.lstrip().upper().startswith(("POLYGON", "MULTIPOLYGON")) and "(" in text:
        shape = shapely.make_valid(from_wkt(text))
    else:
        file = InputFile(find_file(folder, text), text, folder, (), Journal(quiet=True))
        layout = Layout(optional=["wkt"], aliases=POSITION_ALIASES)
        table = Table(file, InputSettings(kind="polygon", path=[text]), layout)
        shape = shapely.union_all(table.finish(geom=lonlat_shapes(table))["geom"].to_numpy())
    polygon = polygons_of(shape)
    _, south, _, north = polygon.bounds
    if polygon.is_empty or max(abs(south), abs(north)) > 90:
        raise BadValue(f"'{text[:60]}' holds no polygon in longitude and latitude", "Correct `polygon`.")
    return shapely.to_wkb(shapely.set_srid(polygon, 4326), hex=True, include_srid=True)
