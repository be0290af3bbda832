"""What a job is limited to: its sectors, categories, pollutants, regions and polygon."""

from __future__ import annotations

from pathlib import Path

from emisbase.db.connection import Database
from emisbase.db.queries.contents import region_codes
from emisbase.db.queries.placement import Selection
from emisbase.db.queries.releases import Release
from emisbase.etl.config.inputs import InputFile, InputSettings
from emisbase.etl.config.jobs import SelectionSettings
from emisbase.etl.config.project import Project
from emisbase.etl.files.paths import find_file
from emisbase.etl.reference.tables import sector_tree
from emisbase.models.sectors.roads.factors import COLD, HOT, RESUSPENSION, WEAR
from emisbase.models.support.errors import BadValue, did_you_mean
from emisbase.models.support.journal import Journal
from emisbase.models.support.pollutants import pollutant_name


def read_selection(
    db: Database, project: Project, release: Release, job: SelectionSettings, only_links: bool
) -> Selection:
    extra = project.inventory.extra_pollutants
    return Selection(
        job.sectors and [sector_tree().code(text) for text in job.sectors],
        job.categories and _categories(db, release, job.categories),
        job.pollutants and [pollutant_name(text, extra) for text in job.pollutants],
        job.regions and _regions(db, release, job.regions),
        job.polygon and read_polygon(project.folder, job.polygon),
        _methods(db, release, job.methods, only_links),
    )


def _methods(db: Database, release: Release, texts: list[str] | None, only_links: bool) -> list[str] | None:
    query = "SELECT DISTINCT method FROM core.source WHERE release_id = %(release)s"
    known = [row.method for row in db.rows(query, **release.parameters)] if texts or only_links else []
    for text in set(texts or ()) - set(known):
        raise BadValue(f"no source has the method '{text}'", did_you_mean(text, known))
    return [name for name in texts or known if name in (HOT, COLD, WEAR, RESUSPENSION)] if only_links else texts


def _categories(db: Database, release: Release, texts: list[str]) -> list[str]:
    query = "SELECT DISTINCT lower(category) FROM core.source WHERE release_id = %(release)s AND category IS NOT NULL"
    known = {category for (category,) in db.rows(query, **release.parameters)}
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
        table = Table(
            file, InputSettings(kind="polygon", path=[text]), Layout(optional=["wkt"], aliases=POSITION_ALIASES)
        )
        shape = shapely.union_all(table.finish(geom=lonlat_shapes(table))["geom"].to_numpy())
    polygon = polygons_of(shape)
    if polygon.is_empty or max(map(abs, polygon.bounds[1::2])) > 90:
        raise BadValue(f"'{text[:60]}' holds no polygon in longitude and latitude", "Correct `polygon`.")
    return shapely.to_wkb(shapely.set_srid(polygon, 4326), hex=True, include_srid=True)
