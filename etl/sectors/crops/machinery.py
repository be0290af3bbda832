"""Kind `machinery`: tractors and harvesters (Guevara et al. 2020, Eq. 21)."""

from __future__ import annotations

from emisbase.etl.activity.factor_tables import activity_key
from emisbase.etl.activity.parameters import kind_in, read_parameters
from emisbase.etl.activity.rows import Activities
from emisbase.etl.activity.settings import WithParameters
from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.sectors.crops.factor_tables import CROP_TYPES, MACHINE_TYPES, MACHINERY_FACTORS
from emisbase.etl.sectors.crops.operations import STAGES, field_work_times
from emisbase.etl.tables.layout import Layout
from emisbase.models.support.activity_units import GJ_PER_KWH

_LAYOUT = Layout(["region", "machine", "stage", "count", "power_kw", "hours"], ["load"], {"stage": ["technology"]})
_DETERIORATING = {"NOx": "nox", "NMVOC": "nmvoc", "CO": "co", "PM10": "pm", "PM2_5": "pm"}


def read_machinery(file: InputFile, settings: WithParameters) -> Rows:
    activities, machines = (
        Activities(file, settings, _LAYOUT),
        read_parameters(file, MACHINE_TYPES, settings.parameters),
    )
    table, find = activities.table, kind_in(machines, "machines")
    table.expect_numbers("count", "power_kw", "hours", "load")
    classes: dict[str, list[float]] = {}
    for activity in activities.take_factors(MACHINERY_FACTORS):
        name, _, lowest = activity.partition(" from ")
        classes.setdefault(find(name), []).append(float(lowest.split()[0]))
        for pollutant, column in _DETERIORATING.items():
            activities.factors[activity][pollutant] *= 1 + machines[find(name)][f"deterioration_{column}"]
    rows = activities.rows(
        ["region", "machine", "stage", "power_kw"],
        machine=table.convert("machine", lambda text: activity_key(text.replace("-", " "))),
        stage=table.convert("stage", lambda text: activity_key(text).removeprefix("stage ")),
        number=table.numbers("count"),
        power_kw=table.numbers("power_kw", maximum=2000),
        hours=table.numbers("hours", maximum=8784),
        load=table.numbers("load", False, maximum=1),
    )
    wheat = read_parameters(file, CROP_TYPES, None)["wheat"]
    times = {operation: field_work_times(activities, wheat, operation) for operation in STAGES}
    for row in rows:
        with table.problems.collecting(file.name, row.line):
            name = find(f"{row.machine} {row.stage}")
            power = [f"from {max(kw for kw in classes[name] if kw <= row.power_kw):g} kw"] if name in classes else []
            kwh = row.number * row.hours * row.power_kw * (machines[name]["load"] if row.load is None else row.load)
            operation = "harvest" if "harvester" in row.machine else "cultivation"
            defaults = {"proxy": ["arable > cropland > farmland > area"], **times[operation]}
            reported_as = "1A4cii", row.machine.replace(" ", "_")
            activities.add(row, activity_key(name, *power), (kwh * GJ_PER_KWH, "GJ"), reported_as, defaults)
    return activities.finish()
