"""Kinds `biogenic`, `soil_no`, `ocean` and `termites`: the maps from which natural sources are computed."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from emisbase.db.queries.source_grids import SourceField
from emisbase.etl.activity.parameters import read_parameters
from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.config.side_files import SideRaster
from emisbase.etl.files.paths import find_file
from emisbase.etl.files.rasters import Raster
from emisbase.etl.sectors.gridded.collection import field_rows, lattice_rows
from emisbase.etl.sectors.natural.factor_tables import PLANT_FACTORS, SOIL_BIOMES, TERMITE_HABITATS
from emisbase.etl.sectors.natural.model import SECTOR
from emisbase.etl.sectors.natural.settings import (
    BiogenicSettings,
    LandSettings,
    MapSettings,
    OceanSettings,
    SoilSettings,
    TermiteSettings,
)
from emisbase.models.spatial.source_grid import SourceGrid
from emisbase.models.support.arrays import Floats
from emisbase.models.support.errors import BadValue, did_you_mean, some
from emisbase.models.temporal.clock import hours_in_year

_MOST_PIXELS = 30_000_000
_PLANT_TYPES = 15
_ARID_BELOW_MM, _TERMITE_LATITUDE = 500, 45


class _Maps:
    """The main raster's pixels within the window, to which the other maps are sampled."""

    def __init__(self, file: InputFile, settings: MapSettings) -> None:
        self._file, self._window = file, settings.window
        with Raster(file.path, settings.crs, 1, settings.nodata, settings.layer) as raster:
            (a, b, west, d, e, top), bands = raster.transform[:6], raster.bands
            if not raster.is_lonlat or b or d or a < 0 or raster.width * raster.height > _MOST_PIXELS:
                remedy = "Warp it to EPSG:4326, at about the size of your grid's cells."
                raise BadValue(
                    f"the map must be in longitude and latitude, with at most {_MOST_PIXELS:,} pixels", remedy
                )
            edges = west + a * np.arange(raster.width + 1), np.sort(top + e * np.arange(raster.height + 1))
        self.lattice = SourceGrid(np.round(edges[0], 9), np.clip(np.round(edges[1], 9), -90, 90))
        self.cells = np.flatnonzero(self.lattice.touching(settings.window or self.lattice.box))
        self.values = self._sampled(file.path, settings, bands)
        self.keep(~np.isnan(self.values).all(axis=0))

    def _sampled(self, path: Any, side: Any, bands: int) -> Floats:
        values = []
        for band in range(1, bands + 1):
            with Raster(path, side.crs, band, side.nodata, side.layer) as raster:
                lon, lat = self.lattice.centres(self.cells)
                found = raster.sample(lon, lat)
                values.append(
                    np.where(np.isnan(found), raster.sample(lon + 360, lat), found) if raster.is_lonlat else found
                )
        return np.array(values)

    def keep(self, wanted: Any) -> None:
        self.cells, self.values = self.cells[wanted], self.values[:, wanted]
        if not len(self.cells):
            raise BadValue("no pixel near the grids has a source", "Check the map, `classes` and `window`.")

    def side(self, name: str, side: SideRaster | float, most: float) -> Floats:
        """One row, or one per month."""
        if isinstance(side, float | int):
            return np.full((1, len(self.cells)), float(side))
        with Raster(path := find_file(self._file.folder, side.path), side.crs, 1, side.nodata, side.layer) as raster:
            bands = raster.bands
        values = checked(side.path, self._sampled(path, side, bands) * side.scale, most)
        if gaps := int(np.isnan(values).any(axis=0).sum()):
            self._file.journal.warn(
                f"`{name}` has no value at {gaps:,} of {len(self.cells):,} pixels, where it counts as 0."
            )
        return np.nan_to_num(values)

    def rows(self, maps: Mapping[str, Floats], sector: str | None = None, pollutant: str | None = None) -> Rows:
        fields = [
            SourceField(sector, name, pollutant, None, None, None, None, self.cells, values)
            for name, steps in maps.items()
            for values in np.atleast_2d(steps).astype(float)
        ]
        window = self._window and list(map(float, self._window))
        return {"lattice": lattice_rows(self.lattice, window=window), "field": field_rows(fields)}


def checked(name: str, values: Floats, most: float) -> Floats:
    if len(values) not in (1, 12):
        raise BadValue(f"{name} has {len(values)} bands", "Give one, or one per month.")
    for value in values[(values < 0) | (values > most)][:1]:
        raise BadValue(f"{name} holds {value:g}, but must be from 0 to {most:g}", "Set its `scale` or `nodata`.")
    return values


