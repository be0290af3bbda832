"""The options of the sector's inputs."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field, NonNegativeFloat

from emisbase.etl.activity.settings import WithParameters
from emisbase.etl.config.side_files import SideTable


class PortSettings(WithParameters):
    """`areas` has the ports' shapes. `sulphur_percent` scales SOx for bunker oil (bfo) and marine diesel (mdo)."""

    areas: SideTable
    sulphur_percent: dict[Literal["bfo", "mdo"], Annotated[NonNegativeFloat, Field(le=5)]] = Field(default={})
