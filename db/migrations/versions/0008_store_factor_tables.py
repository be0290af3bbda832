"""Store the factor tables, how each source is placed, and the values of dated adjustments"""

import hashlib
import json
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0008"
down_revision = "0007"

# The tables as they were packaged up to schema 0007, each with the kinds of input that use it. Never edit this file.
_EARLIER_TABLES = Path(__file__).parents[1] / "data" / "0008_factor_tables.json"

_RELEASES_WITH_KINDS = """
SELECT DISTINCT release_id FROM core.release_dataset JOIN input.dataset ON id = dataset_id WHERE kind = ANY (:kinds)
"""
_ADD_TABLE = """
WITH dataset AS (
    INSERT INTO input.dataset (key, kind, options, notes) VALUES (:key, :name, '{}', '{}') RETURNING id
), described AS (
    INSERT INTO input.factor_table (dataset_id, name, source) SELECT id, :name, :source FROM dataset
), filled AS (
    INSERT INTO input.factor_row (dataset_id, line, cells)
    SELECT id, :first_line + position - 1, cells
    FROM dataset, jsonb_array_elements(CAST(:rows AS jsonb)) WITH ORDINALITY AS listed (cells, position)
)
INSERT INTO core.release_dataset (release_id, dataset_id, file, builtin)
SELECT release_id, id, 'built-in ' || :name, true FROM dataset, unnest(CAST(:releases AS int[])) AS release_id
"""
_FILL_PLACEMENT = """
UPDATE core.source SET placement = CASE
    WHEN facility_id IS NOT NULL THEN 'point'
    WHEN site IS NULL THEN 'proxy'
    WHEN method IN ('road_hot', 'road_cold', 'road_wear', 'road_resuspension') THEN 'link'
    WHEN dataset_id IN (SELECT dataset_id FROM input.lattice) THEN 'cell'
    ELSE 'shape'
END
"""
# Up to schema 0007, an adjustment's values stood only in its name.
_FILL_ADJUSTMENTS = """
INSERT INTO input.adjustment (dataset_id, name, first_day, last_day, factor)
SELECT DISTINCT dataset_id, profile, words[1]::date, words[2]::date, words[3]::float8
FROM input.assignment, string_to_array(profile, ' ') AS words
WHERE role = 'adjustment'
"""
_COMMENTS = """
COMMENT ON COLUMN input.shape.site IS 'The location that it is part of; for a road link, its ID';
COMMENT ON COLUMN input.shape.share IS 'Its share of the location''s mass';
COMMENT ON TABLE input.activity IS 'Activity per year, in a region or at a location';
COMMENT ON COLUMN input.activity.site IS 'A location of input.shape in the same dataset';
COMMENT ON TABLE input.emission_factor IS
    'Emission factors: those of a sector''s table in their activity''s dataset, and the user''s own';
COMMENT ON COLUMN core.activity_factor.file IS 'The input of kind emission_factors; null for the sector''s table';
COMMENT ON TABLE core.part IS 'Subregions, which regions are made of: each lies in one finest region and one time zone';
COMMENT ON TABLE core.shard IS 'Subregion tiles: small polygons, at most one degree across, for quick intersections';
COMMENT ON COLUMN core.shard.part_id IS 'The subregion';
COMMENT ON TABLE input.lattice IS 'The source grid of a gridded dataset';
COMMENT ON TABLE cache.cell_split IS 'A source grid cut by one set of regions';
COMMENT ON COLUMN cache.cell_split.key IS 'SHA-256 of the source grid and the regions';
COMMENT ON TABLE cache.cell_piece IS 'Cell overlaps: what subregions leave of those cells that touch a region';
COMMENT ON COLUMN cache.cell_piece.part_id IS 'The subregion that it lies in; 0 outside all regions';
COMMENT ON TABLE core.map_part IS 'Annual mass by subregion, on the grid or off it';
COMMENT ON COLUMN core.map_part.part_id IS 'The subregion';
COMMENT ON COLUMN core.source.site IS 'For shapes, their location; for links and cells, the key of their group';
COMMENT ON TABLE core.choice IS
    'Cross-reference matches: the profile that each set gets in each role.'
    ' Speciation keeps its runners-up, for other mechanisms';
COMMENT ON TABLE core.portion IS 'Source splits: the share of a source that keeps one clock and one set of profiles';
COMMENT ON COLUMN core.portion.part_ids IS 'The subregions that it lies in';
COMMENT ON COLUMN core.portion.factor IS 'By how much a scenario scales it against the source''s other splits';
COMMENT ON TABLE core.link_group IS 'Road links that lie in one subregion and share their traffic profiles';
COMMENT ON COLUMN core.link_group.site IS
    'The group key of their sources: the subregion''s ID, or outside all regions the time zone';
COMMENT ON COLUMN core.link_group.part_id IS 'The subregion that holds their middles';
COMMENT ON TABLE cache.surrogate_part IS 'How much of a proxy each subregion has in each cell';
COMMENT ON COLUMN cache.surrogate_part.part_id IS 'The subregion; for located sources, the number of the shape';
COMMENT ON COLUMN cache.surrogate_part.total IS 'Amount in the whole subregion, in the proxy''s own unit';
COMMENT ON COLUMN cache.day_profile.sites IS 'For each cell, the weather point that it takes its weights from';
COMMENT ON TABLE cache.day_weight IS 'The daily weights of a weather-driven profile at one weather point';
COMMENT ON COLUMN cache.day_weight.site IS 'The weather point, from 0';
"""


