"""The options of the sector's inputs."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from emisbase.etl.activity.settings import WithParameters
from emisbase.etl.config.side_files import SideTable

Angle = Annotated[float, Field(ge=1, le=60)]


class AviationSettings(WithParameters):
    """The files that say where an airport's aircraft move."""

    runways: SideTable
    # Where aircraft taxi and stand. Without it they do so on the runways.
    areas: SideTable | None = None
    # Flight paths. Without them, straight ones are derived from the runways at the two angles below.
    paths: SideTable | None = None
    approach_deg: Angle | None = None
    climb_deg: Angle | None = None
