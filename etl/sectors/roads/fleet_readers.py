"""Kinds `fleets`, `road_coefficients` and `road_scaling`: vehicles and their factors."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from emisbase.etl.activity.mixes import share_columns
from emisbase.etl.config.inputs import InputFile, InputSettings, Rows
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.table import Table, one_of
from emisbase.models.sectors.roads.equations import HotCurve
from emisbase.models.sectors.roads.factors import COLD, HOT, RESUSPENSION, WEAR
from emisbase.models.sectors.roads.vehicles import KINDS, MODES
from emisbase.models.support.pollutants import pollutant_name

_VEHICLE = ("category", "fuel", "segment", "euro", "technology")
_ALIASES = {"euro": ["EuroStandard"], "slope": ["RoadSlope"], "reduction": ["ReductionFactor"], "fleet": ["id"]}
_ALIASES |= {"min_speed": ["MinSpeed_kmh"], "max_speed": ["MaxSpeed_kmh"], "hta": ["eta"], "zita": ["zeta"]}
_OFF_PEAK = "urban off peak"


def _vehicles(table: Table) -> dict[str, pd.Series]:
    codes = {name: table.texts(name, required=False).fillna("") for name in _VEHICLE}
    return codes | {"category": table.convert("category", one_of(KINDS)), "fuel": table.convert("fuel", str.upper)}


def read_fleets(file: InputFile, settings: InputSettings) -> Rows:
    """One row per fleet and vehicle, or one column share_NAME per fleet."""
    table = Table(
        file, settings, Layout(_VEHICLE[:4], ["technology", "fleet", "share", "mileage_km", "group"], _ALIASES)
    )
    columns = share_columns(table)
    if not columns:
        table.require("fleet", "share")
    table.expect_numbers("share", "mileage_km", *columns)
    shares = {name: table.numbers(heading, required=False) for heading, name in columns.items()}
    each = [{"fleet": name, "share": share} for name, share in shares.items()]
    each = each or [{"fleet": table.codes("fleet"), "share": table.numbers("share")}]
    extra = {"mileage_km": table.numbers("mileage_km", False), "own_group": table.convert("group", str.lower, False)}
    vehicles = table.finish(**_vehicles(table), **extra)
    rows = pd.concat(vehicles.assign(**fleet) for fleet in each)
    return {"fleet_share": rows[rows["share"] > 0]}


def read_road_coefficients(file: InputFile, settings: InputSettings) -> Rows:
    """The guidebook's Appendix 4. Of its two urban modes the peak is used."""
    layout = Layout([*_VEHICLE[:4], "pollutant", *HotCurve._fields], ["technology", "mode", "slope", "load"], _ALIASES)
    table = Table(file, settings, layout)
    table.expect_numbers("slope", "load", *HotCurve._fields)
    curves = np.column_stack([table.numbers(name, minimum=-math.inf) for name in HotCurve._fields])
    table.refuse(curves[:, -1] > 1, lambda _: "the reduction factor is above 1", "Give it as a fraction.")
    table.refuse(~curves[:, 6:9].any(axis=1), lambda _: "the curve divides by zero", "Give epsilon, zita or hta.")
    rows = table.finish(
        **_vehicles(table),
        quantity=table.convert("pollutant", one_of(["NOx", "CO", "VOC", "PM", "CH4", "NH3", "EC", "N2O"])),
        mode=table.convert("mode", one_of([*MODES, "urban peak", _OFF_PEAK]), required=False),
        slope=table.numbers("slope", False, -1, 1),
        load=table.numbers("load", False, 0, 1),
        curve=curves.tolist(),
    )
    rows = rows[(rows["mode"] != _OFF_PEAK) & (rows["quantity"] != "N2O")]
    return {"road_coefficient": rows.assign(mode=rows["mode"].where(rows["mode"] != "urban peak", "urban"))}


def read_road_scaling(file: InputFile, settings: InputSettings) -> Rows:
    table = Table(file, settings, Layout(["factor"], ["category", "segment", "euro", "method", "pollutant"]))
    keys = {name: table.texts(name, required=False) for name in ("category", "segment", "euro")}
    keys["method"] = table.convert("method", one_of([HOT, COLD, WEAR, RESUSPENSION]), required=False)
    keys["pollutant"] = table.convert("pollutant", pollutant_name, required=False)
    return {
        "road_scaling": table.finish(
            **{name: key.fillna("") for name, key in keys.items()}, factor=table.numbers("factor")
        )
    }
