"""The options of the sector's inputs."""

from __future__ import annotations

from pydantic import Field

from emisbase.etl.activity.settings import ActivitySettings
from emisbase.etl.config.bottom_up import Share


class ResidentialSettings(ActivitySettings):
    """`wood_appliances` is the mix of appliances for wood burnt at home, in rows that name none."""

    wood_appliances: dict[str, Share] = Field(default={})