def upgrade() -> None:
    _create_factor_tables()
    for table in json.loads(_EARLIER_TABLES.read_text(encoding="utf-8")):
        _give_table_to_releases(table)
    _add_placement()
    _add_adjustments()
    op.execute(_COMMENTS)
    op.execute("DROP FUNCTION IF EXISTS core.part_at, core.kinship")


def _dataset_id() -> sa.Column[Any]:
    owner = sa.ForeignKey("input.dataset.id", ondelete="CASCADE")
    return sa.Column("dataset_id", sa.Integer(), owner, primary_key=True, autoincrement=False, comment="The dataset")


def _create_factor_tables() -> None:
    op.create_table(
        "factor_table",
        _dataset_id(),
        sa.Column(
            "name", sa.Text(), nullable=False, comment="The table's name, which its view in the schema report has too"
        ),
        sa.Column("source", sa.Text(), comment="The publication of a built-in table"),
        schema="input",
        comment="A dataset that is one edition of a factor table, built in or the user's",
    )
    op.create_table(
        "factor_row",
        _dataset_id(),
        sa.Column("line", sa.Integer(), primary_key=True, autoincrement=False, comment="Row number in the file"),
        sa.Column("cells", postgresql.JSONB(), nullable=False, comment="Text, a number or null, by column name"),
        schema="input",
        comment="The rows of the factor tables",
    )


def _give_table_to_releases(table: dict[str, Any]) -> None:
    """Make it a dataset of every release, and of every scenario, that has an input which uses it."""
    connection = op.get_bind()
    releases = connection.execute(sa.text(_RELEASES_WITH_KINDS), {"kinds": table["kinds"]}).scalars().all()
    if not releases:
        return
    rows = json.dumps([dict(zip(table["columns"], row, strict=True)) for row in table["rows"]])
    parameters = {
        "key": hashlib.sha256(f"{table['name']} {rows}".encode()).hexdigest(),
        "name": table["name"],
        "source": table["source"],
        "first_line": table["first_line"],
        "rows": rows,
        "releases": list(releases),
    }
    connection.execute(sa.text(_ADD_TABLE), parameters)


def _add_placement() -> None:
    comment = "How it is put on the map: by a proxy, or at a point, shape, link or cell"
    op.add_column("source", sa.Column("placement", sa.Text(), comment=comment), schema="core")
    op.execute(_FILL_PLACEMENT)
    op.alter_column("source", "placement", nullable=False, schema="core")
    known = "placement IN ('proxy', 'point', 'shape', 'link', 'cell')"
    op.create_check_constraint("source_placement_known", "source", known, schema="core")


def _add_adjustments() -> None:
    op.create_table(
        "adjustment",
        _dataset_id(),
        sa.Column("name", sa.Text(), primary_key=True, comment="Its ID, made from its values"),
        sa.Column("first_day", sa.Date(), nullable=False, comment="The first local day that it applies to"),
        sa.Column("last_day", sa.Date(), nullable=False, comment="The last such day"),
        sa.Column("factor", sa.Double(), nullable=False, comment="What to multiply by"),
        schema="input",
        comment="Dated adjustments, which assignments give to sources",
    )
    op.execute(_FILL_ADJUSTMENTS)
