"""Add roads and bottom-up sources"""

import sqlalchemy as sa
from alembic import op
from geoalchemy2 import Geometry
from sqlalchemy.dialects import postgresql

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "road_result",
        sa.Column(
            "id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="Number given by the database"
        ),
        sa.Column("key", sa.Text(), nullable=False, comment="SHA-256 of all that they depend on"),
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The links"),
        sa.Column(
            "method",
            postgresql.ARRAY(sa.Text()),
            nullable=False,
            comment="The method of each position in core.link_emission",
        ),
        sa.Column(
            "sector",
            postgresql.ARRAY(sa.Text()),
            nullable=False,
            comment="The sector of each position in core.link_emission",
        ),
        sa.Column(
            "category",
            postgresql.ARRAY(sa.Text()),
            nullable=False,
            comment="The category of each position in core.link_emission",
        ),
        sa.Column(
            "pollutant",
            postgresql.ARRAY(sa.Text()),
            nullable=False,
            comment="The pollutant of each position in core.link_emission",
        ),
        sa.Column(
            "notes",
            postgresql.ARRAY(sa.Text()),
            nullable=False,
            comment="What the computation reported, as [level, text] pairs",
        ),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("key"),
        schema="core",
        comment="The annual emissions of a road network before any scaling, which releases share",
    )
    op.create_index(op.f("ix_core_road_result_dataset_id"), "road_result", ["dataset_id"], unique=False, schema="core")
    op.create_table(
        "activity",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column("method", sa.Text(), nullable=False, comment="The sector's method"),
        sa.Column("sector", sa.Text(), nullable=False, comment="NFR code"),
        sa.Column("category", sa.Text(), nullable=False, comment="What it is reported under"),
        sa.Column("activity", sa.Text(), nullable=False, comment="Which emission factors apply, in lower case"),
        sa.Column("region", sa.Text(), nullable=True, comment="Region code as written"),
        sa.Column("site", sa.Text(), nullable=True, comment="A site of input.shape in the same dataset"),
        sa.Column("year", sa.Integer(), nullable=True, comment="Year, or null for the inventory's"),
        sa.Column("amount", sa.Double(), nullable=False, comment="How much"),
        sa.Column("unit", sa.Text(), nullable=False, comment="Standard unit of the amount"),
        sa.Column(
            "profiles", postgresql.JSONB(astext_type=sa.Text()), nullable=False, comment="Its own profile IDs, by role"
        ),
        sa.Column(
            "defaults",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=False,
            comment="The method's profiles, by role and best first, for where the user assigns none",
        ),
        sa.CheckConstraint("(region IS NULL) <> (site IS NULL)", name="activity_has_one_place"),
        sa.CheckConstraint("amount >= 0", name="activity_not_negative"),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["sector"],
            ["input.sector.code"],
        ),
        schema="input",
        comment="Activity per year, in a region or at a site",
    )
    op.create_index(op.f("ix_input_activity_dataset_id"), "activity", ["dataset_id"], unique=False, schema="input")
    op.create_index(op.f("ix_input_activity_sector"), "activity", ["sector"], unique=False, schema="input")
    op.create_table(
        "emission_factor",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column("method", sa.Text(), nullable=False, comment="The method that it serves"),
        sa.Column("activity", sa.Text(), nullable=False, comment="The activity that it applies to, in lower case"),
        sa.Column("pollutant", sa.Text(), nullable=False, comment="Standard pollutant name"),
        sa.Column("kg_per_unit", sa.Double(), nullable=False, comment="Mass per unit of activity"),
        sa.Column("unit", sa.Text(), nullable=False, comment="Standard unit of activity"),
        sa.Column(
            "defaults",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=False,
            comment="Profiles for this pollutant, which replace those of the activity",
        ),
        sa.CheckConstraint("kg_per_unit >= 0", name="emission_factor_not_negative"),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        schema="input",
        comment="Emission factors: built-in ones in their activity's dataset, and the user's own",
    )
    op.create_index(
        op.f("ix_input_emission_factor_dataset_id"), "emission_factor", ["dataset_id"], unique=False, schema="input"
    )
    op.create_table(
        "fleet_share",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column("fleet", sa.Text(), nullable=False, comment="Fleet ID"),
        sa.Column("category", sa.Text(), nullable=False, comment="PC, LCV, TRUCKS, BUS or MC"),
        sa.Column("fuel", sa.Text(), nullable=False, comment="The guidebook's fuel code"),
        sa.Column("segment", sa.Text(), nullable=False, comment="Size class"),
        sa.Column("euro", sa.Text(), nullable=False, comment="Emission standard"),
        sa.Column("technology", sa.Text(), nullable=False, comment="Engine or after-treatment; may be empty"),
        sa.Column("mileage_km", sa.Double(), nullable=True, comment="Mean odometer reading; null for the built-in one"),
        sa.Column(
            "own_group",
            sa.Text(),
            nullable=True,
            comment="The category to report it under, instead of its kind and fuel",
        ),
        sa.Column("share", sa.Double(), nullable=False, comment="Its share within its vehicle class, on any scale"),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        schema="input",
        comment="What fleets are made of",
    )
    op.create_index(
        op.f("ix_input_fleet_share_dataset_id"), "fleet_share", ["dataset_id"], unique=False, schema="input"
    )
    op.create_table(
        "road_coefficient",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column("category", sa.Text(), nullable=False, comment="PC, LCV, TRUCKS, BUS or MC"),
        sa.Column("fuel", sa.Text(), nullable=False, comment="The guidebook's fuel code"),
        sa.Column("segment", sa.Text(), nullable=False, comment="Size class"),
        sa.Column("euro", sa.Text(), nullable=False, comment="Emission standard"),
        sa.Column("technology", sa.Text(), nullable=False, comment="Engine or after-treatment; may be empty"),
        sa.Column("quantity", sa.Text(), nullable=False, comment="NOx, CO, VOC, PM, CH4, NH3, or EC for energy"),
        sa.Column("mode", sa.Text(), nullable=True, comment="urban, rural or highway; null for all"),
        sa.Column("slope", sa.Double(), nullable=True, comment="Road slope; null for all"),
        sa.Column("load", sa.Double(), nullable=True, comment="Load; null for all"),
        sa.Column(
            "curve",
            postgresql.ARRAY(sa.Double()),
            nullable=False,
            comment="Lowest and highest speed, alpha, beta, gamma, delta, epsilon, zita, hta, reduction",
        ),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        schema="input",
        comment="Hot exhaust factors as functions of speed",
    )
    op.create_index(
        op.f("ix_input_road_coefficient_dataset_id"), "road_coefficient", ["dataset_id"], unique=False, schema="input"
    )
    op.create_table(
        "road_link",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, and number of its shape"),
        sa.Column("road_class", sa.Text(), nullable=True, comment="Its class, such as motorway"),
        sa.Column("length_km", sa.Double(), nullable=False, comment="True length"),
        sa.Column("aadt", sa.Double(), nullable=False, comment="Vehicles per day, as an annual mean"),
        sa.Column("speed_kmh", sa.Double(), nullable=False, comment="Speed, which its speed profile multiplies"),
        sa.Column("heavy_share", sa.Double(), nullable=False, comment="Share of lorries and buses"),
        sa.Column("moped_share", sa.Double(), nullable=False, comment="Share of mopeds"),
        sa.Column("motorcycle_share", sa.Double(), nullable=False, comment="Share of motorcycles"),
        sa.Column("mode", sa.Text(), nullable=False, comment="urban, rural or highway"),
        sa.Column("slope", sa.Double(), nullable=False, comment="Rise over run"),
        sa.Column("load", sa.Double(), nullable=False, comment="Load of heavy vehicles, from 0 to 1"),
        sa.Column("lanes", sa.Double(), nullable=True, comment="Number of lanes"),
        sa.Column("fleet", sa.Text(), nullable=False, comment="Fleet ID"),
        sa.Column("speed_profile", sa.Text(), nullable=True, comment="Speed profile ID"),
        sa.Column(
            "profiles",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=False,
            comment="Its own month, week, day and hour profile IDs",
        ),
        sa.Column("lon", sa.Double(), nullable=False, comment="Longitude of its middle"),
        sa.Column("lat", sa.Double(), nullable=False, comment="Latitude of its middle"),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("dataset_id", "line"),
        schema="input",
        comment="Road links. Their lines are in input.shape",
    )
    op.create_table(
        "road_scaling",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column("category", sa.Text(), nullable=False, comment="The category that it applies to"),
        sa.Column("segment", sa.Text(), nullable=False, comment="The segment that it applies to"),
        sa.Column("euro", sa.Text(), nullable=False, comment="The euro that it applies to"),
        sa.Column("method", sa.Text(), nullable=False, comment="The method that it applies to"),
        sa.Column("pollutant", sa.Text(), nullable=False, comment="The pollutant that it applies to"),
        sa.Column("factor", sa.Double(), nullable=False, comment="What to multiply by"),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        schema="input",
        comment="The user's factors on road emission factors. Empty keys match anything",
    )
    op.create_index(
        op.f("ix_input_road_scaling_dataset_id"), "road_scaling", ["dataset_id"], unique=False, schema="input"
    )
    op.create_table(
        "shape",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset"),
        sa.Column(
            "number", sa.Integer(), nullable=False, comment="Counts within the dataset; for a road link, its row"
        ),
        sa.Column("site", sa.Text(), nullable=False, comment="The site that it is part of; for a road link, its ID"),
        sa.Column("share", sa.Double(), nullable=False, comment="Its share of the site's mass"),
        sa.Column(
            "bottom_m",
            sa.Double(),
            nullable=True,
            comment="Lowest height of emission; null to follow the vertical profile",
        ),
        sa.Column("top_m", sa.Double(), nullable=True, comment="Highest height of emission"),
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
            comment="A point, line or polygon, over which the mass is spread evenly",
        ),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("dataset_id", "number"),
        schema="input",
        comment="Where located sources lie: road links, docks, runways, flight paths",
    )
    op.create_table(
        "vehicle_stock",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column("region", sa.Text(), nullable=False, comment="Region code as written"),
        sa.Column("category", sa.Text(), nullable=False, comment="What it is reported under"),
        sa.Column("vehicles", sa.Double(), nullable=False, comment="How many"),
        sa.Column(
            "daily_g",
            postgresql.ARRAY(sa.Double()),
            nullable=False,
            comment="NMVOC per vehicle and day, at daily means below 10, 15 and 25 degrees and above",
        ),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        schema="input",
        comment="Registered petrol vehicles, for evaporation",
    )
    op.create_index(
        op.f("ix_input_vehicle_stock_dataset_id"), "vehicle_stock", ["dataset_id"], unique=False, schema="input"
    )
    op.create_table(
        "comparison",
        sa.Column("release_id", sa.Integer(), nullable=False, comment="The release that this belongs to"),
        sa.Column("region", sa.Text(), nullable=True, comment="A topmost region"),
        sa.Column("sector", sa.Text(), nullable=False, comment="GNFR letter"),
        sa.Column("pollutant", sa.Text(), nullable=False, comment="Standard pollutant name"),
        sa.Column("reported_kg", sa.Double(), nullable=True, comment="The reported total; null if there is none"),
        sa.Column(
            "bottom_up_kg", sa.Double(), nullable=False, comment="Facilities and bottom-up sources, before any scaling"
        ),
        sa.ForeignKeyConstraint(["release_id"], ["core.release.id"], ondelete="CASCADE"),
        schema="core",
        comment="Reported against bottom-up mass",
    )
    op.create_index(op.f("ix_core_comparison_release_id"), "comparison", ["release_id"], unique=False, schema="core")
    op.create_table(
        "link_emission",
        sa.Column("road_result_id", sa.Integer(), nullable=False, comment="The network's result"),
        sa.Column("line", sa.Integer(), nullable=False, comment="The link"),
        sa.Column(
            "mass_kg",
            postgresql.ARRAY(sa.REAL()),
            nullable=False,
            comment="One value for each position in core.road_result",
        ),
        sa.ForeignKeyConstraint(["road_result_id"], ["core.road_result.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("road_result_id", "line"),
        schema="core",
        comment="Annual emissions of each link",
    )
    op.create_table(
        "link_group",
        sa.Column("release_id", sa.Integer(), nullable=False, comment="The release that this belongs to"),
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The links' dataset"),
        sa.Column("road_result_id", sa.Integer(), nullable=True, comment="Their annual emissions"),
        sa.Column(
            "site",
            sa.Text(),
            nullable=False,
            comment="The site of their sources: the part's ID, or outside all regions the time zone",
        ),
        sa.Column("part_id", sa.Integer(), nullable=True, comment="The part that holds their middles"),
        sa.Column("timezone", sa.Text(), nullable=False, comment="IANA time zone"),
        sa.Column(
            "calendar",
            sa.Text(),
            nullable=True,
            comment="Country or subdivision whose public holidays count as Sundays",
        ),
        sa.Column("profile_set_id", sa.Integer(), nullable=False, comment="Their traffic profiles"),
        sa.Column("lines", postgresql.ARRAY(sa.Integer()), nullable=False, comment="The links"),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["input.dataset.id"],
        ),
        sa.ForeignKeyConstraint(
            ["part_id"],
            ["core.part.id"],
        ),
        sa.ForeignKeyConstraint(["profile_set_id"], ["core.profile_set.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["release_id"], ["core.release.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["road_result_id"],
            ["core.road_result.id"],
        ),
        schema="core",
        comment="Road links that lie in one part of a region and share their traffic profiles",
    )
    op.create_index(op.f("ix_core_link_group_dataset_id"), "link_group", ["dataset_id"], unique=False, schema="core")
    op.create_index(op.f("ix_core_link_group_part_id"), "link_group", ["part_id"], unique=False, schema="core")
    op.create_index(
        op.f("ix_core_link_group_profile_set_id"), "link_group", ["profile_set_id"], unique=False, schema="core"
    )
    op.create_index(op.f("ix_core_link_group_release_id"), "link_group", ["release_id"], unique=False, schema="core")
    op.create_index(
        op.f("ix_core_link_group_road_result_id"), "link_group", ["road_result_id"], unique=False, schema="core"
    )
    op.alter_column(
        "surrogate_part",
        "part_id",
        existing_type=sa.INTEGER(),
        comment="The part; for located sources, the number of the shape",
        existing_comment="The part",
        existing_nullable=False,
        schema="cache",
    )
    op.drop_constraint(op.f("surrogate_part_part_id_fkey"), "surrogate_part", schema="cache", type_="foreignkey")
    op.add_column(
        "portion",
        sa.Column(
            "replaced",
            sa.Boolean(),
            nullable=True,
            comment="True where bottom-up sources take its place, so that it has no mass",
        ),
        schema="core",
    )
    op.add_column(
        "profile_set",
        sa.Column(
            "defaults",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=True,
            comment="Their method's profiles, by role and best first",
        ),
        schema="core",
    )
    op.add_column(
        "source",
        sa.Column("dataset_id", sa.Integer(), nullable=True, comment="The input of a facility or bottom-up source"),
        schema="core",
    )
    op.add_column(
        "source",
        sa.Column("site", sa.Text(), nullable=True, comment="Where it lies, among that input's shapes or link groups"),
        schema="core",
    )
    op.add_column(
        "source",
        sa.Column(
            "estimated_kg",
            sa.Double(),
            nullable=True,
            comment="A bottom-up source's mass before any scaling to a total",
        ),
        schema="core",
    )
    op.add_column(
        "source",
        sa.Column(
            "driver",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=True,
            comment="What decides its hours besides its profiles: measurements, or the temperature",
        ),
        schema="core",
    )
    op.create_index(op.f("ix_core_source_dataset_id"), "source", ["dataset_id"], unique=False, schema="core")
    op.create_foreign_key(
        None, "source", "dataset", ["dataset_id"], ["id"], source_schema="core", referent_schema="input"
    )
    op.add_column(
        "facility",
        sa.Column(
            "driver",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=True,
            comment="Measured hours since 1970 UTC, and their shares of the annual mass",
        ),
        schema="input",
    )
    op.alter_column(
        "time_profile",
        "role",
        existing_type=sa.TEXT(),
        comment="month, week, day, hour or speed",
        existing_comment="month, week, day or hour",
        existing_nullable=False,
        schema="input",
    )
