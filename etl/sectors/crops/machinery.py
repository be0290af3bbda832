"""Kind `machinery`: tractors and harvesters (Guevara et al. 2020, Eq. 21)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from emisbase.etl.activity.factor_tables import activity_key
from emisbase.etl.activity.parameters import Parameters, read_parameters, type_in
from emisbase.etl.activity.rows import Activities, Defaults
from emisbase.etl.activity.settings import WithParameters
from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.sectors.crops.factor_tables import CROP_TYPES, MACHINE_TYPES, MACHINERY_FACTORS, PowerClass
from emisbase.etl.sectors.crops.operations import OPERATIONS, field_work_times
from emisbase.etl.tables.layout import Layout, squash
from emisbase.models.support.activity_units import GJ_PER_KWH
from emisbase.models.support.errors import BadValue

_LAYOUT = Layout(["region", "machine", "stage", "count", "power_kw", "hours"], ["load"], {"stage": ["technology"]})
_SECTOR = "1A4cii"
_PROXY = "arable > cropland > farmland > area"
_MOST_KW = 2000
_HOURS_IN_LEAP_YEAR = 8784
# The pollutants whose factors rise with age, and their columns in machine_types.
_DETERIORATION = {
    "NOx": "deterioration_nox",
    "NMVOC": "deterioration_nmvoc",
    "CO": "deterioration_co",
    "PM10": "deterioration_pm",
    "PM2_5": "deterioration_pm",
}


def read_machinery(file: InputFile, settings: WithParameters) -> Rows:
    """Turn numbers of machines into engine work, by machine, emission stage and class of power."""
    activities = Activities(file, settings, _LAYOUT)
    table = activities.table
    machines = read_parameters(file, MACHINE_TYPES, settings.parameters)
    table.expect_numbers("count", "power_kw", "hours", "load")
    rows = activities.rows(
        ["region", "machine", "stage", "power_kw"],
        machine=table.convert("machine", lambda text: activity_key(text.replace("-", " "))),
        stage=table.convert("stage", lambda text: activity_key(text).removeprefix("stage ")),
        number=table.numbers("count"),
        power_kw=table.numbers("power_kw", maximum=_MOST_KW),
        hours=table.numbers("hours", maximum=_HOURS_IN_LEAP_YEAR),
        load=table.numbers("load", required=False, maximum=1),
    )
    power_classes = _enter_aged_factors(activities, machines)
    times = _work_times(activities)
    find_machine = type_in(machines, "machines")
    for row in rows:
        with table.problems.collecting(file.name, row.row_number):
            name = find_machine(f"{row.machine} {row.stage}")
            activity = _activity(name, power_classes[name], row.power_kw)
            load = machines[name]["load"] if row.load is None else row.load
            work_gj = row.number * row.hours * row.power_kw * load * GJ_PER_KWH
            operation = "harvest" if "harvester" in row.machine else "cultivation"
            reported_as = _SECTOR, row.machine.replace(" ", "_")
            activities.add(row, activity, (work_gj, "GJ"), reported_as, {"proxy": [_PROXY], **times[operation]})
    return activities.finish()


def _enter_aged_factors(activities: Activities, machines: Parameters) -> dict[str, list[PowerClass]]:
    """Enter the factors of new machines, raised by their deterioration. Returns each machine's classes of power."""
    spellings = {squash(name): name for name in machines}
    power_classes = defaultdict(list)
    for activity in activities.take_factors(MACHINERY_FACTORS):
        power_class = PowerClass.parse(activity)
        name = spellings.get(squash(power_class.machine))
        # A user's machine_types may have fewer machines than there are factors for.
        if name is None:
            continue
        power_classes[name].append(power_class)
        factors = activities.factors[activity]
        for pollutant, column in _DETERIORATION.items():
            if pollutant in factors:
                factors[pollutant] *= 1 + machines[name][column]
    return power_classes


def _activity(machine: str, power_classes: Sequence[PowerClass], power_kw: float) -> str:
    """The class that holds this power. A machine without classes may have factors under its bare name."""
    if not power_classes:
        return activity_key(machine)
    reached = [item for item in power_classes if item.lowest_kw <= power_kw]
    if not reached:
        remedy = f"Add a row such as '{activity_key(machine)} from 0 kw' to that table."
        raise BadValue(f"{MACHINERY_FACTORS.name} has no class for {machine} of {power_kw:g} kW", remedy)
    return max(reached, key=lambda item: item.lowest_kw).activity


def _work_times(activities: Activities) -> dict[str, Defaults]:
    """The time profiles of each operation, which are those of wheat."""
    crops = read_parameters(activities.file, CROP_TYPES, None)
    if "wheat" not in crops:
        remedy = "Add a row 'wheat' to that table, with the days of cultivation and harvest as day_1 and day_3."
        raise BadValue(f"machines work by the calendar of wheat, which {CROP_TYPES.name} lacks", remedy)
    return {operation: field_work_times(activities, crops["wheat"], operation) for operation in OPERATIONS}
