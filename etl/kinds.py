"""The registry of input kinds. Readers are imported only when a file must be read, as most runs read none."""

from __future__ import annotations

from importlib import import_module
from typing import Literal, NamedTuple

from pydantic import Field, NonNegativeFloat

from emisbase.etl import sector_settings as sectors
from emisbase.etl.bottom_up_settings import FacilitySettings, RoadSettings, WeatherDependent
from emisbase.etl.gridded import settings as gridded
from emisbase.etl.input_settings import InputFile, InputSettings, Range, Reader, Rows, TotalsSettings
from emisbase.etl.measurements.settings import MeasurementSettings
from emisbase.etl.settings import OneOrMore, Settings
from emisbase.etl.weather.settings import WeatherSettings
from emisbase.models.proxy_rule import NAME_PATTERN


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
        read = getattr(import_module(f"emisbase.etl.readers.{self.module}"), self.function)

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
ACTIVITY_METHODS = (*_SECTORS, "activity")
_SOURCES = ("totals", "facilities", "roads", "registered_vehicles", "activities", *_SECTORS)
NAMED_BY_NONE = {*_SOURCES, "assignments", "adjustments"}
"""No input refers to these kinds, so the others can be held against one another while one of these is faulty."""

KINDS = {
    "regions": Kind(InputSettings, "regions", "read_regions"),
    "proxy": Kind(ProxySettings, "proxies", "read_proxy"),
    "totals": Kind(TotalsSettings, "totals", "read_totals"),
    "drivers": Kind(InputSettings, "drivers", "read_drivers"),
    "gridded": Kind(gridded.GriddedSettings, "gridded", "read_gridded"),
    "biogenic": Kind(gridded.BiogenicSettings, "natural", "read_biogenic"),
    "soil_no": Kind(gridded.SoilSettings, "natural", "read_soil_no"),
    "ocean": Kind(gridded.OceanSettings, "natural", "read_ocean"),
    "termites": Kind(gridded.TermiteSettings, "natural", "read_termites"),
    "facilities": Kind(FacilitySettings, "facilities", "read_facilities"),
    **{
        f"{role}_profiles": Kind(InputSettings, "time_profiles", "read_time_profiles")
        for role in ("month", "week", "day", "hour", "speed")
    },
    "roads": Kind(RoadSettings, "roads", "read_roads"),
    "registered_vehicles": Kind(WeatherDependent, "roads", "read_registered_vehicles"),
    "fleets": Kind(InputSettings, "fleets", "read_fleets"),
    "road_coefficients": Kind(InputSettings, "fleets", "read_road_coefficients"),
    "road_scaling": Kind(InputSettings, "fleets", "read_road_scaling"),
    **{name: Kind(settings, f"sectors.{name}", f"read_{name}") for name, settings in _SECTORS.items()},
    "activities": Kind(sectors.GuidebookSettings, "sectors.guidebook", "read_activities"),
    "emission_factors": Kind(InputSettings, "sectors.own_factors", "read_emission_factors"),
    "weather": Kind(WeatherSettings, "weather", "read_weather"),
    "weather_profiles": Kind(InputSettings, "profile_rules", "read_weather_profiles"),
    "gridded_profiles": Kind(InputSettings, "gridded_profiles", "read_gridded_profiles"),
    "profile_means": Kind(InputSettings, "profile_rules", "read_profile_means"),
    "adjustments": Kind(InputSettings, "profile_rules", "read_adjustments"),
    "measurements": Kind(MeasurementSettings, "measurements", "read_measurements"),
    "vertical_profiles": Kind(InputSettings, "vertical_profiles", "read_vertical_profiles"),
    "speciation_profiles": Kind(InputSettings, "speciation", "read_speciation_profiles"),
    "compositions": Kind(InputSettings, "speciation", "read_compositions"),
    "compounds": Kind(InputSettings, "speciation", "read_compounds"),
    "species_mapping": Kind(InputSettings, "speciation", "read_species_mapping"),
    "nmvoc_split": Kind(InputSettings, "splits", "read_nmvoc_split"),
    "pm_split": Kind(InputSettings, "splits", "read_pm_split"),
    "assignments": Kind(InputSettings, "assignments", "read_assignments"),
}
