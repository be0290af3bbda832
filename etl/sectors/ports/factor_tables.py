"""The sector's factor tables. Their built-in rows are in factors/."""

from __future__ import annotations

from pathlib import Path

from emisbase.etl.activity.factor_tables import activity_factors
from emisbase.etl.reference.factor_tables import FactorTable, Number, Text, share

_FOLDER = Path(__file__).parent / "factors"
_ENGINE_TYPES = {
    "gt": "gas turbines",
    "hsd": "high-speed diesels",
    "msd": "medium-speed diesels",
    "ssd": "slow-speed diesels",
}
_FUELS = {"bfo": "bunker oil", "mdo": "marine diesel"}


def _phase_columns(phase: str) -> list[Number]:
    return [
        Number(f"{phase}_h", f"Hours of {phase} per call"),
        share(f"{phase}_main_load", f"Load of the main engines while {phase}"),
        share(f"{phase}_aux_load", f"Load of the auxiliary engines while {phase}"),
    ]


def _engine_share(name: str) -> Number:
    """The column of a name such as main_ssd_bfo."""
    engine, engine_type, fuel = name.split("_")
    return share(name, f"The share of the {engine} engines that are {_ENGINE_TYPES[engine_type]} on {_FUELS[fuel]}")


VESSEL_TYPES = FactorTable(
    "vessel_types",
    "Engines, loads and hours per port call, by type of vessel",
    _FOLDER,
    [Text("vessel", "The type of vessel", convert=str.lower)],
    [
        Number("power_a_kw", "a in the main engines' power, a x gross tonnage ^ b, in kW"),
        Number("power_b", "b in that power"),
        Number("aux_ratio", "The auxiliary engines' power over that of the main engines"),
        *_phase_columns("manoeuvring"),
        *_phase_columns("hotelling"),
        *map(_engine_share, ("main_gt_mdo", "main_hsd_bfo", "main_hsd_mdo", "main_msd_bfo", "main_msd_mdo")),
        *map(
            _engine_share, ("main_ssd_bfo", "main_ssd_mdo", "aux_hsd_bfo", "aux_hsd_mdo", "aux_msd_bfo", "aux_msd_mdo")
        ),
    ],
)
PORTS_FACTORS = activity_factors(
    "ports_factors",
    "Emission factors of ships in port, by engine and fuel",
    _FOLDER,
    Number(
        "sulphur_percent",
        "The fuel's sulphur content, in per cent by mass, that the SOx factor is for",
        minimum=1e-6,
        maximum=100,
    ),
)
