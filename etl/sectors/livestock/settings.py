"""The options of the sector's inputs."""

from __future__ import annotations

from pydantic import Field

from emisbase.etl.activity.settings import WithParameters


class LivestockSettings(WithParameters):
    """`animals` names a column of heads for each animal, in place of the columns `animal` and `heads`."""

    animals: dict[str, str] = Field(default={})
