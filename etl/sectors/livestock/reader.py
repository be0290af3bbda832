"""Kind `livestock`: heads by region and category (Guevara et al. 2020, Eq. 12 and 13)."""

from __future__ import annotations

from typing import Any

from emisbase.etl.activity.factor_tables import activity_key
from emisbase.etl.activity.mixes import whole_mix
from emisbase.etl.activity.parameters import kind_in, read_parameters
from emisbase.etl.activity.rows import Activities, Defaults
from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.reference.tables import sector_tree
from emisbase.etl.sectors.livestock.factor_tables import ANIMAL_TYPES
from emisbase.etl.sectors.livestock.settings import LivestockSettings
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.table import one_of
from emisbase.models.sectors.livestock import NH3_PER_N, NO2_PER_N, nitrogen_losses

_BARNS = {"cattle": "open", "sheep": "open", "goats": "open", "pigs": "closed", "poultry": "closed"}
_GRAZING_SECTOR = "3Da3"
_FLAT = dict.fromkeys(("month", "week", "hour"), ("flat",))


def read_livestock(file: InputFile, settings: LivestockSettings) -> Rows:
    layout = Layout(["region"] if settings.animals else ["region", "animal", "heads"], aliases={"heads": ["count"]})
    activities = Activities(file, settings, layout)
    table, animals = activities.table, read_parameters(file, ANIMAL_TYPES, settings.parameters)
    find = kind_in(animals, "animals")
    headings = [(find(animal), table.claim(heading)) for animal, heading in settings.animals.items()]
    table.expect_numbers("heads", *(heading for _, heading in headings))
    herds = [[(animal, heads) for heads in table.numbers(heading)] for animal, heading in headings]
    animal = None if headings else table.convert("animal", find)
    herds = herds or [list(zip(animal, table.numbers("heads"), strict=True))]  # type: ignore[arg-type]
    rows = activities.rows(["region", "animal"], animal=animal, herds=list(zip(*herds, strict=True)))
    stages = {name: _stages(activities, name, values) for name, values in animals.items()}
    activities.factor_defaults = {"NOx": {"speciation": ["nox_no"]}}
    for row in rows:
        for name, heads in row.herds:
            for activity, sector, defaults in stages[name]:
                activities.add(row, activity, (heads, "head"), (sector, name), defaults)
    return activities.finish()


def _stages(activities: Activities, name: str, animal: dict[str, Any]) -> list[tuple[str, str, Defaults]]:
    """Enter the factors per head, and give each stage's activity, sector and profiles."""
    whole_mix({key: animal[key] for key in ("housed_share", "yard_share", "grazing_share")}, name)
    group, lost = one_of(_BARNS)(animal["group"]), nitrogen_losses(animal)
    indoors = animal["housed_share"] + animal["yard_share"]
    feeding = {pollutant: indoors * animal[f"{pollutant.lower()}_kg"] for pollutant in ("NMVOC", "PM10", "PM2_5")}
    stages: dict[str, tuple[str | None, dict[str, float]]] = {
        "housing": (f"{_BARNS[group]}_barn", {"NH3": lost.housing * NH3_PER_N}),
        "yard": ("storage", {"NH3": lost.yard * NH3_PER_N}),
        "storage": ("storage", {"NH3": lost.storage * NH3_PER_N, "NOx": lost.storage_no * NO2_PER_N}),
        "grazing": ("grazing", {"NH3": lost.grazing * NH3_PER_N}),
        "feeding": (None, feeding),
    }
    shared = {"proxy": [f"{group} > livestock > farmland > cropland > area"], "speciation": [f"livestock_{group}"]}
    found: list[tuple[str, str, Defaults]] = []
    for stage, (day, kg_per_head) in stages.items():
        activity = activity_key(name, stage)
        for pollutant, kg in kg_per_head.items():
            activities.factor(activity, pollutant, kg, "kg/head")
        times = {"day": [day], "month": ["gnfr_K"], "hour": ["agriculture_nh3"]} if day else _FLAT
        sector = _GRAZING_SECTOR if stage == "grazing" else sector_tree().code(animal["sector"])
        found.append((activity, sector, {**shared, **times}))
    return found
