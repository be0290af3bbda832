"""Create the schema"""

import sqlalchemy as sa
from alembic import op
from geoalchemy2 import Geometry
from sqlalchemy.dialects import postgresql

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.execute("CREATE SCHEMA input; CREATE SCHEMA cache; CREATE SCHEMA report")
    op.create_table(
        "geography",
        sa.Column(
            "id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="Number given by the database"
        ),
        sa.Column("key", sa.Text(), nullable=False, comment="SHA-256 of the datasets' keys"),
        sa.Column(
            "notes", postgresql.ARRAY(sa.Text()), nullable=False, comment="What was inferred, as [level, text] pairs"
        ),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("key"),
        schema="core",
        comment="A set of region datasets joined into one tree. Releases with the same regions share it",
    )
    op.create_table(
        "program",
        sa.Column("key", sa.Text(), nullable=False, comment="SHA-256 of their SQL"),
        sa.PrimaryKeyConstraint("key"),
        schema="core",
        comment="Which edition of the views and functions is installed",
    )
    op.create_table(
        "dataset",
        sa.Column(
            "id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="Number given by the database"
        ),
        sa.Column("key", sa.Text(), nullable=False, comment="SHA-256 of content, options and reader version"),
        sa.Column("kind", sa.Text(), nullable=False, comment="The kind of input, or builtin"),
        sa.Column(
            "options",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=False,
            comment="Reading options from the project file",
        ),
        sa.Column(
            "notes",
            postgresql.ARRAY(sa.Text()),
            nullable=False,
            comment="What the reader reported, as [level, text] pairs",
        ),
        sa.Column(
            "loaded_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
            comment="When it was read",
        ),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("key"),
        schema="input",
        comment="One loaded file, identified by its content and its reading options",
    )
    op.create_table(
        "sector",
        sa.Column("code", sa.Text(), nullable=False, comment="Standard spelling, such as A, 1A1a or SNAP010101"),
        sa.Column("name", sa.Text(), nullable=False, comment="What it covers"),
        sa.Column("gnfr", sa.Text(), nullable=False, comment="Letter of its GNFR sector"),
        sa.Column("lineage", postgresql.ARRAY(sa.Text()), nullable=False, comment="The code, then its parents"),
        sa.Column("memo", sa.Boolean(), nullable=False, comment="True where it lies outside the national total"),
        sa.PrimaryKeyConstraint("code"),
        schema="input",
        comment="The sector tree: GNFR sectors, with NFR and SNAP codes beneath them",
    )
    op.create_table(
        "surrogate",
        sa.Column(
            "id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="Number given by the database"
        ),
        sa.Column("key", sa.Text(), nullable=False, comment="SHA-256 of the content of grid, regions and proxy"),
        sa.Column("geography_id", sa.Integer(), nullable=False, comment="The regions"),
        sa.Column("dataset_id", sa.Integer(), nullable=True, comment="The proxy; null for area"),
        sa.Column(
            "grid", postgresql.JSONB(astext_type=sa.Text()), nullable=False, comment="The grid's projection and cells"
        ),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["geography_id"], ["core.geography.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("key"),
        schema="cache",
        comment="One proxy dataset, cut by regions and by the cells of one grid",
    )
    op.create_index(op.f("ix_cache_surrogate_dataset_id"), "surrogate", ["dataset_id"], unique=False, schema="cache")
    op.create_index(
        op.f("ix_cache_surrogate_geography_id"), "surrogate", ["geography_id"], unique=False, schema="cache"
    )
    op.create_table(
        "part",
        sa.Column(
            "id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="Number given by the database"
        ),
        sa.Column("geography_id", sa.Integer(), nullable=False, comment="The tree"),
        sa.Column("region", sa.Text(), nullable=False, comment="The finest region that holds it"),
        sa.Column("lineage", postgresql.ARRAY(sa.Text()), nullable=False, comment="That region, then its parents"),
        sa.Column("timezone", sa.Text(), nullable=False, comment="IANA time zone"),
        sa.Column(
            "calendar", sa.Text(), nullable=True, comment="Country or subdivision whose public holidays it keeps"
        ),
        sa.Column(
            "sliver",
            sa.Boolean(),
            nullable=False,
            comment="True where it is only a mismatch between a parent's outline and its children's",
        ),
        sa.Column(
            "geom",
            Geometry(
                geometry_type="MULTIPOLYGON",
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
        sa.ForeignKeyConstraint(["geography_id"], ["core.geography.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id"),
        schema="core",
        comment="The pieces that regions are made of: each lies in one finest region and one time zone",
    )
    op.create_index(op.f("ix_core_part_geography_id"), "part", ["geography_id"], unique=False, schema="core")
    op.create_table(
        "region",
        sa.Column("geography_id", sa.Integer(), nullable=False, comment="The tree"),
        sa.Column("code", sa.Text(), nullable=False, comment="The region's code"),
        sa.Column("name", sa.Text(), nullable=True, comment="Its name"),
        sa.Column("country", sa.Text(), nullable=True, comment="ISO 3166 two-letter code"),
        sa.Column("lineage", postgresql.ARRAY(sa.Text()), nullable=False, comment="The code, then its parents"),
        sa.Column(
            "geom",
            Geometry(
                geometry_type="MULTIPOLYGON",
                srid=4326,
                dimension=2,
                spatial_index=False,
                from_text="ST_GeomFromEWKT",
                name="geometry",
                nullable=False,
            ),
            nullable=False,
            comment="Its outline, joined with its children's",
        ),
        sa.ForeignKeyConstraint(["geography_id"], ["core.geography.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("geography_id", "code"),
        schema="core",
        comment="Regions with their place in the tree",
    )
    op.create_table(
        "release",
        sa.Column(
            "id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="Number given by the database"
        ),
        sa.Column("inventory", sa.Text(), nullable=False, comment="The inventory's name"),
        sa.Column("number", sa.Integer(), nullable=False, comment="Counts from 1 within the inventory"),
        sa.Column("key", sa.Text(), nullable=False, comment="SHA-256 of its datasets and settings"),
        sa.Column("year", sa.Integer(), nullable=False, comment="The year that its annual masses describe"),
        sa.Column("holidays", sa.Boolean(), nullable=False, comment="Whether public holidays count as Sundays"),
        sa.Column("geography_id", sa.Integer(), nullable=False, comment="Its regions"),
        sa.Column(
            "notes",
            postgresql.ARRAY(sa.Text()),
            nullable=False,
            comment="What the load reported, as [level, text] pairs",
        ),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
            comment="When it was loaded",
        ),
        sa.ForeignKeyConstraint(
            ["geography_id"],
            ["core.geography.id"],
        ),
        sa.PrimaryKeyConstraint("id"),
        schema="core",
        comment="A numbered set of datasets for an inventory",
    )
    op.create_index(op.f("ix_core_release_geography_id"), "release", ["geography_id"], unique=False, schema="core")
    op.create_table(
        "assignment",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column(
            "tier",
            sa.Integer(),
            nullable=False,
            comment="0 built in, 1 implied by an input, 2 from an assignments table",
        ),
        sa.Column("sector", sa.Text(), nullable=True, comment="Sector, or null for any"),
        sa.Column("category", sa.Text(), nullable=True, comment="Category in lower case, or null for any"),
        sa.Column("region", sa.Text(), nullable=True, comment="Region code as written, or null for any"),
        sa.Column("pollutant", sa.Text(), nullable=True, comment="Pollutant, or null for any"),
        sa.Column("role", sa.Text(), nullable=False, comment="proxy, month, week, day, hour, vertical or speciation"),
        sa.Column("profile", sa.Text(), nullable=False, comment="Profile ID, or a proxy rule"),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["sector"],
            ["input.sector.code"],
        ),
        schema="input",
        comment="The cross-reference as written: one row per filled value column",
    )
    op.create_index(op.f("ix_input_assignment_dataset_id"), "assignment", ["dataset_id"], unique=False, schema="input")
    op.create_index(op.f("ix_input_assignment_sector"), "assignment", ["sector"], unique=False, schema="input")
    op.create_table(
        "composition",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column("name", sa.Text(), nullable=False, comment="Profile ID"),
        sa.Column("pollutant", sa.Text(), nullable=False, comment="Standard pollutant name; PMC is PM10 less PM2.5"),
        sa.Column(
            "compound", sa.Text(), nullable=False, comment="Compound, group or particle component, in lower case"
        ),
        sa.Column("fraction", sa.Double(), nullable=False, comment="Share of the pollutant's mass"),
        sa.CheckConstraint("fraction >= 0", name="composition_not_negative"),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        schema="input",
        comment="Speciation profiles, as mass fractions that serve any mechanism with a mapping",
    )
    op.create_index(
        op.f("ix_input_composition_dataset_id"), "composition", ["dataset_id"], unique=False, schema="input"
    )
    op.create_table(
        "compound",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column(
            "compound", sa.Text(), nullable=False, comment="Compound, group or particle component, in lower case"
        ),
        sa.Column("molar_mass_g", sa.Double(), nullable=True, comment="Grams per mole; null for particles"),
        sa.Column(
            "lumped_into",
            sa.Text(),
            nullable=True,
            comment="The group that stands for it where a mechanism does not map it",
        ),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        schema="input",
        comment="What compositions are made of",
    )
    op.create_index(op.f("ix_input_compound_dataset_id"), "compound", ["dataset_id"], unique=False, schema="input")
    op.create_table(
        "facility",
        sa.Column(
            "id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="Number given by the database"
        ),
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column("facility", sa.Text(), nullable=False, comment="The facility's ID in its file"),
        sa.Column("name", sa.Text(), nullable=True, comment="Its name"),
        sa.Column(
            "region", sa.Text(), nullable=True, comment="Region or country that it belongs to, where the file says"
        ),
        sa.Column("year", sa.Integer(), nullable=True, comment="Year, or null for the inventory's"),
        sa.Column("sector", sa.Text(), nullable=False, comment="GNFR, NFR or SNAP code"),
        sa.Column("category", sa.Text(), nullable=True, comment="The user's own subdivision of the sector"),
        sa.Column("pollutant", sa.Text(), nullable=False, comment="Standard pollutant name"),
        sa.Column("mass_kg", sa.Double(), nullable=False, comment="Mass per year as reported"),
        sa.Column("stack_height_m", sa.Double(), nullable=True, comment="Height above ground"),
        sa.Column("stack_diameter_m", sa.Double(), nullable=True, comment="Inner diameter at the top"),
        sa.Column("exit_velocity_m_s", sa.Double(), nullable=True, comment="Speed of the flue gas"),
        sa.Column("exit_temperature_k", sa.Double(), nullable=True, comment="Temperature of the flue gas"),
        sa.Column(
            "profiles", postgresql.JSONB(astext_type=sa.Text()), nullable=False, comment="Its own profile IDs, by role"
        ),
        sa.Column(
            "snap_km", sa.Double(), nullable=False, comment="How far outside a region it may lie and still belong to it"
        ),
        sa.Column(
            "geom",
            Geometry(
                geometry_type="POINT",
                srid=4326,
                dimension=2,
                spatial_index=False,
                from_text="ST_GeomFromEWKT",
                name="geometry",
                nullable=False,
            ),
            nullable=False,
            comment="Its position",
        ),
        sa.CheckConstraint("mass_kg >= 0", name="facility_mass_not_negative"),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["sector"],
            ["input.sector.code"],
        ),
        sa.PrimaryKeyConstraint("id"),
        schema="input",
        comment="Point sources: one row per facility, sector and pollutant",
    )
    op.create_index(op.f("ix_input_facility_dataset_id"), "facility", ["dataset_id"], unique=False, schema="input")
    op.create_index(op.f("ix_input_facility_sector"), "facility", ["sector"], unique=False, schema="input")
    op.create_table(
        "height_band",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column("name", sa.Text(), nullable=False, comment="Profile ID"),
        sa.Column("bottom_m", sa.Double(), nullable=False, comment="Bottom of the band, above ground"),
        sa.Column("top_m", sa.Double(), nullable=False, comment="Top of the band"),
        sa.Column("share", sa.Double(), nullable=False, comment="Share of the profile's mass"),
        sa.CheckConstraint("0 <= bottom_m AND bottom_m <= top_m AND share >= 0", name="height_band_in_order"),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        schema="input",
        comment="Vertical profiles",
    )
    op.create_index(
        op.f("ix_input_height_band_dataset_id"), "height_band", ["dataset_id"], unique=False, schema="input"
    )
    op.create_table(
        "proxy",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset"),
        sa.Column("name", sa.Text(), nullable=False, comment="The name that assignments use"),
        sa.Column("shape", sa.Text(), nullable=False, comment="pixels, points, lines or polygons"),
        sa.Column(
            "crs",
            sa.Text(),
            nullable=True,
            comment="A raster's coordinate system as WKT; null for longitude and latitude",
        ),
        sa.Column(
            "per_area",
            sa.Boolean(),
            nullable=False,
            comment="True where a pixel's weight counts per unit of its true area",
        ),
        sa.Column(
            "snap_km",
            sa.Double(),
            nullable=False,
            comment="How far outside a region a point may lie and still belong to it",
        ),
        sa.CheckConstraint("shape IN ('pixels', 'points', 'lines', 'polygons')", name="proxy_shape_known"),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("dataset_id", "name"),
        schema="input",
        comment="A dataset that spreads emissions in space. Datasets of one name add up",
    )
    op.create_table(
        "proxy_feature",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column(
            "weight",
            sa.Double(),
            nullable=False,
            comment="Amount per point, per metre of line, or per square metre of polygon",
        ),
        sa.Column(
            "geom",
            Geometry(
                srid=4326,
                dimension=2,
                spatial_index=False,
                from_text="ST_GeomFromEWKT",
                name="geometry",
                nullable=False,
            ),
            nullable=False,
            comment="Its shape",
        ),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        schema="input",
        comment="Points, lines and polygons of proxies",
    )
    op.create_index(
        op.f("ix_input_proxy_feature_dataset_id"), "proxy_feature", ["dataset_id"], unique=False, schema="input"
    )
    op.create_table(
        "proxy_tile",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this tile"),
        sa.Column(
            "affine",
            postgresql.ARRAY(sa.Double()),
            nullable=False,
            comment="a to f: x = a col + b row + c and y = d col + e row + f, at a pixel's first corner",
        ),
        sa.Column("cols", postgresql.ARRAY(sa.Integer()), nullable=False, comment="Each pixel's column in the tile"),
        sa.Column("rows", postgresql.ARRAY(sa.Integer()), nullable=False, comment="Each pixel's row in the tile"),
        sa.Column("weights", postgresql.ARRAY(sa.Double()), nullable=False, comment="Each pixel's weight"),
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
            comment="A box that holds the tile",
        ),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        schema="input",
        comment="Raster proxies in tiles, with only the pixels above zero",
    )
    op.create_index(op.f("ix_input_proxy_tile_dataset_id"), "proxy_tile", ["dataset_id"], unique=False, schema="input")
    op.create_table(
        "region",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column("code", sa.Text(), nullable=False, comment="The region's code"),
        sa.Column("name", sa.Text(), nullable=True, comment="Its name"),
        sa.Column("parent", sa.Text(), nullable=True, comment="Code of the region that it is part of"),
        sa.Column(
            "parent_stated",
            sa.Boolean(),
            nullable=False,
            comment="False where the file has no parent column, so that the map decides",
        ),
        sa.Column("country", sa.Text(), nullable=True, comment="ISO 3166 two-letter code"),
        sa.Column("subdivision", sa.Text(), nullable=True, comment="ISO 3166-2 code, for regional holidays"),
        sa.Column("timezone", sa.Text(), nullable=True, comment="IANA time zone"),
        sa.Column(
            "geom",
            Geometry(
                geometry_type="MULTIPOLYGON",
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
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        schema="input",
        comment="Regions as their files give them",
    )
    op.create_index(op.f("ix_input_region_dataset_id"), "region", ["dataset_id"], unique=False, schema="input")
    op.create_table(
        "speciation_factor",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column("name", sa.Text(), nullable=False, comment="Profile ID"),
        sa.Column("mechanism", sa.Text(), nullable=False, comment="Chemical mechanism"),
        sa.Column("pollutant", sa.Text(), nullable=False, comment="Standard pollutant name; PMC is PM10 less PM2.5"),
        sa.Column("species", sa.Text(), nullable=False, comment="Model species"),
        sa.Column("factor", sa.Double(), nullable=False, comment="Amount of the species per gram of pollutant"),
        sa.Column("unit", sa.Text(), nullable=False, comment="Unit of that amount: mol or g"),
        sa.CheckConstraint("factor >= 0 AND unit IN ('mol', 'g')", name="speciation_factor_usable"),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        schema="input",
        comment="Speciation profiles, as ready-made factors for one mechanism",
    )
    op.create_index(
        op.f("ix_input_speciation_factor_dataset_id"), "speciation_factor", ["dataset_id"], unique=False, schema="input"
    )
    op.create_table(
        "species_mapping",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column("mechanism", sa.Text(), nullable=False, comment="Chemical mechanism"),
        sa.Column(
            "compound", sa.Text(), nullable=False, comment="Compound, group or particle component, in lower case"
        ),
        sa.Column("species", sa.Text(), nullable=False, comment="Model species"),
        sa.Column("factor", sa.Double(), nullable=False, comment="Moles per mole, or grams per gram"),
        sa.Column("unit", sa.Text(), nullable=False, comment="Unit of the species: mol or g"),
        sa.CheckConstraint("factor >= 0 AND unit IN ('mol', 'g')", name="species_mapping_usable"),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        schema="input",
        comment="How compounds become the species of a mechanism",
    )
    op.create_index(
        op.f("ix_input_species_mapping_dataset_id"), "species_mapping", ["dataset_id"], unique=False, schema="input"
    )
    op.create_table(
        "time_profile",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column("role", sa.Text(), nullable=False, comment="month, week or hour"),
        sa.Column("name", sa.Text(), nullable=False, comment="Profile ID"),
        sa.Column(
            "weights",
            postgresql.ARRAY(sa.Double()),
            nullable=False,
            comment="On any scale, from January, Monday or 00:00-01:00",
        ),
        sa.Column("standard_time", sa.Boolean(), nullable=False, comment="True where the profile ignores summer time"),
        sa.CheckConstraint("0 <= ALL (weights) AND 0 < ANY (weights)", name="time_profile_not_negative"),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        schema="input",
        comment="Month, week and hour profiles",
    )
    op.create_index(
        op.f("ix_input_time_profile_dataset_id"), "time_profile", ["dataset_id"], unique=False, schema="input"
    )
    op.create_table(
        "total",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column("region", sa.Text(), nullable=False, comment="Region code as written"),
        sa.Column("year", sa.Integer(), nullable=True, comment="Year, or null for the inventory's"),
        sa.Column("sector", sa.Text(), nullable=False, comment="GNFR, NFR or SNAP code"),
        sa.Column("category", sa.Text(), nullable=True, comment="The user's own subdivision of the sector"),
        sa.Column("pollutant", sa.Text(), nullable=False, comment="Standard pollutant name"),
        sa.Column("mass_kg", sa.Double(), nullable=True, comment="Mass per year; NOx as NO2 and SOx as SO2"),
        sa.Column("notation", sa.Text(), nullable=True, comment="Notation key given in place of a number"),
        sa.CheckConstraint("(mass_kg IS NULL) <> (notation IS NULL)", name="total_is_mass_or_key"),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["sector"],
            ["input.sector.code"],
        ),
        schema="input",
        comment="Reported annual totals, of every year in the file",
    )
    op.create_index(op.f("ix_input_total_dataset_id"), "total", ["dataset_id"], unique=False, schema="input")
    op.create_index(op.f("ix_input_total_sector"), "total", ["sector"], unique=False, schema="input")
    op.create_table(
        "surrogate_part",
        sa.Column("surrogate_id", sa.Integer(), nullable=False, comment="The surrogate"),
        sa.Column("part_id", sa.Integer(), nullable=False, comment="The part"),
        sa.Column("total", sa.Double(), nullable=False, comment="Amount in the whole part, in the proxy's own unit"),
        sa.Column(
            "selected",
            sa.Double(),
            nullable=False,
            comment="Amount within the job's polygon; the total where there is none",
        ),
        sa.Column("outside", sa.Double(), nullable=False, comment="Selected amount that lies outside the grid"),
        sa.Column(
            "cells",
            postgresql.ARRAY(sa.Integer()),
            nullable=False,
            comment="Cell numbers, row * nx + column, with row 0 in the south",
        ),
        sa.Column(
            "amounts", postgresql.ARRAY(sa.Double()), nullable=False, comment="Selected amount in each of those cells"
        ),
        sa.ForeignKeyConstraint(["part_id"], ["core.part.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["surrogate_id"], ["cache.surrogate.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("surrogate_id", "part_id"),
        schema="cache",
        comment="How much of a proxy each part of a region has in each cell",
    )
    op.create_table(
        "inventory",
        sa.Column("name", sa.Text(), nullable=False, comment="From the project file"),
        sa.Column("release_id", sa.Integer(), nullable=False, comment="The release that the report views show"),
        sa.ForeignKeyConstraint(
            ["release_id"],
            ["core.release.id"],
        ),
        sa.PrimaryKeyConstraint("name"),
        schema="core",
        comment="Inventories and their current releases",
    )
    op.create_index(op.f("ix_core_inventory_release_id"), "inventory", ["release_id"], unique=False, schema="core")
    op.create_table(
        "profile",
        sa.Column("release_id", sa.Integer(), nullable=False, comment="The release that this belongs to"),
        sa.Column("role", sa.Text(), nullable=False, comment="proxy, month, week, day, hour, vertical or speciation"),
        sa.Column("name", sa.Text(), nullable=False, comment="Profile ID, or a proxy rule"),
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="Where it is defined"),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["input.dataset.id"],
        ),
        sa.ForeignKeyConstraint(["release_id"], ["core.release.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("release_id", "role", "name"),
        schema="core",
        comment="Every profile and proxy rule that a release can assign",
    )
    op.create_index(op.f("ix_core_profile_dataset_id"), "profile", ["dataset_id"], unique=False, schema="core")
    op.create_table(
        "profile_set",
        sa.Column(
            "id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="Number given by the database"
        ),
        sa.Column("release_id", sa.Integer(), nullable=False, comment="The release that this belongs to"),
        sa.Column("sector", sa.Text(), nullable=False, comment="GNFR, NFR or SNAP code"),
        sa.Column("category", sa.Text(), nullable=True, comment="Category in lower case"),
        sa.Column("pollutant", sa.Text(), nullable=False, comment="Standard pollutant name"),
        sa.Column(
            "region", sa.Text(), nullable=True, comment="The finest region that holds them and that a rule names"
        ),
        sa.Column(
            "proxy_region", sa.Text(), nullable=True, comment="The same for the whole total, which one proxy spreads"
        ),
        sa.Column(
            "own", postgresql.JSONB(astext_type=sa.Text()), nullable=False, comment="Their own profile IDs, by role"
        ),
        sa.ForeignKeyConstraint(["release_id"], ["core.release.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["sector"],
            ["input.sector.code"],
        ),
        sa.PrimaryKeyConstraint("id"),
        schema="core",
        comment="Sources that the cross-reference cannot tell apart, and so get the same profiles",
    )
    op.create_index(op.f("ix_core_profile_set_release_id"), "profile_set", ["release_id"], unique=False, schema="core")
    op.create_index(op.f("ix_core_profile_set_sector"), "profile_set", ["sector"], unique=False, schema="core")
    op.create_table(
        "proxy_term",
        sa.Column("release_id", sa.Integer(), nullable=False, comment="The release that this belongs to"),
        sa.Column("rule", sa.Text(), nullable=False, comment="The rule as written"),
        sa.Column("rank", sa.Integer(), nullable=False, comment="0 for the first choice, then the fallbacks"),
        sa.Column("proxy", sa.Text(), nullable=False, comment="A proxy's name, or area"),
        sa.Column("weight", sa.Double(), nullable=False, comment="Its weight in the blend"),
        sa.ForeignKeyConstraint(["release_id"], ["core.release.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("release_id", "rule", "rank", "proxy"),
        schema="core",
        comment="Proxy rules taken apart. The lowest rank with anything in a region is used, blended by weight",
    )
    op.create_table(
        "region_alias",
        sa.Column("geography_id", sa.Integer(), nullable=False, comment="The tree"),
        sa.Column("alias", sa.Text(), nullable=False, comment="A spelling, in upper case"),
        sa.Column("region", sa.Text(), nullable=False, comment="The region's code"),
        sa.ForeignKeyConstraint(
            ["geography_id", "region"], ["core.region.geography_id", "core.region.code"], ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("geography_id", "alias"),
        schema="core",
        comment="Every spelling by which inputs may name a region",
    )
    op.create_table(
        "release_dataset",
        sa.Column("release_id", sa.Integer(), nullable=False, comment="The release that this belongs to"),
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset"),
        sa.Column("file", sa.Text(), nullable=False, comment="The file, as the project names it"),
        sa.Column("builtin", sa.Boolean(), nullable=False, comment="True for the tables that come with emisbase"),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["input.dataset.id"],
        ),
        sa.ForeignKeyConstraint(["release_id"], ["core.release.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("release_id", "dataset_id"),
        schema="core",
        comment="The datasets of each release",
    )
    op.create_table(
        "run",
        sa.Column(
            "id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="Number given by the database"
        ),
        sa.Column("release_id", sa.Integer(), nullable=False, comment="The release that this belongs to"),
        sa.Column("job", sa.Text(), nullable=False, comment="The job's name"),
        sa.Column("settings", postgresql.JSONB(astext_type=sa.Text()), nullable=False, comment="The job and its grid"),
        sa.Column(
            "versions",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=False,
            comment="Versions of emisbase and of what it rests on",
        ),
        sa.Column("outputs", postgresql.ARRAY(sa.Text()), nullable=False, comment="The files written"),
        sa.Column(
            "notes",
            postgresql.ARRAY(sa.Text()),
            nullable=False,
            comment="What the run reported, as [level, text] pairs",
        ),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=False, comment="When it began"),
        sa.Column(
            "finished_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
            comment="When it ended",
        ),
        sa.ForeignKeyConstraint(["release_id"], ["core.release.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id"),
        schema="core",
        comment="One finished export job",
    )
    op.create_index(op.f("ix_core_run_release_id"), "run", ["release_id"], unique=False, schema="core")
    op.create_table(
        "shard",
        sa.Column("part_id", sa.Integer(), nullable=False, comment="The part"),
        sa.Column("geography_id", sa.Integer(), nullable=False, comment="The tree"),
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
        sa.ForeignKeyConstraint(["geography_id"], ["core.geography.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["part_id"], ["core.part.id"], ondelete="CASCADE"),
        schema="core",
        comment="Parts cut into small polygons, at most one degree across, for quick intersections",
    )
    op.create_index(op.f("ix_core_shard_geography_id"), "shard", ["geography_id"], unique=False, schema="core")
    op.create_index("ix_core_shard_geom", "shard", ["geom"], unique=False, schema="core", postgresql_using="gist")
    op.create_index(op.f("ix_core_shard_part_id"), "shard", ["part_id"], unique=False, schema="core")
    op.create_table(
        "source",
        sa.Column(
            "id", sa.BigInteger(), sa.Identity(always=False), nullable=False, comment="Number given by the database"
        ),
        sa.Column("release_id", sa.Integer(), nullable=False, comment="The release that this belongs to"),
        sa.Column(
            "region",
            sa.Text(),
            nullable=True,
            comment="Region of the total that it is part of; null outside all regions",
        ),
        sa.Column("sector", sa.Text(), nullable=False, comment="GNFR, NFR or SNAP code"),
        sa.Column("category", sa.Text(), nullable=True, comment="The user's own subdivision of the sector"),
        sa.Column("pollutant", sa.Text(), nullable=False, comment="Standard pollutant name"),
        sa.Column("method", sa.Text(), nullable=False, comment="How the mass was found"),
        sa.Column("mass_kg", sa.Double(), nullable=False, comment="Mass per year"),
        sa.Column("coarse_share", sa.Double(), nullable=True, comment="For PM10, the share that is not PM2.5"),
        sa.Column("facility_id", sa.Integer(), nullable=True, comment="The facility, for a point source"),
        sa.CheckConstraint(
            "(mass_kg >= 0 OR sector IN ('N', '11C')) AND abs(mass_kg) < 'Infinity'", name="source_mass_finite"
        ),
        sa.ForeignKeyConstraint(
            ["facility_id"],
            ["input.facility.id"],
        ),
        sa.ForeignKeyConstraint(["release_id"], ["core.release.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["sector"],
            ["input.sector.code"],
        ),
        sa.PrimaryKeyConstraint("id"),
        schema="core",
        comment="Annual mass with nothing counted twice",
    )
    op.create_index(op.f("ix_core_source_facility_id"), "source", ["facility_id"], unique=False, schema="core")
    op.create_index(op.f("ix_core_source_release_id"), "source", ["release_id"], unique=False, schema="core")
    op.create_index(op.f("ix_core_source_sector"), "source", ["sector"], unique=False, schema="core")
    op.create_table(
        "ledger",
        sa.Column("run_id", sa.Integer(), nullable=False, comment="The run"),
        sa.Column("sector", sa.Text(), nullable=False, comment="GNFR letter"),
        sa.Column("pollutant", sa.Text(), nullable=False, comment="Standard pollutant name"),
        sa.Column(
            "annual_kg", sa.Double(), nullable=False, comment="Mass per year of the sources that the job selects"
        ),
        sa.Column("in_domain_kg", sa.Double(), nullable=False, comment="Part of it on the grid"),
        sa.Column("outside_domain_kg", sa.Double(), nullable=False, comment="Part of it outside the grid"),
        sa.Column("period_kg", sa.Double(), nullable=False, comment="Mass on the grid in the job's hours"),
        sa.Column(
            "written_kg", sa.Double(), nullable=False, comment="Part of that found in the files on reading them back"
        ),
        sa.ForeignKeyConstraint(["run_id"], ["core.run.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("run_id", "sector", "pollutant"),
        schema="core",
        comment="Where each run's mass went",
    )
    op.create_table(
        "portion",
        sa.Column(
            "id", sa.BigInteger(), sa.Identity(always=False), nullable=False, comment="Number given by the database"
        ),
        sa.Column("source_id", sa.BigInteger(), nullable=False, comment="The source"),
        sa.Column("profile_set_id", sa.Integer(), nullable=False, comment="Its profiles"),
        sa.Column("timezone", sa.Text(), nullable=False, comment="IANA time zone"),
        sa.Column(
            "calendar",
            sa.Text(),
            nullable=True,
            comment="Country or subdivision whose public holidays count as Sundays",
        ),
        sa.Column(
            "part_ids", postgresql.ARRAY(sa.Integer()), nullable=False, comment="The parts of regions that it lies in"
        ),
        sa.ForeignKeyConstraint(["profile_set_id"], ["core.profile_set.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["source_id"], ["core.source.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id"),
        schema="core",
        comment="The share of a source that keeps one clock and one set of profiles",
    )
    op.create_index(op.f("ix_core_portion_profile_set_id"), "portion", ["profile_set_id"], unique=False, schema="core")
    op.create_index(op.f("ix_core_portion_source_id"), "portion", ["source_id"], unique=False, schema="core")
    op.create_table(
        "rule",
        sa.Column(
            "id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="Number given by the database"
        ),
        sa.Column("release_id", sa.Integer(), nullable=False, comment="The release that this belongs to"),
        sa.Column("file", sa.Text(), nullable=False, comment="The file that it comes from"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in that file"),
        sa.Column(
            "tier",
            sa.Integer(),
            nullable=False,
            comment="0 built in, 1 implied by an input, 2 from an assignments table",
        ),
        sa.Column("sector", sa.Text(), nullable=True, comment="Sector, or null for any"),
        sa.Column("category", sa.Text(), nullable=True, comment="Category in lower case, or null for any"),
        sa.Column("region", sa.Text(), nullable=True, comment="Region, or null for any"),
        sa.Column("pollutant", sa.Text(), nullable=True, comment="Pollutant, or null for any"),
        sa.Column("role", sa.Text(), nullable=False, comment="Which value column"),
        sa.Column("profile", sa.Text(), nullable=False, comment="Profile ID, or a proxy rule"),
        sa.Column(
            "precedence",
            sa.Integer(),
            nullable=False,
            comment="The highest wins: by tier, then sector, then region, then pollutant",
        ),
        sa.ForeignKeyConstraint(
            ["release_id", "role", "profile"],
            ["core.profile.release_id", "core.profile.role", "core.profile.name"],
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(["release_id"], ["core.release.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["sector"],
            ["input.sector.code"],
        ),
        sa.PrimaryKeyConstraint("id"),
        schema="core",
        comment="The assignments of a release, with regions resolved",
    )
    op.create_index(op.f("ix_core_rule_release_id"), "rule", ["release_id"], unique=False, schema="core")
    op.create_index(op.f("ix_core_rule_sector"), "rule", ["sector"], unique=False, schema="core")
    op.create_table(
        "set_aside",
        sa.Column("release_id", sa.Integer(), nullable=False, comment="The release that this belongs to"),
        sa.Column("run_id", sa.Integer(), nullable=True, comment="The run; null where it concerns the release"),
        sa.Column("sector", sa.Text(), nullable=False, comment="GNFR letter"),
        sa.Column("pollutant", sa.Text(), nullable=False, comment="Standard pollutant name"),
        sa.Column("reason", sa.Text(), nullable=False, comment="Why"),
        sa.Column("per", sa.Text(), nullable=False, comment="year, or period for the job's hours"),
        sa.Column("mass_kg", sa.Double(), nullable=False, comment="How much"),
        sa.ForeignKeyConstraint(["release_id"], ["core.release.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["run_id"], ["core.run.id"], ondelete="CASCADE"),
        schema="core",
        comment="Mass that was knowingly left out of a release or of a run",
    )
    op.create_index(op.f("ix_core_set_aside_release_id"), "set_aside", ["release_id"], unique=False, schema="core")
    op.create_index(op.f("ix_core_set_aside_run_id"), "set_aside", ["run_id"], unique=False, schema="core")
    op.create_table(
        "choice",
        sa.Column("profile_set_id", sa.Integer(), nullable=False, comment="The set"),
        sa.Column("role", sa.Text(), nullable=False, comment="Which value column"),
        sa.Column("rank", sa.Integer(), nullable=False, comment="1 for the winner"),
        sa.Column("release_id", sa.Integer(), nullable=False, comment="The release that this belongs to"),
        sa.Column("profile", sa.Text(), nullable=False, comment="Profile ID, or a proxy rule"),
        sa.Column("precedence", sa.Integer(), nullable=False, comment="As in core.rule"),
        sa.Column("rule_id", sa.Integer(), nullable=True, comment="The rule that gave it; null for a source's own ID"),
        sa.ForeignKeyConstraint(["profile_set_id"], ["core.profile_set.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["release_id", "role", "profile"],
            ["core.profile.release_id", "core.profile.role", "core.profile.name"],
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(["release_id"], ["core.release.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["rule_id"], ["core.rule.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("profile_set_id", "role", "rank"),
        schema="core",
        comment="The profile that each set gets in each role. Speciation keeps its runners-up, for other mechanisms",
    )
    op.create_index(op.f("ix_core_choice_release_id"), "choice", ["release_id"], unique=False, schema="core")
    op.create_index(op.f("ix_core_choice_rule_id"), "choice", ["rule_id"], unique=False, schema="core")
