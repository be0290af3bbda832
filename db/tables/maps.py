"""Schema `core`: the annual maps that jobs of the format `database` store."""

import sqlalchemy as sa

from emisbase.db.tables.base import FLOAT, FLOATS, INT, JSON, TEXT, column, geometry, identity, in_release, link, table


def _in_map(key: bool = True) -> sa.Column[object]:
    return link("map_id", "core.map.id", "The map", key=key, owner=True)


table(
    "core.map",
    "One release on one job's grid",
    identity(),
    in_release(),
    column("job", TEXT, "The job's name"),
    column("grid", JSON, "What the SQL functions need to find a cell"),
)

table(
    "core.map_pattern",
    "The hourly shares of the sources whose profiles are the same everywhere",
    _in_map(),
    column("pattern", INT, "Counts within the map", key=True),
    column("shares", FLOATS, "For each UTC hour of the inventory's year"),
)

table(
    "core.map_cell",
    "The cells that have mass",
    _in_map(),
    column("cell", INT, "row * nx + column", key=True),
    column("col", INT, "Column, from 0 in the west"),
    column("row", INT, "Row, from 0 in the south"),
    geometry("POLYGON", "Its outline"),
    sa.Index("ix_core_map_cell_geom", "geom", postgresql_using="gist"),
)

table(
    "core.map_field",
    "What each position of core.map_mass holds",
    _in_map(),
    column("pollutant", TEXT, "Standard pollutant name", key=True),
    column("position", INT, "From 1", key=True),
    column("sector", TEXT, "GNFR letter"),
    column("pattern", INT, "Its core.map_pattern; null where the hours depend on more than profiles", null=True),
)

table(
    "core.map_mass",
    "Annual mass by cell",
    _in_map(),
    column("pollutant", TEXT, "Standard pollutant name", key=True),
    column("cell", INT, "The cell", key=True),
    column("total_kg", FLOAT, "Of all sectors"),
    column("mass_kg", FLOATS, "One value for each position of core.map_field"),
)

table(
    "core.map_part",
    "Annual mass by subregion, on the grid or off it",
    _in_map(key=False),
    column("part_id", INT, "The subregion"),
    column("sector", TEXT, "GNFR letter"),
    column("pollutant", TEXT, "Standard pollutant name"),
    column("pattern", INT, "As in core.map_field", null=True),
    column("mass_kg", FLOAT, "Mass per year"),
)
