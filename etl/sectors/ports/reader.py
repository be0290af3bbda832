"""Kind `ports`: ships manoeuvring and at berth (Guevara et al. 2020, Eq. 19)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping

from emisbase.etl.activity.factor_tables import activity_key
from emisbase.etl.activity.locations import Shape, add_site, weighted_shapes
from emisbase.etl.activity.mixes import whole_mix
from emisbase.etl.activity.parameters import kind_in, read_parameters
from emisbase.etl.activity.rows import Activities
from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.files.vectors import POSITION_ALIASES, POSITION_COLUMNS
from emisbase.etl.sectors.ports.factor_tables import PORTS_FACTORS, VESSEL_TYPES
from emisbase.etl.sectors.ports.settings import PortSettings
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.table import one_of, side_table
from emisbase.models.support.activity_units import GJ_PER_KWH

_PHASES = ("manoeuvring", "hotelling")
_HOURS = [f"{phase}_h" for phase in _PHASES]
_LAYOUT = Layout(["port", "vessel", "calls", "gross_tonnage"], _HOURS, {"vessel": ["ship"], "gross_tonnage": ["gt"]})


def read_ports(file: InputFile, settings: PortSettings) -> Rows:
    activities, vessels = Activities(file, settings, _LAYOUT), read_parameters(file, VESSEL_TYPES, settings.parameters)
    table = activities.table
    for activity, factors in activities.take_factors(PORTS_FACTORS).items():
        tabled = float(factors["sulphur_percent"])
        stated = settings.sulphur_percent.get("bfo" if activity.endswith("bfo") else "mdo", tabled)
        activities.factors[activity]["SOx"] *= stated / tabled
    if "bfo" not in settings.sulphur_percent:
        file.journal.note("Slow and medium main engines burn bunker oil with 1.5 % of sulphur; see `sulphur_percent`.")
    table.expect_numbers("calls", "gross_tonnage", *_HOURS)
    with file.problems.collecting(file.name):
        areas = _areas(file, settings)
    rows = activities.rows(
        ["port", "vessel", "gross_tonnage"],
        port=table.convert("port", str.upper),
        vessel=table.convert("vessel", kind_in(vessels, "vessels")),
        calls=table.numbers("calls"),
        gross_tonnage=table.numbers("gross_tonnage", maximum=500_000),
        **{name: table.numbers(name, required=False) for name in _HOURS},
    )
    for port, line in {row.port: row.line for row in reversed(rows)}.items():
        for phase in _PHASES:
            if not add_site(activities, f"{port} {phase}", areas[port, phase]):
                table.problems.add(
                    file.name, f"the port '{port}' has no place for {phase}", "Add one to `areas`.", line
                )
    for row in rows:
        vessel = vessels[row.vessel] | {name: hours for name in _HOURS if (hours := getattr(row, name)) is not None}
        for phase in _PHASES:
            for activity, kwh in _work_per_call(row.vessel, vessel, row.gross_tonnage, phase):
                amount = row.calls * kwh * GJ_PER_KWH, "GJ"
                activities.add(row, activity, amount, ("G", row.vessel), {}, f"{row.port} {phase}")
    return activities.finish()


def _work_per_call(name: str, vessel: Mapping[str, float], tonnage: float, phase: str) -> Iterator[tuple[str, float]]:
    """Kilowatt-hours by engine and fuel."""
    main_kw = vessel["power_a_kw"] * tonnage ** vessel["power_b"]
    for engine, kw in {"main": main_kw, "aux": main_kw * vessel["aux_ratio"]}.items():
        shares = {
            key: share for key, share in vessel.items() if key.startswith(engine) and key.endswith(("bfo", "mdo"))
        }
        for kind, share in whole_mix(shares, f"the {engine} engines of {name}").items():
            yield activity_key(kind), vessel[f"{phase}_h"] * kw * vessel[f"{phase}_{engine}_load"] * share


def _areas(file: InputFile, settings: PortSettings) -> dict[tuple[str, str], list[Shape]]:
    """A shape that names no phase serves both."""
    table = side_table(file, settings.areas, Layout(["port"], ["phase", "weight", *POSITION_COLUMNS], POSITION_ALIASES))
    ports, phases = table.convert("port", str.upper), table.convert("phase", one_of(_PHASES), required=False)
    areas = defaultdict(list)
    for port, stated, shape in zip(ports, phases, weighted_shapes(table), strict=True):
        for phase in [stated] if stated else _PHASES:
            areas[port, phase].append(shape)
    return areas
