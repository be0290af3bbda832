"""Kind `facilities`: point sources, with one row or one column per pollutant."""

from __future__ import annotations

import shapely

from emisbase.etl.input_settings import InputFile, Rows
from emisbase.etl.kinds import FacilitySettings
from emisbase.etl.layout import Layout
from emisbase.etl.readers.amounts import (
    AMOUNT_ALIASES,
    AMOUNT_COLUMNS,
    read_masses,
    read_sectors,
    read_years,
    without_repeats,
)
from emisbase.etl.table import Table
from emisbase.etl.vectors import POSITION_ALIASES, POSITION_COLUMNS, lonlat_shapes

_ROLES = ("month", "week", "day", "hour", "vertical", "speciation")
# The largest value that each can take; beyond it the unit is surely another.
_STACK_LIMITS = {"stack_height_m": 1000, "stack_diameter_m": 200, "exit_velocity_m_s": 500, "exit_temperature_k": 2500}
_LAYOUT = Layout(
    required=["facility", "sector"],
    optional=[*POSITION_COLUMNS, *AMOUNT_COLUMNS, "name", "region", *_STACK_LIMITS, *_ROLES],
    aliases={
        **POSITION_ALIASES,
        **AMOUNT_ALIASES,
        "facility": ["facility_id", "id"],
        "region": ["ISO3", "ISO2"],
        "month": ["month_profile", "ID_MonthFact"],
        "week": ["week_profile", "ID_WeekFact"],
        "day": ["day_profile"],
        "hour": ["hour_profile", "ID_HourFact"],
        "vertical": ["vertical_profile", "ID_VertProf"],
        "speciation": ["speciation_profile"],
    },
)


def read_facilities(file: InputFile, settings: FacilitySettings) -> Rows:
    table = Table(file, settings, _LAYOUT)
    masses = read_masses(table, settings, ("lon", "lat", *_STACK_LIMITS))
    own = zip(*(table.texts(role, required=False) for role in _ROLES), strict=True)
    facilities = table.finish(
        facility=table.texts("facility"),
        name=table.texts("name", required=False),
        region=table.texts("region", required=False),
        year=read_years(table),
        sector=read_sectors(table),
        category=table.texts("category", required=False),
        **{name: table.numbers(name, required=False, maximum=limit) for name, limit in _STACK_LIMITS.items()},
        profiles=[{role: name for role, name in zip(_ROLES, names, strict=True) if name} for names in own],
        snap_km=settings.snap_km,
        geom=shapely.centroid(lonlat_shapes(table).to_numpy()),
    ).join(masses, how="inner")
    # One facility may have several stacks.
    facilities["position"] = shapely.to_wkt(facilities["geom"].to_numpy())
    keys = ["facility", "year", "sector", "category", "pollutant", "position", "stack_height_m"]
    facilities = without_repeats(table, settings, facilities, keys)
    if keyed := facilities["notation"].count():
        file.journal.note(f"{keyed} notation keys stand for no mass.")
    return {"facility": facilities.dropna(subset="mass_kg").drop(columns=["notation", "position"])}