def _classes(maps: _Maps, settings: LandSettings, known: list[str]) -> Any:
    """Each pixel's position in `known`. Without `classes`, the codes count from 1, and 0 is none."""
    codes = np.nan_to_num(maps.values[0]).astype(np.int64)
    names = {code: str(name).lower() for code, name in settings.classes.items()} if settings.classes else None
    for name in set((names or {}).values()) - set(known):
        raise BadValue(f"`classes` names the unknown '{name}'", did_you_mean(name, known))
    if names is None and (odd := np.setdiff1d(codes, np.arange(len(known) + 1))).size:
        raise BadValue(
            f"the map holds the codes {some(odd)}", f"Use 1 to {len(known)}, or translate them in `classes`."
        )
    position = (
        {code: known.index(name) for code, name in names.items()} if names else {n + 1: n for n in range(len(known))}
    )
    maps.keep(wanted := np.isin(codes, list(position)))
    distinct, index = np.unique(codes[wanted], return_inverse=True)
    return np.array([position[code] for code in distinct.tolist()])[index]


def read_biogenic(file: InputFile, settings: BiogenicSettings) -> Rows:
    maps, types = _Maps(file, settings), [str(number) for number in range(1, _PLANT_TYPES + 1)]
    factors = {
        row["class"]: np.array([float(row[f"type_{name}"]) for name in types]) for row in file.factors(PLANT_FACTORS)
    }
    if not settings.fractions:
        kinds = _classes(maps, settings, types)
        by_class = {name: values[kinds] for name, values in factors.items()}
    else:
        maps.keep(np.nansum(maps.values, axis=0) > 0)
        cover = np.nan_to_num(maps.values)
        if len(cover) != _PLANT_TYPES or cover.min() < 0 or cover.sum(axis=0).max() > 1.01:
            raise BadValue("the map holds no fractions of cover", "Give 15 bands that add up to at most 1.")
        by_class = {name: values @ cover for name, values in factors.items()}
    return maps.rows({**by_class, "lai": maps.side("lai", settings.lai, 12)})


def read_soil_no(file: InputFile, settings: SoilSettings) -> Rows:
    maps, biomes = _Maps(file, settings), read_parameters(file, SOIL_BIOMES, settings.parameters)
    file.problems.raise_if_any()
    kinds = _classes(maps, settings, list(biomes))
    columns = {name: np.array([biome[name] for biome in biomes.values()]) for name in biomes["1"]}
    emitting = (columns["wet"] + columns["dry"])[kinds] > 0
    maps.keep(emitting)
    found = {name: values[kinds[emitting]] for name, values in columns.items()}
    tropical = abs(maps.lattice.centres(maps.cells)[1]) < 30
    found["stomatal_area"] = np.where(tropical, found.pop("tropical_stomatal_area"), found["stomatal_area"])
    inputs = {name: maps.side(name, getattr(settings, f"{name}_kg_ha"), 5000) for name in ("fertiliser", "deposition")}
    if absent := [name for name, values in inputs.items() if not values.any()]:
        file.journal.note(f"There is no term for {' or '.join(absent)}; give the nitrogen in {absent[0]}_kg_ha.")
    return maps.rows({**found, **inputs, "lai": maps.side("lai", settings.lai, 12)})


def read_ocean(file: InputFile, settings: OceanSettings) -> Rows:
    needed = () if settings.gas == "DMS" else ("air_ppt", "salinity_psu", "density_kg_m3")
    if lacking := [name for name in needed if getattr(settings, name) is None]:
        raise BadValue(f"the flux of {settings.gas} needs {some(lacking)}", "State them.")
    maps = _Maps(file, settings)
    water = np.nan_to_num(checked(file.name, maps.values, 1e4))
    return maps.rows({"water": water, "air": maps.side("air_ppt", settings.air_ppt or 0.0, 1e4)})


def read_termites(file: InputFile, settings: TermiteSettings) -> Rows:
    maps, habitats = _Maps(file, settings), {row["habitat"]: row for row in file.factors(TERMITE_HABITATS)}
    names = [name for name in habitats if not name.endswith("_arid")]
    kinds = _classes(maps, settings, names)
    lon, lat = maps.lattice.centres(maps.cells)
    arid = np.zeros(len(kinds), bool)
    if any(f"{names[kind]}_arid" in habitats for kind in np.unique(kinds)):
        if settings.annual_rain_mm is None:
            raise BadValue("savanna and thorn have other termites where they are arid", "Give `annual_rain_mm`.")
        arid = maps.side("annual_rain_mm", settings.annual_rain_mm, 30_000).sum(axis=0) < _ARID_BELOW_MM
    rows = [[habitats[name], habitats.get(f"{name}_arid", habitats[name])] for name in names]
    ug_m2_h = np.array(
        [
            [[float(row["biomass_g_m2"]) * float(row[key]) for key in ("flux_b", "flux_a")] for row in pair]
            for pair in rows
        ]
    )
    americas_or_australia = (lon < -30) | ((lon > 112) & (lat < -10))
    flux = ug_m2_h[kinds, arid.astype(int), americas_or_australia.astype(int)] * (abs(lat) <= _TERMITE_LATITUDE)
    kg = flux * 1e-9 * maps.lattice.area_m2(maps.cells) * hours_in_year(settings.inventory_year)
    return maps.rows({"termites": kg}, sector=SECTOR, pollutant="CH4")
