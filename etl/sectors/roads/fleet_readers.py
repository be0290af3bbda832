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

# COPERT's codes of a vehicle. A further one, `technology`, is optional.
_VEHICLE = ("category", "fuel", "segment", "euro")
_ALIASES = {
    "euro": ["EuroStandard"],
    "slope": ["RoadSlope"],
    "reduction": ["ReductionFactor"],
    "fleet": ["id"],
    "min_speed": ["MinSpeed_kmh"],
    "max_speed": ["MaxSpeed_kmh"],
    "hta": ["eta"],
    "zita": ["zeta"],
}
# What the guidebook has curves for. EC is energy consumption.
_QUANTITIES = ("NOx", "CO", "VOC", "PM", "CH4", "NH3", "EC", "N2O")
_PEAK = "urban peak"
_OFF_PEAK = "urban off peak"


def _vehicle_codes(table: Table) -> dict[str, pd.Series]:
    codes = {name: table.texts(name, required=False).fillna("") for name in (*_VEHICLE, "technology")}
    return codes | {"category": table.convert("category", one_of(KINDS)), "fuel": table.convert("fuel", str.upper)}


def read_fleets(file: InputFile, settings: InputSettings) -> Rows:
    """Read the vehicles' shares of each fleet, from one row per fleet and vehicle or a column share_NAME per fleet."""
    table = Table(file, settings, Layout(_VEHICLE, ["technology", "fleet", "share", "mileage_km", "group"], _ALIASES))
    fleet_columns = share_columns(table)
    table.expect_numbers("share", "mileage_km", *fleet_columns)
    if fleet_columns:
        shares = {fleet: table.numbers(heading, required=False) for heading, fleet in fleet_columns.items()}
        fleets = [{"fleet": fleet, "share": share} for fleet, share in shares.items()]
    else:
        table.require("fleet", "share")
        fleets = [{"fleet": table.codes("fleet"), "share": table.numbers("share")}]
    vehicles = table.finish(
        **_vehicle_codes(table),
        mileage_km=table.numbers("mileage_km", required=False),
        own_group=table.convert("group", str.lower, required=False),
    )
    rows = pd.concat(vehicles.assign(**fleet) for fleet in fleets)
    return {"fleet_share": rows[rows["share"] > 0]}


def read_road_coefficients(file: InputFile, settings: InputSettings) -> Rows:
    """Read the curves of hot exhaust, as in the guidebook's Appendix 4. Of its two urban modes the peak is used."""
    layout = Layout([*_VEHICLE, "pollutant", *HotCurve._fields], ["technology", "mode", "slope", "load"], _ALIASES)
    table = Table(file, settings, layout)
    table.expect_numbers("slope", "load", *HotCurve._fields)
    terms = {name: table.numbers(name, minimum=-math.inf) for name in HotCurve._fields}
    table.refuse(terms["reduction"] > 1, lambda _: "the reduction factor is above 1", "Give it as a fraction.")
    divides_by_zero = (terms["epsilon"] == 0) & (terms["zita"] == 0) & (terms["hta"] == 0)
    table.refuse(divides_by_zero, lambda _: "the curve divides by zero", "Give epsilon, zita or hta.")
    rows = table.finish(
        **_vehicle_codes(table),
        quantity=table.convert("pollutant", one_of(_QUANTITIES)),
        mode=table.convert("mode", one_of([*MODES, _PEAK, _OFF_PEAK]), required=False),
        slope=table.numbers("slope", required=False, minimum=-1, maximum=1),
        load=table.numbers("load", required=False, maximum=1),
        curve=np.column_stack(list(terms.values())).tolist(),
    )
    rows = rows[(rows["mode"] != _OFF_PEAK) & (rows["quantity"] != "N2O")]
    return {"road_coefficient": rows.assign(mode=rows["mode"].where(rows["mode"] != _PEAK, "urban"))}


def read_road_scaling(file: InputFile, settings: InputSettings) -> Rows:
    """Read factors that multiply the emissions which their keys match. A blank key matches any."""
    table = Table(file, settings, Layout(["factor"], ["category", "segment", "euro", "method", "pollutant"]))
    keys = {name: table.texts(name, required=False) for name in ("category", "segment", "euro")}
    keys["method"] = table.convert("method", one_of([HOT, COLD, WEAR, RESUSPENSION]), required=False)
    keys["pollutant"] = table.convert("pollutant", pollutant_name, required=False)
    keys = {name: cells.fillna("") for name, cells in keys.items()}
    return {"road_scaling": table.finish(**keys, factor=table.numbers("factor"))}
