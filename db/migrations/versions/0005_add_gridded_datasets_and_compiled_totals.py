"""Add gridded datasets and compiled totals"""

import sqlalchemy as sa
from alembic import op
from geoalchemy2 import Geometry
from sqlalchemy.dialects import postgresql

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "cell_piece",
        sa.Column(
            "split_id", sa.Integer(), nullable=False, comment="The cache.cell_split; not a foreign key, for speed"
        ),
        sa.Column("cell", sa.Integer(), nullable=False, comment="The cell"),
        sa.Column("part_id", sa.Integer(), nullable=False, comment="The part that it lies in; 0 outside all regions"),
        sa.Column(
            "number",
            sa.Integer(),
            nullable=False,
            comment="The cell's own number if it is whole, else one above all cells",
        ),
        sa.Column("share", sa.Double(), nullable=False, comment="Its share of the cell's area"),
        sa.Column(
            "geom",
            Geometry(srid=4326, dimension=2, spatial_index=False, from_text="ST_GeomFromEWKT", name="geometry"),
            nullable=True,
            comment="Its outline; null if it is the whole cell",
        ),
        sa.PrimaryKeyConstraint("split_id", "cell", "part_id"),
        schema="cache",
        comment="The pieces of those cells that touch a region",
    )
    op.create_table(
        "cell_split",
        sa.Column(
            "id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="Number given by the database"
        ),
        sa.Column("key", sa.Text(), nullable=False, comment="SHA-256 of the lattice and the regions"),
        sa.Column("geography_id", sa.Integer(), nullable=False, comment="The regions"),
        sa.ForeignKeyConstraint(["geography_id"], ["core.geography.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("key"),
        schema="cache",
        comment="A lattice cut by one set of regions",
    )
    op.create_index(
        op.f("ix_cache_cell_split_geography_id"), "cell_split", ["geography_id"], unique=False, schema="cache"
    )
    op.create_table(
        "natural_field",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column("key", sa.Text(), nullable=False, comment="SHA-256 of the weather and the year"),
        sa.Column("sector", sa.Text(), nullable=True, comment="GNFR, NFR or SNAP code; null for a map"),
        sa.Column("category", sa.Text(), nullable=True, comment="What it is reported under, or the map's name"),
        sa.Column("pollutant", sa.Text(), nullable=True, comment="Standard pollutant name; null for a map"),
        sa.Column("country", sa.Text(), nullable=True, comment="The country or sea that the file gives it to"),
        sa.Column(
            "step", sa.Integer(), nullable=True, comment="Month or day of the year, from 1; null for the whole year"
        ),
        sa.Column(
            "bottom_m",
            sa.Double(),
            nullable=True,
            comment="Lowest height of emission; null to follow the vertical profile",
        ),
        sa.Column("top_m", sa.Double(), nullable=True, comment="Highest height of emission"),
        sa.Column(
            "cells",
            postgresql.ARRAY(sa.Integer()),
            nullable=False,
            comment="Rising cell numbers, row * columns + column, with row 0 in the south",
        ),
        sa.Column(
            "amounts",
            postgresql.ARRAY(sa.Double()),
            nullable=False,
            comment="Kilograms in each of those cells, or the map's values",
        ),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["sector"],
            ["input.sector.code"],
        ),
        schema="core",
        comment="The annual mass of natural sources under some weather, which releases share",
    )
    op.create_index(
        op.f("ix_core_natural_field_dataset_id"), "natural_field", ["dataset_id"], unique=False, schema="core"
    )
    op.create_index(op.f("ix_core_natural_field_sector"), "natural_field", ["sector"], unique=False, schema="core")
    op.create_table(
        "beyond_window",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset"),
        sa.Column("sector", sa.Text(), nullable=False, comment="GNFR, NFR or SNAP code"),
        sa.Column("pollutant", sa.Text(), nullable=False, comment="Standard pollutant name"),
        sa.Column("mass_kg", sa.Double(), nullable=False, comment="Mass per year"),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["sector"],
            ["input.sector.code"],
        ),
        schema="input",
        comment="Mass of a gridded file that was not loaded",
    )
    op.create_index(
        op.f("ix_input_beyond_window_dataset_id"), "beyond_window", ["dataset_id"], unique=False, schema="input"
    )
    op.create_index(op.f("ix_input_beyond_window_sector"), "beyond_window", ["sector"], unique=False, schema="input")
    op.create_table(
        "driver",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column("region", sa.Text(), nullable=False, comment="Region code as written"),
        sa.Column("year", sa.Integer(), nullable=False, comment="Year"),
        sa.Column("sector", sa.Text(), nullable=False, comment="GNFR, NFR or SNAP code"),
        sa.Column("pollutant", sa.Text(), nullable=True, comment="Standard pollutant name; null for all"),
        sa.Column("amount", sa.Double(), nullable=False, comment="In any unit"),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["sector"],
            ["input.sector.code"],
        ),
        schema="input",
        comment="Series, such as fuel use, whose trend extrapolates totals",
    )
    op.create_index(op.f("ix_input_driver_dataset_id"), "driver", ["dataset_id"], unique=False, schema="input")
    op.create_index(op.f("ix_input_driver_sector"), "driver", ["sector"], unique=False, schema="input")
    op.create_table(
        "field",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column("sector", sa.Text(), nullable=True, comment="GNFR, NFR or SNAP code; null for a map"),
        sa.Column("category", sa.Text(), nullable=True, comment="What it is reported under, or the map's name"),
        sa.Column("pollutant", sa.Text(), nullable=True, comment="Standard pollutant name; null for a map"),
        sa.Column("country", sa.Text(), nullable=True, comment="The country or sea that the file gives it to"),
        sa.Column(
            "step", sa.Integer(), nullable=True, comment="Month or day of the year, from 1; null for the whole year"
        ),
        sa.Column(
            "bottom_m",
            sa.Double(),
            nullable=True,
            comment="Lowest height of emission; null to follow the vertical profile",
        ),
        sa.Column("top_m", sa.Double(), nullable=True, comment="Highest height of emission"),
        sa.Column(
            "cells",
            postgresql.ARRAY(sa.Integer()),
            nullable=False,
            comment="Rising cell numbers, row * columns + column, with row 0 in the south",
        ),
        sa.Column(
            "amounts",
            postgresql.ARRAY(sa.Double()),
            nullable=False,
            comment="Kilograms in each of those cells, or the map's values",
        ),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["sector"],
            ["input.sector.code"],
        ),
        schema="input",
        comment="Gridded mass and maps, as sparse arrays",
    )
    op.create_index(op.f("ix_input_field_dataset_id"), "field", ["dataset_id"], unique=False, schema="input")
    op.create_index(op.f("ix_input_field_sector"), "field", ["sector"], unique=False, schema="input")
    op.create_table(
        "lattice",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset"),
        sa.Column("lon_edges", postgresql.ARRAY(sa.Double()), nullable=False, comment="Rising longitudes"),
        sa.Column("lat_edges", postgresql.ARRAY(sa.Double()), nullable=False, comment="Rising latitudes"),
        sa.Column("year", sa.Integer(), nullable=True, comment="The year that the file describes, if it says"),
        sa.Column("step_length", sa.Text(), nullable=False, comment="year, month or day"),
        sa.Column(
            "countries",
            postgresql.ARRAY(sa.Text()),
            nullable=True,
            comment="The countries and seas that it names; null if it covers all",
        ),
        sa.Column(
            "window",
            postgresql.ARRAY(sa.Double()),
            nullable=True,
            comment="West, south, east and north of what was loaded; null for all",
        ),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("dataset_id"),
        schema="input",
        comment="The cells of a gridded dataset",
    )
    op.create_table(
        "total",
        sa.Column("release_id", sa.Integer(), nullable=False, comment="The release that this belongs to"),
        sa.Column(
            "file",
            sa.Text(),
            nullable=False,
            comment="The file of the value, or of the one that it was extrapolated from",
        ),
        sa.Column("line", sa.Integer(), nullable=False, comment="Its row"),
        sa.Column("region", sa.Text(), nullable=False, comment="Region code"),
        sa.Column("sector", sa.Text(), nullable=False, comment="GNFR, NFR or SNAP code"),
        sa.Column("category", sa.Text(), nullable=True, comment="The user's own subdivision of the sector"),
        sa.Column("pollutant", sa.Text(), nullable=False, comment="Standard pollutant name"),
        sa.Column("mass_kg", sa.Double(), nullable=False, comment="Mass per year"),
        sa.Column("origin", sa.Text(), nullable=False, comment="reported, filled, replaced or extrapolated"),
        sa.Column("base_year", sa.Integer(), nullable=True, comment="The year that it was extrapolated from"),
        sa.Column("factor", sa.Double(), nullable=True, comment="By how much; null where no trend was found"),
        sa.Column("trend_file", sa.Text(), nullable=True, comment="The file of that trend"),
        sa.ForeignKeyConstraint(["release_id"], ["core.release.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["sector"],
            ["input.sector.code"],
        ),
        schema="core",
        comment="The totals of a release's year, each with its origin",
    )
    op.create_index(op.f("ix_core_total_release_id"), "total", ["release_id"], unique=False, schema="core")
    op.create_index(op.f("ix_core_total_sector"), "total", ["sector"], unique=False, schema="core")
    # These arrays are large and hardly compress.
    op.execute("ALTER TABLE input.field ALTER cells SET STORAGE EXTERNAL, ALTER amounts SET STORAGE EXTERNAL")
