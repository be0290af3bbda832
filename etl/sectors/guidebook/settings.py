"""The options of the sector's inputs."""

from __future__ import annotations

from pydantic import Field

from emisbase.etl.activity.settings import ActivitySettings
from emisbase.etl.config.settings import OneOrMore
from emisbase.etl.config.side_files import SideTable


class GuidebookSettings(ActivitySettings):
    """`factors` is the export of the EEA's database, from which the factors of `pollutants` are taken."""

    factors: SideTable
    pollutants: OneOrMore[str] = Field(default=["NOx", "CO", "NMVOC", "SOx", "NH3", "PM10", "PM2_5", "BC"])
