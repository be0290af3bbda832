"""Add the factors and soil shares of activities"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "activity_factor",
        sa.Column("release_id", sa.Integer(), nullable=False, comment="The release that this belongs to"),
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset of the activity"),
        sa.Column("method", sa.Text(), nullable=False, comment="The sector's method"),
        sa.Column("activity", sa.Text(), nullable=False, comment="The activity"),
        sa.Column("pollutant", sa.Text(), nullable=False, comment="Standard pollutant name"),
        sa.Column("kg_per_unit", sa.Double(), nullable=False, comment="Mass per unit of activity"),
        sa.Column("unit", sa.Text(), nullable=False, comment="Standard unit of activity"),
        sa.Column("file", sa.Text(), nullable=True, comment="The user's file of the factor; null if it is built in"),
        sa.Column(
            "defaults",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=False,
            comment="Profiles for this pollutant, which replace those of the activity",
        ),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["input.dataset.id"],
        ),
        sa.ForeignKeyConstraint(["release_id"], ["core.release.id"], ondelete="CASCADE"),
        schema="core",
        comment="The factors that a release applies to each dataset's activities",
    )
    op.create_index(
        op.f("ix_core_activity_factor_dataset_id"), "activity_factor", ["dataset_id"], unique=False, schema="core"
    )
    op.create_index(
        op.f("ix_core_activity_factor_release_id"), "activity_factor", ["release_id"], unique=False, schema="core"
    )
    op.create_table(
        "soil_share",
        sa.Column("release_id", sa.Integer(), nullable=False, comment="The release that this belongs to"),
        sa.Column("dataset_id", sa.Integer(), nullable=False, comment="The dataset of the activity"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Its row"),
        sa.Column("soil", sa.Text(), nullable=False, comment="The proxy of the soil class"),
        sa.Column("share", sa.Double(), nullable=False, comment="The class's share of the crop's land in the region"),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["input.dataset.id"],
        ),
        sa.ForeignKeyConstraint(["release_id"], ["core.release.id"], ondelete="CASCADE"),
        schema="core",
        comment="How a row's crop area is shared among soil classes",
    )
    op.create_index(op.f("ix_core_soil_share_dataset_id"), "soil_share", ["dataset_id"], unique=False, schema="core")
    op.create_index(op.f("ix_core_soil_share_release_id"), "soil_share", ["release_id"], unique=False, schema="core")
    op.add_column(
        "activity",
        sa.Column(
            "soil",
            sa.Text(),
            nullable=True,
            comment="The proxy of its soil class, where its row's amount is shared among several",
        ),
        schema="input",
    )
    op.alter_column(
        "proxy",
        "name",
        existing_type=sa.TEXT(),
        comment="The name that assignments use; one with # was made by a sector's reader",
        existing_comment="The name that assignments use",
        existing_nullable=False,
        schema="input",
    )
    op.add_column(
        "proxy_tile",
        sa.Column("proxy", sa.Text(), nullable=True, comment="Its proxy, where the dataset holds several"),
        schema="input",
    )
