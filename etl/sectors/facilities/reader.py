"""Kind `facilities`: point sources, in our columns or those of CoCO2, E-PRTR or CLRTAP's large point sources."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd
import shapely

from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.files.vectors import POSITION_ALIASES, POSITION_COLUMNS, lonlat_shapes
from emisbase.etl.inventory.readers.amounts import (
    AMOUNT_ALIASES,
    AMOUNT_COLUMNS,
    ROLES,
    has_masses,
    own_profiles,
    read_masses,
    read_sectors,
    read_years,
    without_repeats,
)
from emisbase.etl.sectors.facilities.masses import (
    ACTIVITY_COLUMNS,
    masses_from_activity,
    read_measured_hours,
    with_measured_hours,
)
from emisbase.etl.sectors.facilities.settings import FacilitySettings
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.table import Table, one_of
from emisbase.models.support.errors import BadValue

# Beyond these limits the unit is surely another.
_STACK_LIMITS = {
    "stack_height_m": (0, 1000),
    "stack_diameter_m": (0, 200),
    "exit_velocity_m_s": (0, 500),
    "exit_temperature_k": (230, 2500),
}
_LAYOUT = Layout(
    required=["facility"],
    optional=[
        *("sector", "prtr_activity", "name", "region", "height_class"),
        *(*POSITION_COLUMNS, *AMOUNT_COLUMNS, *ACTIVITY_COLUMNS, *_STACK_LIMITS, *ROLES),
    ],
    aliases={
        **POSITION_ALIASES,
        **AMOUNT_ALIASES,
        "facility": ["facility_id", "FacilityReportID", "E-PRTR/PRTR Facility ID", "id"],
        "name": ["FacilityName", "LPS"],
        "year": ["ReportingYear"],
        "pollutant": ["PollutantName"],
        "amount": [*AMOUNT_ALIASES["amount"], "TotalQuantity"],
        "unit": [*AMOUNT_ALIASES["unit"], "UnitName"],
        "prtr_activity": ["MainIAActivityCode", "EPRTRAnnexIMainActivityCode"],
        "region": ["ISO3", "ISO2"],
        "month": ["month_profile", "ID_MonthFact"],
        "week": ["week_profile", "ID_WeekFact"],
        "day": ["day_profile"],
        "hour": ["hour_profile", "ID_HourFact"],
        "vertical": ["vertical_profile", "ID_VertProf"],
        "speciation": ["speciation_profile"],
    },
)
# Our own reading of Annex I of the E-PRTR regulation; the rest is industry.
_PRTR_SECTORS = {"1c": "A", "5": "J", "7": "K", "9c": "E"}


def read_facilities(file: InputFile, settings: FacilitySettings) -> Rows:
    table = Table(file, settings, _LAYOUT)
    table.expect_numbers("lon", "lat", "amount", "activity", "factor", *_STACK_LIMITS)
    computed = masses_from_activity(table)
    optional = bool(len(computed) or settings.measured)
    each = [read_masses(table, settings, optional)] if not optional or has_masses(table, settings) else []
    masses = pd.concat([*each, computed.assign(notation=None)]).astype({"mass_kg": float})
    # A reported mass beats one computed from the activity.
    repeated = masses.reset_index()[["index", "pollutant"]].duplicated().to_numpy()
    masses = masses[~repeated | (np.arange(len(masses)) < len(masses) - len(computed))]
    stacks = {name: table.numbers(name, False, *limits) for name, limits in _STACK_LIMITS.items()}
    classes = table.convert("height_class", one_of("12345"), required=False).where(
        stacks["stack_height_m"].isna(), None
    )
    described = table.frame(
        facility=table.codes("facility"),
        name=table.texts("name", required=False),
        region=table.codes("region", required=False),
        year=read_years(table),
        sector=_sectors(table),
        category=table.codes("category", required=False),
        **stacks,
        profiles=[
            {"vertical": f"height_class_{height}", **own} if height else own
            for own, height in zip(own_profiles(table, ROLES), classes, strict=True)
        ],
        snap_km=settings.snap_km,
        geom=shapely.centroid(lonlat_shapes(table).to_numpy()),
    )
    if settings.measured:
        with file.problems.collecting(file.name):
            measured = read_measured_hours(file, settings.measured, described["facility"])
    facilities = described.join(masses, how="inner")
    # One facility may have several stacks.
    facilities["position"] = shapely.to_wkt(facilities["geom"].to_numpy())
    keys = ["facility", "year", "sector", "category", "pollutant", "position", "stack_height_m"]
    facilities = without_repeats(table, settings, facilities, keys)
    if keyed := facilities["notation"].count():
        file.journal.note(f"{keyed} notation keys stand for no mass.")
    facilities = facilities.dropna(subset="mass_kg").drop(columns=["notation", "position"])
    if settings.measured:
        facilities = with_measured_hours(measured, described, facilities)
    if idle := len(set(described["facility"]) - set(facilities["facility"])):
        file.journal.note(f"{idle} facilities have no mass of any pollutant.")
    return {"facility": facilities}


def _sectors(table: Table) -> pd.Series:
    if "sector" not in table and "prtr_activity" in table:
        return table.convert("prtr_activity", _prtr_sector)
    table.require("sector")
    return read_sectors(table)


def _prtr_sector(text: str) -> str:
    match = re.match(r"([1-9])\W*([a-z])", text.lower())
    if match is None:
        raise BadValue(f"'{text}' is no E-PRTR activity", "Write it as in 1.(c), or give a `sector` column.")
    return _PRTR_SECTORS.get(match[1] + match[2]) or _PRTR_SECTORS.get(match[1], "B")
