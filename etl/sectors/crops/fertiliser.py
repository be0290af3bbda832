"""Kind `fertiliser`: NH3 from the nitrogen applied to crops (Guevara et al. 2020, Eq. 10 and 11)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from emisbase.db.queries.factor_tables import FactorRow
from emisbase.etl.activity.factor_tables import activity_key
from emisbase.etl.activity.mixes import share_columns, whole_mix
from emisbase.etl.activity.parameters import kind_in
from emisbase.etl.activity.rows import Activities
from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.sectors.crops.factor_tables import BOUWMAN_SOIL_TERMS, FERTILISER_FACTORS
from emisbase.etl.sectors.crops.land import Soil, plots_of, read_crops
from emisbase.etl.sectors.crops.settings import BouwmanTerms, FertiliserSettings
from emisbase.etl.tables.layout import Layout
from emisbase.models.sectors.livestock import NH3_PER_N
from emisbase.models.support.errors import BadValue, did_you_mean, some
from emisbase.models.temporal.weather_profiles import CALENDAR, crop_calendar

_LAYOUT = Layout(["region", "crop", "area_ha", "n_kg_ha"], ["fertilised_share", "ph", "cec"])
_DAYS = np.arange(1.0, 366)


def read_fertiliser(file: InputFile, settings: FertiliserSettings) -> Rows:
    activities, crops = Activities(file, settings, _LAYOUT), read_crops(file, settings)
    table = activities.table
    own = {name: heading for heading, name in share_columns(table).items()}
    table.expect_numbers("area_ha", "n_kg_ha", "fertilised_share", "ph", "cec", *own.values())
    shares = {name: table.numbers(heading, False, maximum=1).fillna(0) for name, heading in own.items()}
    limits = _soil_limits(file, settings, bool(own or settings.mix))
    soils = [Soil(name, raster, limits[name]) for name in limits if (raster := getattr(settings, name))]
    if lacking := [name for name in limits if not getattr(settings, name) and name not in table]:
        raise BadValue(f"the factors need the soil's {some(lacking)}", "Give a column or a raster of that name.")
    rows = activities.rows(
        ["region", "crop", "n_kg_ha"],
        crop=table.convert("crop", kind_in(crops, "crops")),
        area_ha=table.numbers("area_ha"),
        n_kg_ha=table.numbers("n_kg_ha", maximum=2000),
        fertilised_share=table.numbers("fertilised_share", False, maximum=1),
        ph=table.numbers("ph", "ph" in limits and not settings.ph, 2, 12),
        cec=table.numbers("cec", "cec" in limits and not settings.cec, 0, 300),
        mix=[{name: share[line] for name, share in shares.items() if share[line]} for line in table.lines],
    )
    grown = sorted({row.crop for row in rows})
    plots, days = plots_of(activities, settings, crops, grown, soils), _calendars(activities, crops, grown)
    if not settings.bouwman:
        activities.take_factors(FERTILISER_FACTORS)
    for row in rows:
        crop = crops[row.crop]
        fertilised = crop["fertilised_share"] if row.fertilised_share is None else row.fertilised_share
        with table.problems.collecting(file.name, row.line):
            mix = whole_mix(row.mix or settings.mix, "the fertilisers") or {"any": 1.0}
            for plot in plots[row.crop]:
                classes = {
                    name: plot.classes[name] if name in plot.classes else int(np.searchsorted(tops, getattr(row, name)))
                    for name, tops in limits.items()
                }
                for fertiliser, share in mix.items():
                    if settings.bouwman:
                        activity = _bouwman(activities, settings.bouwman, crop["bouwman_class"], fertiliser, classes)
                    else:
                        activity = (
                            "any" if fertiliser == "any" else f"{fertiliser} {('normal', 'high')[classes['ph']]} ph"
                        )
                    nitrogen_t = row.area_ha * fertilised * row.n_kg_ha * share / 1000
                    defaults = {"proxy": [plot.rule], **days[row.crop]}
                    activities.add(row, activity, (nitrogen_t, "t"), ("3Da1", row.crop), defaults, soil=plot.proxy)
    return activities.finish()


def _soil_terms(file: InputFile, name: str) -> list[FactorRow]:
    return [row for row in file.factors(BOUWMAN_SOIL_TERMS) if row["property"] == name]


def _soil_limits(file: InputFile, settings: FertiliserSettings, has_mix: bool) -> dict[str, list[float]]:
    """The upper limits of the classes of each soil property that the factors depend on."""
    if settings.bouwman:
        return {name: [float(row["up_to"]) for row in _soil_terms(file, name)[:-1]] for name in ("ph", "cec")}
    if settings.cec or (settings.ph and not has_mix):
        raise BadValue(
            "a soil raster would have no effect", "`ph` needs a mix of fertilisers, and `cec` needs `bouwman`."
        )
    if not has_mix:
        return {}
    if settings.high_ph_above is None:
        raise BadValue("the guidebook's factors differ for normal and high pH", "State its limit in `high_ph_above`.")
    return {"ph": [settings.high_ph_above]}


def _bouwman(
    activities: Activities, terms: BouwmanTerms, crop: str, fertiliser: str, classes: Mapping[str, int]
) -> str:
    """Enter the factor of Bouwman et al. (2002), and give its activity."""
    activity = activity_key(crop, fertiliser, *(f"{name} class {index + 1}" for name, index in classes.items()))
    if activity not in activities.factors:
        exponent = terms.application + terms.climate + _term(terms.crop, crop) + _term(terms.fertiliser, fertiliser)
        exponent += sum(float(_soil_terms(activities.file, name)[index]["term"]) for name, index in classes.items())
        if exponent > 0:
            raise BadValue(f"the terms for {activity} would lose more nitrogen than is applied", "Correct `bouwman`.")
        activities.factor(activity, "NH3", math.exp(exponent) * NH3_PER_N, "kg/kg")
    return activity


def _term(terms: Mapping[str, float], name: str) -> float:
    keyed = {activity_key(key): value for key, value in terms.items()}
    if activity_key(name) not in keyed:
        raise BadValue(f"`bouwman` has no term for '{name}'", f"{did_you_mean(name, keyed)} Add it.")
    return keyed[activity_key(name)]


def _calendars(activities: Activities, crops: Mapping[str, Any], grown: list[str]) -> dict[str, dict[str, list[str]]]:
    """A crop's days follow its calendar and the weather, or the calendar alone, or else the sector's profiles."""
    days: dict[str, dict[str, list[str]]] = {}
    for name in grown:
        calendar, found = {key: crops[name][key] for key in CALENDAR if key in crops[name]}, []
        whole_mix({key: calendar[key] for key in calendar if key.startswith("share")}, f"the stages of {name}")
        if ("gdd_threshold" in calendar) != ("gdd_base_c" in calendar) or not all(
            calendar[f"sigma_{n}"] for n in "123"
        ):
            raise BadValue(f"the calendar of {name} is incomplete", "Give both gdd columns, and no sigma of 0.")
        if "day_2" in calendar or "gdd_threshold" in calendar:
            found.append(activities.weather_profile("crop", name, calendar))
        if "day_2" in calendar:
            found.append(activities.time_profile("day", f"{name}_calendar", crop_calendar(_DAYS, calendar).tolist()))
        days[name] = {"day": found} if found else {}
    if undated := [name for name in grown if not days[name]]:
        activities.file.journal.warn(
            f"The growth stage of {some(undated)} has no date, so the profiles of sector L apply. "
            "Give day_2, or gdd_base_c and gdd_threshold, in `parameters`."
        )
    return days
