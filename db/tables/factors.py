"""Schema `input`: the sectors' tables of emission factors and parameters."""

from emisbase.db.tables.base import INT, JSON, TEXT, column, link, table

table(
    "input.factor_table",
    "A dataset that is one edition of a factor table, built in or the user's",
    link("dataset_id", "input.dataset.id", "The dataset", key=True, owner=True),
    column("name", TEXT, "The table's name, which its view in the schema report has too"),
    column("source", TEXT, "The publication of a built-in table", null=True),
)
table(
    "input.factor_row",
    "The rows of the factor tables",
    link("dataset_id", "input.dataset.id", "The dataset", key=True, owner=True),
    column("line", INT, "Row number in the file", key=True),
    column("cells", JSON, "Text, a number or null, by column name"),
)
