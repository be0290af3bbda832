"""Kind `crop_operations`: dust from soil cultivation and harvest (Guevara et al. 2020, Eq. 14)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from emisbase.etl.activity.factor_tables import activity_key
from emisbase.etl.activity.parameters import kind_in
from emisbase.etl.activity.rows import Activities
from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.sectors.crops.factor_tables import CROP_OPERATIONS_FACTORS
from emisbase.etl.sectors.crops.land import plots_of, read_crops
from emisbase.etl.sectors.crops.settings import CropSettings
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.table import one_of
from emisbase.models.support.errors import some
from emisbase.models.temporal.weather import days_of, month_index
from emisbase.models.temporal.weather_profiles import gaussian

STAGES = {"cultivation": 1, "harvest": 3}
_COMMON_YEAR = 2001


def field_work_times(activities: Activities, crop: Mapping[str, Any], operation: str) -> dict[str, list[str]]:
    """Months around the crop's planting or harvest date, on working days and by day."""
    days, stage = days_of(_COMMON_YEAR), STAGES[operation]
    numbers = np.arange(1.0, len(days) + 1) + len(days) * np.array([[-1], [0], [1]])
    daily = gaussian(numbers, crop[f"day_{stage}"], max(crop[f"sigma_{stage}"], 1)).sum(axis=0)
    months = np.bincount(month_index(days), daily) / np.bincount(month_index(days))
    month = activities.time_profile("month", operation, months.tolist())
    return {"month": [month], "week": ["farm_work"], "hour": ["agriculture_nh3"]}


def read_crop_operations(file: InputFile, settings: CropSettings) -> Rows:
    activities = Activities(file, settings, Layout(["region", "crop", "area_ha", "climate"]))
    table, crops, built_in = (
        activities.table,
        read_crops(file, settings),
        activities.take_factors(CROP_OPERATIONS_FACTORS),
    )
    rows = activities.rows(
        ["region", "crop"],
        crop=table.convert("crop", kind_in(crops, "crops")),
        area_ha=table.numbers("area_ha"),
        climate=table.convert("climate", one_of(["dry", "wet"])),
    )
    if dustless := sorted({row.crop for row in rows if crops[row.crop]["dust_class"] == "none"}):
        file.journal.note(f"The guidebook has no dust factor for {some(dustless)}, so they emit none.")
    grown = sorted({row.crop for row in rows} - set(dustless))
    plots = plots_of(activities, settings, crops, grown)
    times = {(crop, name): field_work_times(activities, crops[crop], name) for crop in grown for name in STAGES}
    unharvested = set()
    for row in rows:
        for operation in STAGES if row.crop in plots else ():
            activity = activity_key(crops[row.crop]["dust_class"], operation, row.climate)
            if activity.startswith("other arable") and activity not in built_in:
                unharvested.add(row.crop)
                continue
            defaults = {"proxy": [plots[row.crop][0].rule], **times[row.crop, operation]}
            activities.add(row, activity, (row.area_ha, "ha"), ("3Dc", f"{row.crop}_{operation}"), defaults)
    if unharvested:
        file.journal.note(
            f"The guidebook has no harvest factor for {some(sorted(unharvested))}; only cultivation counts."
        )
    return activities.finish()
