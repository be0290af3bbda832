"""Road transport: exhaust, wear and resuspension on links, and evaporation from registered vehicles."""

from __future__ import annotations

from emisbase.etl.activity.factor_tables import activity_factors as activity_factors
from emisbase.etl.activity.factor_tables import activity_key as activity_key
from emisbase.etl.activity.factor_tables import pollutant_columns as pollutant_columns
from emisbase.etl.activity.settings import ActivitySettings as ActivitySettings
from emisbase.etl.activity.settings import WithParameters as WithParameters
from emisbase.etl.config.bottom_up import BottomUpSettings as BottomUpSettings
from emisbase.etl.config.bottom_up import Share as Share
from emisbase.etl.config.inputs import AmountSettings as AmountSettings
from emisbase.etl.config.inputs import InputSettings, Kind
from emisbase.etl.config.settings import OneOrMore as OneOrMore
from emisbase.etl.config.settings import Settings as Settings
from emisbase.etl.config.side_files import SideRaster as SideRaster
from emisbase.etl.config.side_files import SideTable as SideTable
from emisbase.etl.config.side_files import WithSides as WithSides
from emisbase.etl.profiles.measurements.settings import SeriesSettings as SeriesSettings
from emisbase.etl.reference.factor_tables import FactorTable as FactorTable
from emisbase.etl.reference.factor_tables import Number as Number
from emisbase.etl.reference.factor_tables import Text as Text
from emisbase.etl.reference.factor_tables import share as share
from emisbase.etl.reference.factor_tables import signed as signed
from emisbase.etl.reference.tables import sector_tree as sector_tree
from emisbase.etl.sectors.interface import Sector
from emisbase.etl.sectors.roads.factor_tables import (
    BUILT_IN_COEFFICIENTS,
    BUILT_IN_FLEETS,
    LINK_TABLES,
    ROAD_EVAPORATION,
)
from emisbase.etl.sectors.roads.settings import RoadSettings, WeatherDependent

SECTOR = Sector(
    kinds={
        "roads": Kind(
            RoadSettings,
            f"{__name__}.link_reader:read_roads",
            computed_with=["road_coefficients", "fleets", *(table.name for table in LINK_TABLES)],
            referred_to=False,
        ),
        "registered_vehicles": Kind(
            WeatherDependent,
            f"{__name__}.link_reader:read_registered_vehicles",
            read_with=[ROAD_EVAPORATION],
            referred_to=False,
        ),
        "fleets": Kind(InputSettings, f"{__name__}.fleet_readers:read_fleets", built_in=BUILT_IN_FLEETS),
        "road_coefficients": Kind(
            InputSettings, f"{__name__}.fleet_readers:read_road_coefficients", built_in=BUILT_IN_COEFFICIENTS
        ),
        "road_scaling": Kind(InputSettings, f"{__name__}.fleet_readers:read_road_scaling"),
        "speed_profiles": Kind(InputSettings, "emisbase.etl.profiles.time_profiles:read_time_profiles"),
    },
    factor_tables=[*LINK_TABLES, ROAD_EVAPORATION],
)
