"""Activity data, emission factors and roads, and what a release makes of them."""

import sqlalchemy as sa

from emisbase.db.tables.base import (
    FLOAT,
    FLOATS,
    INT,
    INTS,
    JSON,
    REALS,
    TEXT,
    TEXTS,
    check,
    column,
    geometry,
    identity,
    in_dataset,
    in_release,
    link,
    table,
)


def _vehicle() -> list[sa.Column[object]]:
    return [
        column("category", TEXT, "PC, LCV, TRUCKS, BUS or MC"),
        column("fuel", TEXT, "The guidebook's fuel code"),
        column("segment", TEXT, "Size class"),
        column("euro", TEXT, "Emission standard"),
        column("technology", TEXT, "Engine or after-treatment; may be empty"),
    ]


table(
    "input.shape",
    "Where located sources lie: road links, docks, runways, flight paths",
    link("dataset_id", "input.dataset.id", "The dataset", key=True, owner=True),
    column("number", INT, "Counts within the dataset; for a road link, its row", key=True),
    column("site", TEXT, "The site that it is part of; for a road link, its ID"),
    column("share", FLOAT, "Its share of the site's mass"),
    column("bottom_m", FLOAT, "Lowest height of emission; null to follow the vertical profile", null=True),
    column("top_m", FLOAT, "Highest height of emission", null=True),
    geometry("GEOMETRY", "A point, line or polygon, over which the mass is spread evenly"),
)

table(
    "input.activity",
    "Activity per year, in a region or at a site",
    *in_dataset(),
    column("method", TEXT, "The sector's method"),
    link("sector", "input.sector.code", "NFR code"),
    column("category", TEXT, "What it is reported under"),
    column("activity", TEXT, "Which emission factors apply, in lower case"),
    column("region", TEXT, "Region code as written", null=True),
    column("site", TEXT, "A site of input.shape in the same dataset", null=True),
    column("year", INT, "Year, or null for the inventory's", null=True),
    column("amount", FLOAT, "How much"),
    column("unit", TEXT, "Standard unit of the amount"),
    column("profiles", JSON, "Its own profile IDs, by role"),
    column("defaults", JSON, "The method's profiles, by role and best first, for where the user assigns none"),
    column("soil", TEXT, "The proxy of its soil class, where its row's amount is shared among several", null=True),
    check("activity_has_one_place", "(region IS NULL) <> (site IS NULL)"),
    check("activity_not_negative", "amount >= 0"),
)

table(
    "input.emission_factor",
    "Emission factors: built-in ones in their activity's dataset, and the user's own",
    *in_dataset(),
    column("method", TEXT, "The method that it serves"),
    column("activity", TEXT, "The activity that it applies to, in lower case"),
    column("pollutant", TEXT, "Standard pollutant name"),
    column("kg_per_unit", FLOAT, "Mass per unit of activity"),
    column("unit", TEXT, "Standard unit of activity"),
    column("defaults", JSON, "Profiles for this pollutant, which replace those of the activity"),
    check("emission_factor_not_negative", "kg_per_unit >= 0"),
)

table(
    "core.activity_factor",
    "The factors that a release applies to each dataset's activities",
    in_release(),
    link("dataset_id", "input.dataset.id", "The dataset of the activity"),
    column("method", TEXT, "The sector's method"),
    column("activity", TEXT, "The activity"),
    column("pollutant", TEXT, "Standard pollutant name"),
    column("kg_per_unit", FLOAT, "Mass per unit of activity"),
    column("unit", TEXT, "Standard unit of activity"),
    column("file", TEXT, "The user's file of the factor; null if it is built in", null=True),
    column("defaults", JSON, "Profiles for this pollutant, which replace those of the activity"),
)

table(
    "core.soil_share",
    "How a row's crop area is shared among soil classes",
    in_release(),
    link("dataset_id", "input.dataset.id", "The dataset of the activity"),
    column("line", INT, "Its row"),
    column("soil", TEXT, "The proxy of the soil class"),
    column("share", FLOAT, "The class's share of the crop's land in the region"),
)

