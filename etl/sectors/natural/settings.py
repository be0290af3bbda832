"""The options of the maps from which natural sources are computed."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, NonNegativeFloat

from emisbase.etl.config.side_files import SideRaster, SideTable, WithSides
from emisbase.etl.source_grids.window import Window, window_around
from emisbase.models.spatial.grid import Grid


class MapSettings(WithSides):
    """`path` is the source's main raster, of which only the pixels in `window` are loaded."""

    nodata: float | None = None
    window: Window | None = None
    # The project fills this in.
    inventory_year: int = 2001

    def in_project(self, path: Path, year: int, grids: Iterable[Grid]) -> Self:
        """Add the year, and a window around the grids. It is tight, as all of the window needs weather."""
        return self.model_copy(update={"inventory_year": year, "window": self.window or window_around(grids, 0.01)})


class LandSettings(MapSettings):
    """`path` is a raster of classes, and `classes` says what each of its codes is."""

    classes: dict[int, int | str] | None = None


class BiogenicSettings(LandSettings):
    """The classes are plant types."""

    # The leaf area index of the vegetated part.
    lai: SideRaster | NonNegativeFloat
    # The share of sunlight that is photosynthetically active.
    par_share: float = Field(gt=0, le=1)
    # True if the map has a band of cover for each plant type, in place of classes.
    fractions: bool = False


class SoilSettings(LandSettings):
    """The classes are biomes, and `parameters` changes or adds single rows of their table."""

    # The leaf area index.
    lai: SideRaster | NonNegativeFloat
    # Inputs of nitrogen, per year.
    fertiliser_kg_ha: SideRaster | NonNegativeFloat = 0
    deposition_kg_ha: SideRaster | NonNegativeFloat = 0
    # Whether the soil is wet or dry, or the recent rain decides.
    soil: Literal["by_rain", "wet", "dry"] = "by_rain"
    parameters: SideTable | None = None


class TermiteSettings(LandSettings):
    """The classes are habitats. The rain decides where a habitat is arid."""

    annual_rain_mm: SideRaster | NonNegativeFloat | None = None


class OceanSettings(MapSettings):
    """`path` is a raster of the gas's concentration in sea water."""

    gas: Literal["DMS", "CHBr3", "CH2Br2", "CH3I"]
    # The gas's mixing ratio in the air, and two properties of the water. DMS needs none of the three.
    air_ppt: SideRaster | NonNegativeFloat | None = None
    salinity_psu: float | None = Field(default=None, ge=0, le=50)
    density_kg_m3: float | None = Field(default=None, ge=990, le=1050)
