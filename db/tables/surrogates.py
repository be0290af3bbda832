"""Schema `cache`: spatial surrogates and day weights. Anything here can be deleted, and is then computed again."""

import sqlalchemy as sa

from emisbase.db.tables.base import FLOAT, FLOATS, INT, INTS, JSON, REALS, TEXT, column, identity, link, table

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
    "How much of a proxy each subregion has in each cell",
    link("surrogate_id", "cache.surrogate.id", "The surrogate", key=True, owner=True),
    column("part_id", INT, "The subregion; for located sources, the number of the shape", key=True),
    column("total", FLOAT, "Amount in the whole subregion, in the proxy's own unit"),
    column("selected", FLOAT, "Amount within the job's polygon; the total where there is none"),
    column("outside", FLOAT, "Selected amount that lies outside the grid"),
    column("cells", INTS, "Cell numbers, row * nx + column, with row 0 in the south"),
    column("amounts", FLOATS, "Selected amount in each of those cells"),
)

table(
    "cache.day_profile",
    "A weather-driven day profile for one year and one set of grid cells",
    identity(),
    column("key", TEXT, "SHA-256 of the weather, the profile, the year and the cells"),
    column("profile", TEXT, "Profile ID"),
    column("year", INT, "The year"),
    column("sites", INTS, "For each cell, the weather point that it takes its weights from"),
    sa.UniqueConstraint("key"),
)

table(
    "cache.day_weight",
    "The daily weights of a weather-driven profile at one weather point",
    link("day_profile_id", "cache.day_profile.id", "The profile and year", key=True, owner=True),
    column("site", INT, "The weather point, from 0", key=True),
    column("weights", REALS, "One for each day from 1 January"),
    column("usual_weights", REALS, "For a forecast, the climatology's weights, which normalise them", null=True),
)