table(
    "input.road_link",
    "Road links. Their lines are in input.shape",
    link("dataset_id", "input.dataset.id", "The dataset", key=True, owner=True),
    column("line", INT, "Row in the file, and number of its shape", key=True),
    column("road_class", TEXT, "Its class, such as motorway", null=True),
    column("length_km", FLOAT, "True length"),
    column("aadt", FLOAT, "Vehicles per day, as an annual mean"),
    column("speed_kmh", FLOAT, "Speed, which its speed profile multiplies"),
    column("heavy_share", FLOAT, "Share of lorries and buses"),
    column("moped_share", FLOAT, "Share of mopeds"),
    column("motorcycle_share", FLOAT, "Share of motorcycles"),
    column("mode", TEXT, "urban, rural or highway"),
    column("slope", FLOAT, "Rise over run"),
    column("load", FLOAT, "Load of heavy vehicles, from 0 to 1"),
    column("lanes", FLOAT, "Number of lanes", null=True),
    column("fleet", TEXT, "Fleet ID"),
    column("speed_profile", TEXT, "Speed profile ID", null=True),
    column("profiles", JSON, "Its own month, week, day and hour profile IDs"),
    column("lon", FLOAT, "Longitude of its middle"),
    column("lat", FLOAT, "Latitude of its middle"),
)

table(
    "input.fleet_share",
    "What fleets are made of",
    *in_dataset(),
    column("fleet", TEXT, "Fleet ID"),
    *_vehicle(),
    column("mileage_km", FLOAT, "Mean odometer reading; null for the built-in one", null=True),
    column("own_group", TEXT, "The category to report it under, instead of its kind and fuel", null=True),
    column("share", FLOAT, "Its share within its vehicle class, on any scale"),
)

table(
    "input.road_coefficient",
    "Hot exhaust factors as functions of speed",
    *in_dataset(),
    *_vehicle(),
    column("quantity", TEXT, "NOx, CO, VOC, PM, CH4, NH3, or EC for energy"),
    column("mode", TEXT, "urban, rural or highway; null for all", null=True),
    column("slope", FLOAT, "Road slope; null for all", null=True),
    column("load", FLOAT, "Load; null for all", null=True),
    column("curve", FLOATS, "Lowest and highest speed, alpha, beta, gamma, delta, epsilon, zita, hta, reduction"),
)

table(
    "input.road_scaling",
    "The user's factors on road emission factors. Empty keys match anything",
    *in_dataset(),
    *(
        column(name, TEXT, f"The {name} that it applies to")
        for name in ("category", "segment", "euro", "method", "pollutant")
    ),
    column("factor", FLOAT, "What to multiply by"),
)

table(
    "input.vehicle_stock",
    "Registered petrol vehicles, for evaporation",
    *in_dataset(),
    column("region", TEXT, "Region code as written"),
    column("category", TEXT, "What it is reported under"),
    column("vehicles", FLOAT, "How many"),
    column("daily_g", FLOATS, "NMVOC per vehicle and day, at daily means below 10, 15 and 25 degrees and above"),
)

table(
    "core.road_result",
    "The annual emissions of a road network before any scaling, which releases share",
    identity(),
    column("key", TEXT, "SHA-256 of all that they depend on"),
    link("dataset_id", "input.dataset.id", "The links", owner=True),
    *(
        column(name, TEXTS, f"The {name} of each position in core.link_emission")
        for name in ("method", "sector", "category", "pollutant")
    ),
    column("notes", TEXTS, "What the computation reported, as [level, text] pairs"),
    sa.UniqueConstraint("key"),
)

table(
    "core.link_emission",
    "Annual emissions of each link",
    link("road_result_id", "core.road_result.id", "The network's result", key=True, owner=True),
    column("line", INT, "The link", key=True),
    column("mass_kg", REALS, "One value for each position in core.road_result"),
)

table(
    "core.link_group",
    "Road links that lie in one part of a region and share their traffic profiles",
    in_release(),
    link("dataset_id", "input.dataset.id", "The links' dataset"),
    link("road_result_id", "core.road_result.id", "Their annual emissions", null=True),
    column("site", TEXT, "The site of their sources: the part's ID, or outside all regions the time zone"),
    link("part_id", "core.part.id", "The part that holds their middles", null=True),
    column("timezone", TEXT, "IANA time zone"),
    column("calendar", TEXT, "Country or subdivision whose public holidays count as Sundays", null=True),
    link("profile_set_id", "core.profile_set.id", "Their traffic profiles", owner=True),
    column("lines", INTS, "The links"),
)

table(
    "core.comparison",
    "Reported against bottom-up mass",
    in_release(),
    column("region", TEXT, "A topmost region", null=True),
    column("sector", TEXT, "GNFR letter"),
    column("pollutant", TEXT, "Standard pollutant name"),
    column("reported_kg", FLOAT, "The reported total; null if there is none", null=True),
    column("bottom_up_kg", FLOAT, "Facilities and bottom-up sources, before any scaling"),
)
