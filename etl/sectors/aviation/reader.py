"""Kind `aviation`: landing and take-off cycles (Guevara et al. 2020, Eq. 22 to 25)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from emisbase.etl.activity.factor_tables import activity_key
from emisbase.etl.activity.locations import add_site
from emisbase.etl.activity.parameters import kind_in, read_parameters
from emisbase.etl.activity.rows import Activities
from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.sectors.aviation.airports import read_places
from emisbase.etl.sectors.aviation.factor_tables import AIRCRAFT_TYPES, AVIATION_FACTORS, TAXI_TIMES
from emisbase.etl.sectors.aviation.settings import AviationSettings
from emisbase.etl.tables.layout import Layout
from emisbase.models.support.errors import some

# Each phase's movement, place, and engine mode; the APU runs where there is none.
_PHASES = {
    "pre_taxi_out": ("departures", "apron", None),
    "taxi_out": ("departures", "apron", "idle"),
    "take_off": ("departures", "take_off", "take-off"),
    "climb_out": ("departures", "climb_out", "climb-out"),
    "approach": ("arrivals", "approach", "approach"),
    "landing": ("arrivals", "landing", "approach"),
    "taxi_in": ("arrivals", "apron", "idle"),
    "post_taxi_in": ("arrivals", "apron", None),
}
_TAXI, _MOVEMENTS = ("taxi_out_s", "taxi_in_s"), ("departures", "arrivals")
_LAYOUT = Layout(["airport", "aircraft"], ["cycles", *_MOVEMENTS, *_TAXI], {"cycles": ["lto"]})
_ON_THE_GROUND = {"vertical": ["ground"]}


def read_aviation(file: InputFile, settings: AviationSettings) -> Rows:
    activities = Activities(file, settings, _LAYOUT)
    table, types = activities.table, read_parameters(file, AIRCRAFT_TYPES, settings.parameters)
    activities.take_factors(AVIATION_FACTORS)
    table.expect_numbers("cycles", *_MOVEMENTS, *_TAXI)
    counted = _MOVEMENTS if any(name in table for name in _MOVEMENTS) else ("cycles", "cycles")
    table.require(*counted)
    airports, known = table.convert("airport", str.upper), file.factors(TAXI_TIMES)
    taxi = {
        name: table.numbers(name, False).fillna(airports.map({row["airport"]: float(row[name]) for row in known}))
        for name in _TAXI
    }
    untimed = (taxi["taxi_out_s"] + taxi["taxi_in_s"]).isna() & airports.notna()
    table.refuse(untimed, lambda line: f"no taxi times are known for {airports[line]}", f"Give {' and '.join(_TAXI)}.")
    with file.problems.collecting(file.name):
        places = read_places(file, settings, set(airports.dropna()))
    rows = activities.rows(
        ["airport", "aircraft"],
        airport=airports,
        aircraft=table.convert("aircraft", kind_in(types, "aircraft")),
        **{name: table.numbers(column) for name, column in zip(_MOVEMENTS, counted, strict=True)},
        **taxi,
    )
    placed = set()
    for row in rows:
        aircraft = types[row.aircraft] | {name: getattr(row, name) for name in _TAXI}
        for phase, (movement, place, mode) in _PHASES.items():
            site, count = f"{row.airport} {place}", getattr(row, movement)
            if count and site not in placed:
                placed.add(site)
                if not add_site(activities, site, places[row.airport, place]):
                    message = f"{row.airport} has no runway for {movement}"
                    table.problems.add(file.name, message, "Add one to `runways`.", row.line)
            for category, activity, amount, unit in _per_movement(aircraft, phase, mode):
                activities.add(row, activity, (count * amount, unit), ("H", category), _ON_THE_GROUND, site)
    engines = {
        row.aircraft: activities.factors.get(activity_key(types[row.aircraft]["engine"], "idle")) for row in rows
    }
    if clean := sorted(name for name, factors in engines.items() if factors and "PM10" not in factors):
        file.journal.warn(f"The engines of {some(clean)} have no built-in factor for particles.")
    return activities.finish()


def _per_movement(aircraft: Mapping[str, Any], phase: str, mode: str | None) -> Iterator[tuple[str, str, float, str]]:
    """Category, activity, amount and unit: engine seconds (Eq. 23), APU seconds (Eq. 25) and tonnes landed (Eq. 24)."""
    if mode:
        yield phase, activity_key(aircraft["engine"], mode), aircraft["engines"] * aircraft[f"{phase}_s"], "s"
    elif aircraft["apu"].lower() != "none":
        yield phase, activity_key("apu", aircraft["apu"]), aircraft[f"{phase}_s"], "s"
    if phase == "landing":
        yield "landing_wear", "wear", aircraft["mtow_t"], "t"
