"""Store the factor tables"""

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


def upgrade() -> None:
    _create_factor_tables()
    for table in json.loads(_EARLIER_TABLES.read_text(encoding="utf-8")):
        _give_table_to_releases(table)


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
