"""The options of the sector's inputs."""

from __future__ import annotations

from emisbase.etl.activity.settings import WithParameters
from emisbase.etl.config.side_files import SideRaster, SideTable


class BoatSettings(WithParameters):
    """Boats sail either on the raster `waters`, or around `marinas` and off the polygons of `land`."""

    waters: SideRaster | None = None
    marinas: SideTable | None = None
    land: SideTable | None = None
