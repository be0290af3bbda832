"""The registry of input kinds. Readers are imported only when a file must be read, as most runs read none."""

from __future__ import annotations

from importlib import import_module
from typing import Literal, NamedTuple

from pydantic import Field, NonNegativeFloat

from emisbase.etl.activity import settings as sectors
from emisbase.etl.config.bottom_up import FacilitySettings, RoadSettings, WeatherDependent
from emisbase.etl.config.inputs import InputFile, InputSettings, Range, Reader, Rows, TotalsSettings
from emisbase.etl.config.settings import OneOrMore, Settings
from emisbase.etl.profiles.measurements.settings import MeasurementSettings
from emisbase.etl.sectors.gridded import settings as gridded
from emisbase.etl.weather.settings import WeatherSettings
from emisbase.models.spatial.proxy_rule import NAME_PATTERN


class Mask(Settings):
    path: str
    classes: OneOrMore[int]
    crs: str | int | None = None


class ProxySettings(InputSettings):
    name: str = Field(pattern=f"^{NAME_PATTERN}$")
    weight: str | None = None
    geometry: Literal["points", "lines", "polygons"] | None = None
    snap_km: NonNegativeFloat = 0
    band: int = Field(default=1, ge=1)
    nodata: float | None = None
    classes: dict[int, NonNegativeFloat] | OneOrMore[int] | None = None
    density_per_km2: Range | None = None
    mask: Mask | None = None

    def other_paths(self) -> list[str]:
        return [self.mask.path] if self.mask else []


class Kind(NamedTuple):
    settings: type[InputSettings]
    module: str
    function: str

    def reader(self) -> Reader:
        """It raises every problem that was found, whichever of them stopped it."""
        read = getattr(import_module(f"emisbase.etl.{self.module}"), self.function)

        def checked(file: InputFile, settings: InputSettings) -> Rows:
            with file.problems.collecting(file.name):
                rows = read(file, settings)
            file.problems.raise_if_any()
            return rows

        return checked


_SECTORS: dict[str, type[InputSettings]] = {
    "residential": sectors.ResidentialSettings,
    "livestock": sectors.LivestockSettings,
    "fertiliser": sectors.FertiliserSettings,
    "crop_operations": sectors.CropSettings,
    "machinery": sectors.WithParameters,
    "ports": sectors.PortSettings,
    "boats": sectors.BoatSettings,
    "aviation": sectors.AviationSettings,
    "solvents": sectors.ActivitySettings,
}
_CROPS = {
    "fertiliser": "sectors.crops.fertiliser",
    "crop_operations": "sectors.crops.operations",
    "machinery": "sectors.crops.machinery",
}
ACTIVITY_METHODS = (*_SECTORS, "activity")
_SOURCES = ("totals", "facilities", "roads", "registered_vehicles", "activities", *_SECTORS)
NAMED_BY_NONE = {*_SOURCES, "assignments", "adjustments"}
"""No input refers to these kinds, so the others can be held against one another while one of these is faulty."""

KINDS = {
    "regions": Kind(InputSettings, "inventory.readers.regions", "read_regions"),
    "proxy": Kind(ProxySettings, "profiles.proxies", "read_proxy"),
    "totals": Kind(TotalsSettings, "inventory.readers.totals", "read_totals"),
    "drivers": Kind(InputSettings, "inventory.readers.drivers", "read_drivers"),
    "gridded": Kind(gridded.GriddedSettings, "sectors.gridded.reader", "read_gridded"),
    "biogenic": Kind(gridded.BiogenicSettings, "sectors.natural.readers", "read_biogenic"),
    "soil_no": Kind(gridded.SoilSettings, "sectors.natural.readers", "read_soil_no"),
    "ocean": Kind(gridded.OceanSettings, "sectors.natural.readers", "read_ocean"),
    "termites": Kind(gridded.TermiteSettings, "sectors.natural.readers", "read_termites"),
    "facilities": Kind(FacilitySettings, "sectors.facilities.reader", "read_facilities"),
    **{
        f"{role}_profiles": Kind(InputSettings, "profiles.time_profiles", "read_time_profiles")
        for role in ("month", "week", "day", "hour", "speed")
    },
    "roads": Kind(RoadSettings, "sectors.roads.link_reader", "read_roads"),
    "registered_vehicles": Kind(WeatherDependent, "sectors.roads.link_reader", "read_registered_vehicles"),
    "fleets": Kind(InputSettings, "sectors.roads.fleet_readers", "read_fleets"),
    "road_coefficients": Kind(InputSettings, "sectors.roads.fleet_readers", "read_road_coefficients"),
    "road_scaling": Kind(InputSettings, "sectors.roads.fleet_readers", "read_road_scaling"),
    **{
        name: Kind(settings, _CROPS.get(name, f"sectors.{name}.reader"), f"read_{name}")
        for name, settings in _SECTORS.items()
    },
    "activities": Kind(sectors.GuidebookSettings, "sectors.guidebook.reader", "read_activities"),
    "emission_factors": Kind(InputSettings, "activity.own_factors", "read_emission_factors"),
    "weather": Kind(WeatherSettings, "weather.reader", "read_weather"),
    "weather_profiles": Kind(InputSettings, "profiles.profile_rules", "read_weather_profiles"),
    "gridded_profiles": Kind(InputSettings, "profiles.gridded_profiles", "read_gridded_profiles"),
    "profile_means": Kind(InputSettings, "profiles.profile_rules", "read_profile_means"),
    "adjustments": Kind(InputSettings, "profiles.profile_rules", "read_adjustments"),
    "measurements": Kind(MeasurementSettings, "profiles.measurements.reader", "read_measurements"),
    "vertical_profiles": Kind(InputSettings, "profiles.vertical_profiles", "read_vertical_profiles"),
    "speciation_profiles": Kind(InputSettings, "profiles.speciation", "read_speciation_profiles"),
    "compositions": Kind(InputSettings, "profiles.speciation", "read_compositions"),
    "compounds": Kind(InputSettings, "profiles.speciation", "read_compounds"),
    "species_mapping": Kind(InputSettings, "profiles.speciation", "read_species_mapping"),
    "nmvoc_split": Kind(InputSettings, "profiles.splits", "read_nmvoc_split"),
    "pm_split": Kind(InputSettings, "profiles.splits", "read_pm_split"),
    "assignments": Kind(InputSettings, "inventory.readers.assignments", "read_assignments"),
}
