"""What the crop sectors share: the table of crops, and the land that they grow on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from contextlib import ExitStack
from typing import Any, NamedTuple

import numpy as np

from emisbase.etl.activity.locations import open_raster
from emisbase.etl.activity.parameters import Parameters, kind_in, read_parameters
from emisbase.etl.activity.rows import Activities
from emisbase.etl.config.inputs import InputFile
from emisbase.etl.config.side_files import SideRaster
from emisbase.etl.files.paths import digest, find_file
from emisbase.etl.profiles.made_profiles import hidden_name
from emisbase.etl.profiles.raster_proxy import TILE, TILE_COLUMNS, tiles_of
from emisbase.etl.sectors.crops.factor_tables import CROP_TYPES
from emisbase.etl.sectors.crops.settings import CropSettings
from emisbase.models.support.arrays import Floats
from emisbase.models.support.errors import BadValue, some

_PLAUSIBLE = {"ph": (2, 12), "cec": (0, 300)}
_OTHERWISE = "cropland > farmland > area"


class Soil(NamedTuple):
    """A soil property's raster, and the upper limits of all its classes but the last."""

    name: str
    raster: SideRaster
    limits: Sequence[float]


class Plot(NamedTuple):
    """A crop's land in one class of each soil property. `proxy` is set where it shares the crop with other plots."""

    rule: str
    classes: Mapping[str, int]
    proxy: str | None = None


def read_crops(file: InputFile, settings: CropSettings) -> Parameters:
    return read_parameters(file, CROP_TYPES, settings.parameters)


def plots_of(
    activities: Activities,
    settings: CropSettings,
    crops: Parameters,
    grown: Collection[str],
    soils: Sequence[Soil] = (),
) -> dict[str, list[Plot]]:
    """Each crop's land. With a land-cover raster, it becomes proxies of this dataset."""
    if settings.land_cover is None:
        if soils or settings.land_classes:
            raise BadValue("soil rasters and `land_classes` need a map of the crops", "Add `land_cover`.")
        return {crop: [Plot(f"{crop.replace(' ', '_')} > {_OTHERWISE}", {})] for crop in grown}
    find = kind_in([*crops, "other"], "crops")
    stated = {find(crop): codes for crop, codes in settings.land_classes.items()}
    codes = {
        crop: tuple(sorted(stated.get(crop) or stated.get("other") or [int(crops[crop]["land_class"])]))
        for crop in grown
    }
    plots = _store_land(activities, settings.land_cover, set(codes.values()), soils)
    if absent := sorted(crop for crop in grown if not plots[codes[crop]]):
        listed = some(f"{crop} ({some(codes[crop])})" for crop in absent)
        remedy = (
            "For another legend than CORINE's grid codes, set `land_classes`, as in {wheat = [12, 14], other = [12]}."
        )
        raise BadValue(f"{settings.land_cover.path} has no pixel in the classes of {listed}", remedy)
    return {crop: plots[codes[crop]] for crop in grown}


def _store_land(
    activities: Activities, cover: SideRaster, wanted: set[tuple[int, ...]], soils: Sequence[Soil]
) -> dict[tuple[int, ...], list[Plot]]:
    file, tiles, lacking = activities.file, defaultdict[Any, list[Any]](list), 0
    with ExitStack() as stack:
        land, *maps = (stack.enter_context(open_raster(file, side)) for side in (cover, *(s.raster for s in soils)))
        for top, values in land.strips(TILE):
            for codes in sorted(wanted):
                rows, cols = np.nonzero(np.isin(values, codes))
                rows, kind, known = rows + top, np.zeros(len(rows), np.int64), np.ones(len(rows), bool)
                for soil, raster in zip(soils, maps, strict=True):
                    found = _soil_values(soil, raster.sample(*land.lonlat(cols + 0.5, rows + 0.5)))
                    kind = kind * (len(soil.limits) + 1) + np.searchsorted(soil.limits, found)
                    known &= ~np.isnan(found)
                lacking += int((~known).sum())
                for number in np.unique(kind[known]).tolist():
                    here = known & (kind == number)
                    tiles[codes, number] += tiles_of(land, cols[here], rows[here], np.ones(here.sum()))
        crs = None if land.is_lonlat else land.crs.to_wkt()
    if lacking:
        file.journal.warn(
            f"{lacking:,} pixels of crops have no soil data; their crops go to the region's other pixels."
        )
    sides = [cover, *(soil.raster for soil in soils)]
    content = [(digest(find_file(file.folder, side.path)), side.model_dump(exclude={"path"})) for side in sides]
    plots = defaultdict(list)
    for (codes, number), stored in tiles.items():
        name = hidden_name("land_cover", content, [soil.limits for soil in soils], codes, number)
        activities.more["proxy"].append({"name": name, "shape": "pixels", "crs": crs, "per_area": True, "snap_km": 0})
        activities.more["proxy_tile"] += [dict(zip(TILE_COLUMNS, tile, strict=True), proxy=name) for tile in stored]
        indices = np.unravel_index(number, [len(soil.limits) + 1 for soil in soils])
        classes = {soil.name: int(index) for soil, index in zip(soils, indices, strict=True)}
        plots[codes].append(Plot(f"{name} > {_OTHERWISE}", classes, name if soils else None))
    return plots


def _soil_values(soil: Soil, stored: Floats) -> Floats:
    # Rounded, so that a value stored in single precision stays on its side of a class limit.
    values, (low, high) = np.round(stored * soil.raster.scale, 5), _PLAUSIBLE[soil.name]
    for value in values[(values < low) | (values > high)][:1]:
        remedy = "Set the raster's `scale` (0.1 for tenths), or `nodata` if that marks missing data."
        raise BadValue(f"{soil.raster.path} holds {value:g}, which is no {soil.name.upper()}", remedy)
    return values
