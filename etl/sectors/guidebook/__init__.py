"""Any activity that has a factor in the EMEP/EEA guidebook's database."""

from __future__ import annotations

from emisbase.etl.config.inputs import Kind
from emisbase.etl.sectors.guidebook.settings import GuidebookSettings
from emisbase.etl.sectors.interface import Sector

SECTOR = Sector(
    kinds={"activities": Kind(GuidebookSettings, f"{__name__}.reader:read_activities", referred_to=False)},
    activity_methods=["activity"],
)
