"""Add scenarios and stored maps"""

import sqlalchemy as sa
from alembic import op
from geoalchemy2 import Geometry
from sqlalchemy.dialects import postgresql

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "map",
        sa.Column(
            "id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="Number given by the database"
        ),
        sa.Column("release_id", sa.Integer(), nullable=False, comment="The release that this belongs to"),
        sa.Column("job", sa.Text(), nullable=False, comment="The job's name"),
        sa.Column(
            "grid",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=False,
            comment="What the SQL functions need to find a cell",
        ),
        sa.ForeignKeyConstraint(["release_id"], ["core.release.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id"),
        schema="core",
        comment="One release on one job's grid",
    )
    op.create_index(op.f("ix_core_map_release_id"), "map", ["release_id"], unique=False, schema="core")
    op.create_table(
        "piece",
        sa.Column("path", sa.Text(), nullable=False, comment="The file"),
        sa.Column("release_id", sa.Integer(), nullable=False, comment="The release that this belongs to"),
        sa.Column("key", sa.Text(), nullable=False, comment="SHA-256 of the release, the job and the file's hours"),
        sa.Column(
            "record",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=False,
            comment="Its files with their sizes and times, and its mass",
        ),
        sa.ForeignKeyConstraint(["release_id"], ["core.release.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("path"),
        schema="core",
        comment="The last write of each output file, by which a job resumes",
    )
    op.create_index(op.f("ix_core_piece_release_id"), "piece", ["release_id"], unique=False, schema="core")
    op.create_table(
        "release_event",
        sa.Column(
            "id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="Number given by the database"
        ),
        sa.Column("release_id", sa.Integer(), nullable=False, comment="The release that this belongs to"),
        sa.Column("event", sa.Text(), nullable=False, comment="published, held or withdrawn"),
        sa.Column("reason", sa.Text(), nullable=True, comment="Why it was held"),
        sa.Column(
            "happened_at", sa.DateTime(timezone=True), server_default=sa.text("now()"), nullable=False, comment="When"
        ),
        sa.ForeignKeyConstraint(["release_id"], ["core.release.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id"),
        schema="core",
        comment="When releases were published, held back or withdrawn",
    )
    op.create_index(
        op.f("ix_core_release_event_release_id"), "release_event", ["release_id"], unique=False, schema="core"
    )
    op.create_table(
        "map_cell",
        sa.Column("map_id", sa.Integer(), nullable=False, comment="The map"),
        sa.Column("cell", sa.Integer(), nullable=False, comment="row * nx + column"),
        sa.Column("col", sa.Integer(), nullable=False, comment="Column, from 0 in the west"),
        sa.Column("row", sa.Integer(), nullable=False, comment="Row, from 0 in the south"),
        sa.Column(
            "geom",
            Geometry(
                geometry_type="POLYGON",
                srid=4326,
                dimension=2,
                spatial_index=False,
                from_text="ST_GeomFromEWKT",
                name="geometry",
                nullable=False,
            ),
            nullable=False,
            comment="Its outline",
        ),
        sa.ForeignKeyConstraint(["map_id"], ["core.map.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("map_id", "cell"),
        schema="core",
        comment="The cells that have mass",
    )
    op.create_index("ix_core_map_cell_geom", "map_cell", ["geom"], unique=False, schema="core", postgresql_using="gist")
    op.create_table(
        "map_field",
        sa.Column("map_id", sa.Integer(), nullable=False, comment="The map"),
        sa.Column("pollutant", sa.Text(), nullable=False, comment="Standard pollutant name"),
        sa.Column("position", sa.Integer(), nullable=False, comment="From 1"),
        sa.Column("sector", sa.Text(), nullable=False, comment="GNFR letter"),
        sa.Column(
            "pattern",
            sa.Integer(),
            nullable=True,
            comment="Its core.map_pattern; null where the hours depend on more than profiles",
        ),
        sa.ForeignKeyConstraint(["map_id"], ["core.map.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("map_id", "pollutant", "position"),
        schema="core",
        comment="What each position of core.map_mass holds",
    )
    op.create_table(
        "map_mass",
        sa.Column("map_id", sa.Integer(), nullable=False, comment="The map"),
        sa.Column("pollutant", sa.Text(), nullable=False, comment="Standard pollutant name"),
        sa.Column("cell", sa.Integer(), nullable=False, comment="The cell"),
        sa.Column("total_kg", sa.Double(), nullable=False, comment="Of all sectors"),
        sa.Column(
            "mass_kg",
            postgresql.ARRAY(sa.Double()),
            nullable=False,
            comment="One value for each position of core.map_field",
        ),
        sa.ForeignKeyConstraint(["map_id"], ["core.map.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("map_id", "pollutant", "cell"),
        schema="core",
        comment="Annual mass by cell",
    )
    op.create_table(
        "map_part",
        sa.Column("map_id", sa.Integer(), nullable=False, comment="The map"),
        sa.Column("part_id", sa.Integer(), nullable=False, comment="The part"),
        sa.Column("sector", sa.Text(), nullable=False, comment="GNFR letter"),
        sa.Column("pollutant", sa.Text(), nullable=False, comment="Standard pollutant name"),
        sa.Column("pattern", sa.Integer(), nullable=True, comment="As in core.map_field"),
        sa.Column("mass_kg", sa.Double(), nullable=False, comment="Mass per year"),
        sa.ForeignKeyConstraint(["map_id"], ["core.map.id"], ondelete="CASCADE"),
        schema="core",
        comment="Annual mass by part of a region, on the grid or off it",
    )
    op.create_index(op.f("ix_core_map_part_map_id"), "map_part", ["map_id"], unique=False, schema="core")
    op.create_table(
        "map_pattern",
        sa.Column("map_id", sa.Integer(), nullable=False, comment="The map"),
        sa.Column("pattern", sa.Integer(), nullable=False, comment="Counts within the map"),
        sa.Column(
            "shares", postgresql.ARRAY(sa.Double()), nullable=False, comment="For each UTC hour of the inventory's year"
        ),
        sa.ForeignKeyConstraint(["map_id"], ["core.map.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("map_id", "pattern"),
        schema="core",
        comment="The hourly shares of the sources whose profiles are the same everywhere",
    )
    op.add_column(
        "part",
        sa.Column(
            "polygons",
            postgresql.ARRAY(sa.Integer()),
            nullable=True,
            comment="In a scenario, the rules whose polygons hold it",
        ),
        schema="core",
    )
    op.add_column(
        "portion",
        sa.Column(
            "factor",
            sa.Double(),
            nullable=True,
            comment="By how much a scenario scales it against the source's other portions",
        ),
        schema="core",
    )
    op.add_column(
        "release",
        sa.Column(
            "scenario",
            sa.Text(),
            nullable=True,
            comment="For a scenario, its name; it has the number of the release that it changes",
        ),
        schema="core",
    )
    op.add_column(
        "release",
        sa.Column(
            "settings",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=True,
            comment="The project's [inventory], and a scenario's rules",
        ),
        schema="core",
    )
    op.create_index(
        "release_number",
        "release",
        ["inventory", "number"],
        unique=True,
        schema="core",
        postgresql_where=sa.text("scenario IS NULL"),
    )
    op.add_column(
        "dataset", sa.Column("digest", sa.Text(), nullable=True, comment="SHA-256 of its file alone"), schema="input"
    )
