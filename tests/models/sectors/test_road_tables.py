"""The fast tables of road factors against the plain equations."""

import numpy as np
import pytest

from emisbase.models.sectors.roads import equations
from emisbase.models.sectors.roads.cold_table import ColdTable
from emisbase.models.sectors.roads.equations import ColdBand, cold_excess
from emisbase.models.sectors.roads.factors import Road
from emisbase.models.sectors.roads.fleet_average import FleetAverager
from emisbase.models.sectors.roads.speed_table import Conditions
from tests.support.roads import vehicle_factors_of


@pytest.mark.parametrize("mode", ["urban", "highway"])
def test_the_folded_table_equals_the_plain_equations(street, mode):
    vehicle_factors, random = vehicle_factors_of(street, ["hermes_f003"]), np.random.default_rng(0)
    speed = np.append(np.exp(random.uniform(0.5, 4.9, 392)), [5, 25, 33, 39.99, 40, 45, 90, 95.01]).reshape(100, 4)
    now = Conditions(random.random((100, 4)), speed, random.uniform(-25, 35, (100, 4)), random.random((100, 4)))
    class_shares = random.dirichlet(np.ones(4), 100)
    outputs = {
        key: n for n, key in enumerate({(term.method, term.pollutant) for _, term in vehicle_factors.on(Road(mode))})
    }
    plain = np.zeros((100, 4, len(outputs)))
    for vehicle, share in zip(vehicle_factors.vehicles, vehicle_factors.shares["hermes_f003"], strict=True):
        for term in vehicle_factors.factors.terms(vehicle, Road(mode), speed):
            assert term.g_km.min() >= 0
            kg = now.vehicle_km * class_shares[:, [vehicle.vehicle_class]] * share * term.g_km / 1000
            if term.bands:
                kg *= equations.cold_distance_share(12, now.temperature) * equations.cold_excess(
                    term.bands, speed, now.temperature
                )
            plain[..., outputs[term.method, term.pollutant]] += kg * (now.dryness if "resus" in term.method else 1)
    averager = FleetAverager(vehicle_factors, lambda _, term: [(outputs[term.method, term.pollutant], 1)], len(outputs))
    tables = [averager.average(["hermes_f003"], Road(mode), cold)[0] for cold in (False, True)]
    np.testing.assert_allclose(sum(table.each_step(class_shares, now) for table in tables), plain, rtol=1e-3)
    summed = sum(table.all_steps(class_shares, now) for table in tables)
    np.testing.assert_allclose(summed, plain.sum(axis=1), rtol=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_the_cold_table_equals_the_bands_also_on_their_ends(seed):
    random, ends = np.random.default_rng(seed), [-np.inf, -10, 5, 15, 26, 45, np.inf]

    def band():
        spans = (np.sort(random.choice(ends, 2, replace=False)) for _ in range(2))
        return ColdBand(*np.concatenate(list(spans)), *random.normal(0, 0.1, 2), 2)

    quotients = [[band() for _ in range(count)] for count in (1, 2, 3, 3)]
    speed, temperature = random.choice([*ends[1:-1], *random.uniform(-20, 60, 20)], (2, 40, 6))
    plain = [cold_excess(bands, speed, temperature) for bands in quotients]
    np.testing.assert_allclose(ColdTable(quotients).excess(speed, temperature), plain, atol=1e-12)


def test_fleets_folded_together_equal_their_vehicles_summed(street):
    fleets = ["hermes_f003", "one", "hermes_f001"]
    vehicle_factors, road = vehicle_factors_of(street, fleets), Road("rural")
    averager = FleetAverager(
        vehicle_factors, lambda _, term: [(0, 1.0)] * (term.method == "road_hot" and term.pollutant == "NOx"), 1
    )
    for fleet, table in zip(fleets, averager.average(fleets, road, cold=False), strict=True):
        shares = zip(vehicle_factors.vehicles, vehicle_factors.shares[fleet], strict=True)
        each = [
            share * vehicle_factors.factors.hot(v, road, vehicle_factors.speeds)["NOx"]
            for v, share in shares
            if v.fuel != "ELEC"
        ]
        np.testing.assert_allclose(1000 * table.kg_km.sum(axis=(0, 1)), np.sum(each, axis=0), rtol=1e-6)
