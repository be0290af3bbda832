"""NMVOC from the use of solvents."""

from __future__ import annotations

from emisbase.etl.activity.factor_tables import activity_factors as activity_factors
from emisbase.etl.activity.factor_tables import activity_key as activity_key
from emisbase.etl.activity.factor_tables import pollutant_columns as pollutant_columns
from emisbase.etl.activity.settings import ActivitySettings
from emisbase.etl.activity.settings import WithParameters as WithParameters
from emisbase.etl.config.bottom_up import BottomUpSettings as BottomUpSettings
from emisbase.etl.config.bottom_up import Share as Share
from emisbase.etl.config.inputs import AmountSettings as AmountSettings
from emisbase.etl.config.inputs import InputSettings as InputSettings
from emisbase.etl.config.inputs import Kind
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
from emisbase.etl.sectors.solvents.factor_tables import SOLVENTS_FACTORS

SECTOR = Sector(
    kinds={
        "solvents": Kind(
            ActivitySettings, f"{__name__}.reader:read_solvents", read_with=[SOLVENTS_FACTORS], referred_to=False
        )
    },
    factor_tables=[SOLVENTS_FACTORS],
    activity_methods=["solvents"],
)
