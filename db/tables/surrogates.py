"""Schema `cache`: spatial surrogates. Anything here can be deleted, and is then computed again."""

import sqlalchemy as sa

from emisbase.db.tables.base import FLOAT, FLOATS, INTS, JSON, TEXT, column, identity, link, table

table(
    "cache.surrogate",
    "One proxy dataset, cut by regions and by the cells of one grid",
    identity(),
    column("key", TEXT, "SHA-256 of the content of grid, regions and proxy"),
    link("geography_id", "core.geography.id", "The regions", owner=True),
    link("dataset_id", "input.dataset.id", "The proxy; null for area", null=True, owner=True),
    column("grid", JSON, "The grid's projection and cells"),
    sa.UniqueConstraint("key"),
)

table(
    "cache.surrogate_part",
    "How much of a proxy each part of a region has in each cell",
    link("surrogate_id", "cache.surrogate.id", "The surrogate", key=True, owner=True),
    link("part_id", "core.part.id", "The part", key=True, owner=True),
    column("total", FLOAT, "Amount in the whole part, in the proxy's own unit"),
    column("selected", FLOAT, "Amount within the job's polygon; the total where there is none"),
    column("outside", FLOAT, "Selected amount that lies outside the grid"),
    column("cells", INTS, "Cell numbers, row * nx + column, with row 0 in the south"),
    column("amounts", FLOATS, "Selected amount in each of those cells"),
)
