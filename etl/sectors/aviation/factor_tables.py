"""The sector's factor tables. Their built-in rows are in factors/."""

from __future__ import annotations

from pathlib import Path

from emisbase.etl.activity.factor_tables import activity_factors
from emisbase.etl.reference.factor_tables import FactorTable, Number, Text

_FOLDER = Path(__file__).parent / "factors"

AIRCRAFT_TYPES = FactorTable(
    "aircraft_types",
    "Engines, weight and seconds in each phase of flight, by type of aircraft",
    _FOLDER,
    [Text("aircraft", "The ICAO type designator", convert=str.upper)],
    [
        Text("engine", "The engine's ID, which its rows in aviation_factors start with"),
        Number("engines", "The number of engines"),
        Number("mtow_t", "Maximum take-off weight, in t"),
        Text("apu", "The auxiliary power unit, whose row in aviation_factors is apu NAME; or none"),
        Number("take_off_s", "Seconds of take-off, on the runway"),
        Number("climb_out_s", "Seconds of climbing to 1000 m"),
        Number("approach_s", "Seconds of descending from 1000 m"),
        Number("landing_s", "Seconds of landing on the runway, with the engines in approach mode"),
        Number("post_taxi_in_s", "Seconds that the auxiliary power unit runs after taxiing in"),
        Number("pre_taxi_out_s", "Seconds that the auxiliary power unit runs before taxiing out"),
    ],
)
TAXI_TIMES = FactorTable(
    "taxi_times",
    "Mean taxi times by airport",
    _FOLDER,
    [Text("airport", "The ICAO code", convert=str.upper)],
    [
        Number("taxi_out_s", "Seconds of taxiing before take-off"),
        Number("taxi_in_s", "Seconds of taxiing after landing"),
    ],
)
AVIATION_FACTORS = activity_factors(
    "aviation_factors", "Emission factors by engine and mode, by auxiliary power unit, and for wear on landing", _FOLDER
)
