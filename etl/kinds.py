"""Every kind of [[input]]: the shared ones, and those that the sectors bring."""

from __future__ import annotations

from dataclasses import replace

from emisbase.etl.config.inputs import InputSettings, Kind, TotalsSettings
from emisbase.etl.config.proxies import ProxySettings
from emisbase.etl.profiles.measurements.factor_tables import ELECTRICITY_FACTORS
from emisbase.etl.profiles.measurements.settings import MeasurementSettings
from emisbase.etl.reference import tables
from emisbase.etl.sectors.registry import SECTORS
from emisbase.etl.weather.settings import WeatherSettings

_READERS = "emisbase.etl.inventory.readers"
_PROFILES = "emisbase.etl.profiles"

KINDS = {
    "regions": Kind(InputSettings, f"{_READERS}.regions:read_regions"),
    "totals": Kind(TotalsSettings, f"{_READERS}.totals:read_totals", referred_to=False),
    "drivers": Kind(InputSettings, f"{_READERS}.drivers:read_drivers"),
    "assignments": Kind(InputSettings, f"{_READERS}.assignments:read_assignments", referred_to=False),
    "emission_factors": Kind(InputSettings, "emisbase.etl.activity.own_factors:read_emission_factors"),
    "weather": Kind(WeatherSettings, "emisbase.etl.weather.reader:read_weather"),
    "proxy": Kind(ProxySettings, f"{_PROFILES}.proxies:read_proxy"),
    **{
        f"{role}_profiles": Kind(InputSettings, f"{_PROFILES}.time_profiles:read_time_profiles")
        for role in ("month", "week", "day", "hour")
    },
    "weather_profiles": Kind(InputSettings, f"{_PROFILES}.profile_rules:read_weather_profiles"),
    "gridded_profiles": Kind(InputSettings, f"{_PROFILES}.gridded_profiles:read_gridded_profiles"),
    "profile_means": Kind(InputSettings, f"{_PROFILES}.profile_rules:read_profile_means"),
    "adjustments": Kind(InputSettings, f"{_PROFILES}.profile_rules:read_adjustments", referred_to=False),
    "measurements": Kind(
        MeasurementSettings, f"{_PROFILES}.measurements.reader:read_measurements", read_with=[ELECTRICITY_FACTORS]
    ),
    "vertical_profiles": Kind(InputSettings, f"{_PROFILES}.vertical_profiles:read_vertical_profiles"),
    "speciation_profiles": Kind(InputSettings, f"{_PROFILES}.speciation:read_speciation_profiles"),
    "compositions": Kind(InputSettings, f"{_PROFILES}.speciation:read_compositions"),
    "compounds": Kind(InputSettings, f"{_PROFILES}.speciation:read_compounds"),
    "species_mapping": Kind(InputSettings, f"{_PROFILES}.speciation:read_species_mapping"),
    "nmvoc_split": Kind(InputSettings, f"{_PROFILES}.splits:read_nmvoc_split"),
    "pm_split": Kind(InputSettings, f"{_PROFILES}.splits:read_pm_split"),
}
KINDS |= {name: replace(KINDS[name], built_in=tables.FOLDER / f"{name}.csv") for name in tables.KINDS_BUILT_IN}
KINDS |= {name: kind for sector in SECTORS for name, kind in sector.kinds.items()}

FACTOR_TABLES = [ELECTRICITY_FACTORS, *(table for sector in SECTORS for table in sector.factor_tables)]
KINDS |= {
    table.name: Kind(
        InputSettings, f"{_READERS}.factor_tables:read_factor_table", built_in=table.built_in, factor_table=table
    )
    for table in FACTOR_TABLES
}
