"""Facilities: point sources that report their mass, their activity or measured hours."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from emisbase.db.queries.inventory.estimates import add_points
from emisbase.etl.activity.factor_tables import activity_factors as activity_factors
from emisbase.etl.activity.factor_tables import activity_key as activity_key
from emisbase.etl.activity.factor_tables import pollutant_columns as pollutant_columns
from emisbase.etl.activity.settings import ActivitySettings as ActivitySettings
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
from emisbase.etl.sectors.facilities.factor_tables import POWER_PLANT_FACTORS
from emisbase.etl.sectors.facilities.settings import FacilitySettings
from emisbase.etl.sectors.interface import Sector
from emisbase.models.temporal.allocation import Measured

if TYPE_CHECKING:
    from emisbase.etl.inventory.build import Build
    from emisbase.etl.weather.archive import Weather


class Facilities(Sector):
    def gather(self, build: Build) -> None:
        add_points(build.db, build.release, kind="facilities", method="facility")

    def driver(self, stored: Mapping[str, Any], weather: Weather) -> Measured:
        return Measured(tuple(stored["hours"]), tuple(stored["shares"]))


SECTOR = Facilities(
    kinds={
        "facilities": Kind(
            FacilitySettings, f"{__name__}.reader:read_facilities", read_with=[POWER_PLANT_FACTORS], referred_to=False
        )
    },
    factor_tables=[POWER_PLANT_FACTORS],
)
