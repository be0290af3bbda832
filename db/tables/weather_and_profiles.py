"""Schema `input`: weather, and profiles that are more than a list of weights."""

from emisbase.db.tables.base import DATE, FLOAT, INT, INTS, JSON, TEXT, TEXTS, column, in_dataset, link, table

table(
    "input.weather",
    "An index of the weather files, whose values stay in them: one row per file and variable",
    link("dataset_id", "input.dataset.id", "The file", owner=True),
    column("member", INT, "Which file of a zip, from 0"),
    column("variable", TEXT, "Our name for it"),
    column("grid", TEXT, "SHA-256 of its coordinates"),
    column("spacing_km", FLOAT, "Distance between its points"),
    column("hours", INTS, "Its stamps, in hours since 1970 UTC"),
    column(
        "accumulation", TEXT, "For amounts, what they add up over: hour, step, since_midnight or running", null=True
    ),
)

table(
    "input.weather_profile",
    "Day profiles that are computed from the weather",
    *in_dataset(),
    column("name", TEXT, "Profile ID"),
    column("method", TEXT, "Which equations"),
    column("parameters", JSON, "Values that replace the published ones"),
)

table(
    "input.gridded_profile",
    "Profiles with weights per cell, which stay in their NetCDF file",
    link("dataset_id", "input.dataset.id", "The file", owner=True),
    column("role", TEXT, "month, week, day or hour"),
    column("name", TEXT, "Profile ID"),
    column("variables", TEXTS, "Its variable, or those for weekdays, Saturday and Sunday"),
)

table(
    "input.profile_mean",
    "Profiles that fill a gap with the mean of others",
    *in_dataset(),
    column("name", TEXT, "Profile ID"),
    column("members", TEXTS, "IDs of the profiles to average"),
)
table(
    "input.adjustment",
    "Dated adjustments, which assignments give to sources",
    link("dataset_id", "input.dataset.id", "The dataset", key=True, owner=True),
    column("name", TEXT, "Its ID, made from its values", key=True),
    column("first_day", DATE, "The first local day that it applies to"),
    column("last_day", DATE, "The last such day"),
    column("factor", FLOAT, "What to multiply by"),
)
