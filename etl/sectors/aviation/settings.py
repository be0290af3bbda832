"""The options of the sector's inputs."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from emisbase.etl.activity.settings import WithParameters
from emisbase.etl.config.side_files import SideTable

Angle = Annotated[float, Field(ge=1, le=60)]


class AviationSettings(WithParameters):
    runways: SideTable
    areas: SideTable | None = None
    paths: SideTable | None = None
    approach_deg: Angle | None = None
    climb_deg: Angle | None = None
