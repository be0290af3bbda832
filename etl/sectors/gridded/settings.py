"""The options of gridded inventories and of natural sources."""

from __future__ import annotations

import math
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, NonNegativeFloat, PositiveFloat

from emisbase.etl.activity.settings import SideRaster, SideTable, WithSides
from emisbase.etl.config.inputs import InputSettings
from emisbase.etl.config.settings import OneOrMore, Settings
from emisbase.models.spatial.grid import Grid

_MOST_CELLS_LOADED_WHOLE = 1_000_000
_WINDOW_STEP_DEG = 5


class _Variable(Settings):
    sector: str | None = None
    pollutant: str | None = None
    unit: str | None = None


Variable = Annotated[_Variable, BeforeValidator(lambda value: {"sector": value} if isinstance(value, str) else value)]
Window = tuple[float, float, float, float]


class GriddedSettings(InputSettings):
    variables: dict[str, Variable] = Field(default={})
    skip: OneOrMore[str] = Field(default=[])
    sector: str | None = None
    pollutant: str | None = None
    unit: str | None = None
    nox_as: Literal["NO2", "NO", "N"] | None = None
    nodata: float | None = None
    year: int | None = None
    steps: Literal["year", "month", "day"] | None = None
    window: Window | None = None
    cell_deg: tuple[PositiveFloat, PositiveFloat] | None = None
    priority: int | None = None
    add: bool = False
    regions: OneOrMore[str] | None = None
    sectors: OneOrMore[str] | None = None
    pollutants: OneOrMore[str] | None = None
    proxy: dict[str, str] | str | None = None
    coast: Literal["area", "land"] = "area"
    inventory_year: int = 2001

    def in_project(self, path: Path, year: int, grids: Iterable[Grid]) -> Self:
        window = self.window or (_window_around(grids, _WINDOW_STEP_DEG) if _is_large(path) else None)
        return self.model_copy(update={"inventory_year": year, "window": window})


def _is_large(path: Path) -> bool:
    import netCDF4

    if zipfile.is_zipfile(path):
        return True
    try:
        with netCDF4.Dataset(path) as dataset:
            sizes = [len(item) for name, item in dataset.dimensions.items() if name.lower().startswith(("lon", "lat"))]
    except OSError:
        return False
    return math.prod(sizes) > _MOST_CELLS_LOADED_WHOLE


def _window_around(grids: Iterable[Grid], step: float) -> Window | None:
    """In whole steps, so that a small change to a grid does not read the file again."""
    boxes = [reach[len(reach) // 2] for grid in grids for reach in [grid.reach()]]
    if not boxes:
        return None
    west, south = (math.floor(min(box[n] for box in boxes) / step) * step for n in (0, 1))
    east, north = (math.ceil(max(box[n] for box in boxes) / step) * step for n in (2, 3))
    return west, south, east, north


class MapSettings(WithSides):
    nodata: float | None = None
    window: Window | None = None
    inventory_year: int = 2001

    def in_project(self, path: Path, year: int, grids: Iterable[Grid]) -> Self:
        """The window is tight, as all of it needs weather."""
        return self.model_copy(update={"inventory_year": year, "window": self.window or _window_around(grids, 0.01)})


class LandSettings(MapSettings):
    """`path` is a raster of classes, and `classes` says what each of its codes is."""

    classes: dict[int, int | str] | None = None


class BiogenicSettings(LandSettings):
    lai: SideRaster | NonNegativeFloat
    par_share: float = Field(gt=0, le=1)
    fractions: bool = False


class SoilSettings(LandSettings):
    lai: SideRaster | NonNegativeFloat
    fertiliser_kg_ha: SideRaster | NonNegativeFloat = 0
    deposition_kg_ha: SideRaster | NonNegativeFloat = 0
    soil: Literal["by_rain", "wet", "dry"] = "by_rain"
    parameters: SideTable | None = None


class TermiteSettings(LandSettings):
    annual_rain_mm: SideRaster | NonNegativeFloat | None = None


class OceanSettings(MapSettings):
    """`path` is a raster of the gas's concentration in sea water."""

    gas: Literal["DMS", "CHBr3", "CH2Br2", "CH3I"]
    air_ppt: SideRaster | NonNegativeFloat | None = None
    salinity_psu: float | None = Field(default=None, ge=0, le=50)
    density_kg_m3: float | None = Field(default=None, ge=990, le=1050)
