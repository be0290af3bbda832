"""A fleet's average emission factors by speed, which links interpolate at their own speeds.

A step is one of the times that are computed: an hour of a job, or an hour of the week that stands for a year.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from emisbase.models.sectors.roads.cold_table import ColdTable
from emisbase.models.sectors.roads.equations import ColdBand, cold_distance_share
from emisbase.models.support.arrays import Floats, Ints, Singles

Modifier = tuple[ColdBand, ...] | str | None
"""How the weather changes a column: by the bands of a cold quotient, by dryness (RESUSPENSION), or not at all."""


class Conditions(NamedTuple):
    """The traffic and weather on some links. Each array is (link, step); the weather may broadcast to that."""

    vehicle_km: Floats
    speed: Floats  # in km/h
    temperature: Floats | None = None  # in degrees Celsius; cold starts need it
    dryness: Floats | None = None  # from 0 in rain to 1; None counts as dry


class SpeedTableAxes(NamedTuple):
    """What a speed table's classes and columns stand for. A column is the part of one output that has one modifier."""

    classes: Ints  # the vehicle classes along the table's first axis
    modifiers: list[Modifier]  # the columns are ordered by modifier
    starts: Ints  # each modifier's first column, and lastly the number of columns
    to_outputs: Singles  # (column, output), with a 1 at the output that a column adds to
    cold: ColdTable | None  # the modifiers' quotients, in a table of cold starts

    @property
    def column_count(self) -> int:
        return len(self.to_outputs)


class SpeedTable(NamedTuple):
    """The average emission factors of one fleet on one kind of road."""

    axes: SpeedTableAxes
    kg_km: Singles  # (class, column, speed), per vehicle
    speeds: Floats  # the tabled speeds in km/h, rising
    trip_km: float  # the mean length of a trip, which sets the share that is driven cold

    @property
    def is_empty(self) -> bool:
        return not self.axes.modifiers

    def each_step(self, class_shares: Floats, conditions: Conditions) -> Floats:
        """Return kilograms as (link, step, output). `class_shares` is (link, vehicle class)."""
        links, steps = conditions.speed.shape
        classes, columns, speeds = self.kg_km.shape
        kg_km = self.kg_km.transpose(0, 2, 1).reshape(classes * speeds, columns)
        kg = self._km_by_class_and_speed(class_shares, conditions) @ kg_km
        for chosen, factor in self._weather_factors(conditions):
            if factor is not None:
                by_column = kg.T[chosen]  # a view, so `kg` is scaled in place
                by_column *= np.broadcast_to(factor, (links, steps)).astype(np.float32).ravel()
        return (kg @ self.axes.to_outputs).reshape(links, steps, -1)

    def all_steps(self, class_shares: Floats, conditions: Conditions) -> Floats:
        """Return kilograms as (link, output), summed over the steps. `class_shares` is (link, vehicle class).

        The distance at each tabled speed is summed first, so that the table is applied once and not at every step.
        """
        links = len(class_shares)
        speeds = len(self.speeds)
        kg = np.zeros((links, self.axes.column_count))
        lower, upper_weight = _bracket(self.speeds, conditions.speed)
        bins = (lower + speeds * np.arange(links)[:, None]).ravel()  # one bin per link and tabled speed
        for chosen, factor in self._weather_factors(conditions):
            vehicle_km = conditions.vehicle_km if factor is None else conditions.vehicle_km * factor
            km = np.bincount(bins, (vehicle_km * (1 - upper_weight)).ravel(), links * speeds)
            km += np.bincount(bins + 1, (vehicle_km * upper_weight).ravel(), links * speeds)
            km_by_speed = km.reshape(links, speeds)
            for vehicle_class, kg_km in zip(self.axes.classes, self.kg_km, strict=True):
                emitting = chosen.start + np.flatnonzero(kg_km[chosen].any(axis=1))
                kg[:, emitting] += class_shares[:, [vehicle_class]] * (km_by_speed @ kg_km[emitting].T)
        return kg @ self.axes.to_outputs

    def _km_by_class_and_speed(self, class_shares: Floats, conditions: Conditions) -> sparse.csr_array:
        """Return vehicle-km as (link x step, class x speed), shared between the tabled speeds on either side."""
        links, steps = conditions.speed.shape
        classes, _, speeds = self.kg_km.shape
        lower, upper_weight = _bracket(self.speeds, conditions.speed)
        km = np.empty((links, steps, classes, 2), np.float32)
        indices = np.empty(km.shape, np.int32)
        km_by_side = conditions.vehicle_km * (1 - upper_weight), conditions.vehicle_km * upper_weight
        for side, side_km in enumerate(km_by_side):
            for class_index, vehicle_class in enumerate(self.axes.classes):
                km[..., class_index, side] = side_km * class_shares[:, vehicle_class, None]
                indices[..., class_index, side] = lower + (class_index * speeds + side)
        row_starts = np.arange(links * steps + 1, dtype=np.int32) * 2 * classes
        return sparse.csr_array((km.ravel(), indices.ravel(), row_starts), (links * steps, classes * speeds))

    def _weather_factors(self, conditions: Conditions) -> Iterator[tuple[slice, Floats | None]]:
        """Pair each modifier's columns with their factor as (link, step), or with None if there is no factor."""
        factors: Iterable[Floats | None]
        if self.axes.cold:
            assert conditions.temperature is not None
            excess = self.axes.cold.excess(conditions.speed, conditions.temperature)
            excess *= cold_distance_share(self.trip_km, conditions.temperature)
            factors = excess
        else:
            factors = [conditions.dryness if modifier else None for modifier in self.axes.modifiers]
        columns = (slice(start, end) for start, end in pairwise(self.axes.starts))
        return zip(columns, factors, strict=True)


def _bracket(tabled: Floats, speed: Floats) -> tuple[Ints, Floats]:
    """Return the index of the tabled speed at or below each speed, and the interpolation weight of the next one."""
    speed = np.clip(speed, tabled[0], tabled[-1])
    lower = np.minimum(np.searchsorted(tabled, speed, side="right") - 1, len(tabled) - 2)
    return lower, (speed - tabled[lower]) / (tabled[lower + 1] - tabled[lower])
