"""Add weather and more kinds of profile"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "day_profile",
        sa.Column(
            "id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="Number given by the database"
        ),
        sa.Column(
            "key", sa.Text(), nullable=False, comment="SHA-256 of the weather, the profile, the year and the cells"
        ),
        sa.Column("profile", sa.Text(), nullable=False, comment="Profile ID"),
        sa.Column("year", sa.Integer(), nullable=False, comment="The year"),
        sa.Column(
            "sites",
            postgresql.ARRAY(sa.Integer()),
            nullable=False,
            comment="For each cell, the weather site that it takes its weights from",
        ),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("key"),
        schema="cache",
        comment="A weather-driven day profile for one year and one set of grid cells",
    )
    op.create_table(
        "day_weight",
        sa.Column("day_profile_id", sa.Integer(), nullable=False, comment="The profile and year"),
        sa.Column("site", sa.Integer(), nullable=False, comment="Counts from 0"),
        sa.Column("weights", postgresql.ARRAY(sa.REAL()), nullable=False, comment="One for each day from 1 January"),
        sa.Column(
            "usual_weights",
            postgresql.ARRAY(sa.REAL()),
            nullable=True,
            comment="For a forecast, the climatology's weights, which normalise them",
        ),
        sa.ForeignKeyConstraint(["day_profile_id"], ["cache.day_profile.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("day_profile_id", "site"),
        schema="cache",
        comment="The daily weights of a weather-driven profile at one weather site",
    )
    op.create_table(
        "gridded_profile",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The file"),
        sa.Column("role", sa.Text(), nullable=False, comment="month, week, day or hour"),
        sa.Column("name", sa.Text(), nullable=False, comment="Profile ID"),
        sa.Column(
            "variables",
            postgresql.ARRAY(sa.Text()),
            nullable=False,
            comment="Its variable, or those for weekdays, Saturday and Sunday",
        ),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        schema="input",
        comment="Profiles with weights per cell, which stay in their NetCDF file",
    )
    op.create_index(
        op.f("ix_input_gridded_profile_dataset_id"), "gridded_profile", ["dataset_id"], unique=False, schema="input"
    )
    op.create_table(
        "profile_mean",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column("name", sa.Text(), nullable=False, comment="Profile ID"),
        sa.Column("members", postgresql.ARRAY(sa.Text()), nullable=False, comment="IDs of the profiles to average"),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        schema="input",
        comment="Profiles that fill a gap with the mean of others",
    )
    op.create_index(
        op.f("ix_input_profile_mean_dataset_id"), "profile_mean", ["dataset_id"], unique=False, schema="input"
    )
    op.create_table(
        "weather",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The file"),
        sa.Column("member", sa.Integer(), nullable=False, comment="Which file of a zip, from 0"),
        sa.Column("variable", sa.Text(), nullable=False, comment="Our name for it"),
        sa.Column("grid", sa.Text(), nullable=False, comment="SHA-256 of its coordinates"),
        sa.Column("spacing_km", sa.Double(), nullable=False, comment="Distance between its points"),
        sa.Column(
            "hours", postgresql.ARRAY(sa.Integer()), nullable=False, comment="Its stamps, in hours since 1970 UTC"
        ),
        sa.Column(
            "accumulation",
            sa.Text(),
            nullable=True,
            comment="For amounts, what they add up over: hour, step, since_midnight or running",
        ),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        schema="input",
        comment="An index of the weather files, whose values stay in them: one row per file and variable",
    )
    op.create_index(op.f("ix_input_weather_dataset_id"), "weather", ["dataset_id"], unique=False, schema="input")
    op.create_table(
        "weather_profile",
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset that holds this row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Row in the file, or feature number from 1"),
        sa.Column("name", sa.Text(), nullable=False, comment="Profile ID"),
        sa.Column("method", sa.Text(), nullable=False, comment="Which equations"),
        sa.Column(
            "parameters",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=False,
            comment="Values that replace the published ones",
        ),
        sa.ForeignKeyConstraint(["dataset_id"], ["input.dataset.id"], ondelete="CASCADE"),
        schema="input",
        comment="Day profiles that are computed from the weather",
    )
    op.create_index(
        op.f("ix_input_weather_profile_dataset_id"), "weather_profile", ["dataset_id"], unique=False, schema="input"
    )
    op.add_column(
        "time_profile",
        sa.Column("area", sa.Text(), nullable=True, comment="urban or rural; null for both"),
        schema="input",
    )
    op.add_column(
        "time_profile",
        sa.Column(
            "weekdays",
            postgresql.ARRAY(sa.Integer()),
            nullable=True,
            comment="The days that it holds for, with 0 for Monday; null for all",
        ),
        schema="input",
    )
    op.alter_column(
        "time_profile",
        "role",
        existing_type=sa.TEXT(),
        comment="month, week, day or hour",
        existing_comment="month, week or hour",
        existing_nullable=False,
        schema="input",
    )
    op.create_table_comment(
        "time_profile",
        "Month, week, day and hour profiles: one row per variant",
        existing_comment="Month, week and hour profiles",
        schema="input",
    )
