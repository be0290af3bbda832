"""Averaging a fleet's hundreds of vehicles into one table by speed, so that no link has to loop over vehicles."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from emisbase.models.sectors.roads.cold_table import ColdTable
from emisbase.models.sectors.roads.factors import COLD, RESUSPENSION, Road, Term
from emisbase.models.sectors.roads.speed_table import Modifier, SpeedTable, SpeedTableAxes
from emisbase.models.sectors.roads.vehicle_factors import VehicleFactors
from emisbase.models.sectors.roads.vehicles import Vehicle
from emisbase.models.support.arrays import Floats, Ints

_G_PER_KG = 1000

Outputs = Callable[[Vehicle, Term], Iterable[tuple[int, float]]]
"""Gives the numbers of the outputs that a vehicle's emission factor adds to, each with a weight."""


class _Contribution(NamedTuple):
    """One emission factor's part in one output."""

    term: int  # the index in `VehicleFactors.on(road)`
    vehicle: int  # the index in `VehicleFactors.vehicles`
    weight: float


class _Curve(NamedTuple):
    """The recipe for one curve by speed in a table: the contributions of one vehicle class to one column."""

    class_index: int  # along the table's first axis
    column: int
    terms: Ints
    vehicles: Ints
    weights: Floats


class FleetAverager:
    """Averages fleets into speed tables for one set of outputs, such as a job's speciated streams.

    Cold starts get a table of their own, as few links and vehicles have them.
    """

    def __init__(self, factors: VehicleFactors, outputs: Outputs, output_count: int) -> None:
        self._factors = factors
        self._outputs = outputs
        self._output_count = output_count
        self._known_outputs: dict[tuple[int, str, str, str], list[tuple[int, float]]] = {}
        self._recipe = cache(self._make_recipe)

    def average(self, fleets: Sequence[str], road: Road, cold: bool) -> list[SpeedTable]:
        """Return each fleet's average on this kind of road: of cold starts if `cold`, else of all other processes.

        Many fleets at once cost little more than one.
        """
        axes, curves = self._recipe(road, cold)
        vehicle_terms = self._factors.on(road)
        speeds = self._factors.speeds
        shares = np.array([self._factors.shares[fleet] for fleet in fleets])  # (fleet, vehicle)
        kg_km = np.zeros((len(fleets), len(axes.classes), axes.column_count, len(speeds)), np.float32)
        for curve in curves:
            g_km = np.array([vehicle_terms[index][1].g_km for index in curve.terms.tolist()])
            weights = shares[:, curve.vehicles] * curve.weights / _G_PER_KG
            kg_km[:, curve.class_index, curve.column] = weights @ g_km
        return [SpeedTable(axes, fleet_kg_km, speeds, self._factors.factors.trip_km) for fleet_kg_km in kg_km]

    def _make_recipe(self, road: Road, cold: bool) -> tuple[SpeedTableAxes, list[_Curve]]:
        """Return what all fleets' tables on this kind of road share: their axes, and how each curve is summed."""
        by_modifier = self._contributions(road, cold)
        output_of_column: list[int] = []
        columns: list[list[_Contribution]] = []
        starts = [0]
        for by_output in by_modifier.values():
            output_of_column += by_output.keys()
            columns += by_output.values()
            starts.append(len(columns))
        classes, curves = self._curves(columns)
        quotients = [modifier for modifier in by_modifier if isinstance(modifier, tuple)]
        axes = SpeedTableAxes(
            classes=classes,
            modifiers=list(by_modifier),
            starts=np.array(starts),
            to_outputs=np.eye(self._output_count, dtype=np.float32)[output_of_column],
            cold=ColdTable(quotients) if quotients else None,
        )
        return axes, curves

    def _contributions(self, road: Road, cold: bool) -> dict[Modifier, dict[int, list[_Contribution]]]:
        """Sort the emission factors by modifier and then by output. Each such pair is a column of the table."""
        found: dict[Modifier, dict[int, list[_Contribution]]] = defaultdict(lambda: defaultdict(list))
        for index, (vehicle, term) in enumerate(self._factors.on(road)):
            if (term.method == COLD) != cold:
                continue
            for output, weight in self._outputs_of(vehicle, term):
                found[_modifier_of(term)][output].append(_Contribution(index, vehicle, weight))
        return found

    def _outputs_of(self, vehicle: int, term: Term) -> list[tuple[int, float]]:
        """Return the outputs with a weight other than zero. They are remembered, as all kinds of road share them."""
        key = vehicle, term.method, term.sector, term.pollutant
        if key not in self._known_outputs:
            outputs = self._outputs(self._factors.vehicles[vehicle], term)
            self._known_outputs[key] = [(output, weight) for output, weight in outputs if weight]
        return self._known_outputs[key]

    def _curves(self, columns: list[list[_Contribution]]) -> tuple[Ints, list[_Curve]]:
        """Split each column by vehicle class. Return the classes that occur, in the table's order, and the curves."""
        class_indices: dict[int, int] = {}
        curves = []
        for column, contributions in enumerate(columns):
            terms, vehicles, weights = map(np.array, zip(*contributions, strict=True))
            classes = self._factors.classes[vehicles]
            for vehicle_class in np.unique(classes).tolist():
                class_index = class_indices.setdefault(vehicle_class, len(class_indices))
                chosen = classes == vehicle_class
                curves.append(_Curve(class_index, column, terms[chosen], vehicles[chosen], weights[chosen]))
        return np.array(list(class_indices), np.int64), curves


def _modifier_of(term: Term) -> Modifier:
    if term.bands:
        return term.bands
    return RESUSPENSION if term.method == RESUSPENSION else None
