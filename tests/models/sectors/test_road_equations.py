"""The road equations: the reference's check values, and the built-in speed curves."""

import numpy as np
import pytest

from emisbase.etl.reference.tables import packaged_rows
from emisbase.etl.sectors.roads.factor_tables import BUILT_IN_COEFFICIENTS
from emisbase.models.sectors.roads import equations
from emisbase.models.sectors.roads.equations import HotCurve, hot_factor
from emisbase.models.sectors.roads.factors import Road
from emisbase.models.sectors.roads.vehicle_factors import SPEEDS
from emisbase.models.sectors.roads.vehicles import Vehicle
from tests.support.roads import DIESEL_4, vehicle_factors_of


def test_the_reference_check_values(street):
    vehicle_factors = vehicle_factors_of(street, ["hermes_f003"], mileage_correction=False)

    def factor(
        codes, pollutant, speed, method="road_hot", sector=None, mode="urban", factors=vehicle_factors.factors, km=None
    ):
        terms = factors.terms(Vehicle(*codes.split(","), km), Road(mode), np.array([float(speed)]))
        return next(t for t in terms if (t.method, t.pollutant) == (method, pollutant) and sector in (None, t.sector))

    for codes, pollutant, speed, g_km in [
        ("PC,G,Medium,IV,PFI", "NOx", 15, 0.0842126),
        (DIESEL_4, "NOx", 15, 0.838990),
        (DIESEL_4, "NOx", 5, 0.921240),
        ("PC,D,Medium,VI A/B/C,DPF", "NOx", 50, 0.442159),
        ("TRUCKS,D,Articulated 34 - 40 t,V,SCR", "NOx", 80, 1.48348),
        ("PC,G,Medium,IV,PFI", "CO2", 15, 291.265),
        ("PC,G,Medium,IV,PFI", "SOx", 15, 0.000918968),
        (DIESEL_4, "CO2", 15, 227.689),
        (DIESEL_4, "SOx", 15, 0.000431027),
    ]:
        assert factor(codes, pollutant, speed).g_km == pytest.approx(g_km, rel=1e-5)
    light = {
        v: share
        for v, share in zip(vehicle_factors.vehicles, vehicle_factors.shares["hermes_f003"], strict=True)
        if v.vehicle_class == 0
    }
    hot = [
        share * vehicle_factors.factors.hot(v, Road("urban"), np.array(30.0))["NOx"]
        for v, share in light.items()
        if v.fuel != "ELEC"
    ]
    assert sum(hot) == pytest.approx(0.580652, rel=1e-5)

    for codes, pollutant, trip_km, speed, celsius, ratio in [
        (DIESEL_4, "NOx", 12, 20, 10, 0.049436),
        ("PC,G,Medium,IV,PFI", "CO", 12, 20, 5, 0.253778),
        ("PC,G,Small,III,PFI", "NOx", 6.47, 30, 15, 0.180239),
        ("PC,D,Medium,VI A/B/C,DPF", "NOx", 12, 25, 10, 0.0447154),
    ]:
        vehicle_factors.factors.trip_km = trip_km
        cold = factor(codes, pollutant, speed, "road_cold")
        excess = equations.cold_distance_share(trip_km, celsius) * equations.cold_excess(cold.bands, speed, celsius)
        assert cold.g_km * excess / factor(codes, pollutant, speed).g_km == pytest.approx(ratio, rel=1e-5)

    aged = vehicle_factors_of(street, ["one"]).factors
    for codes, pollutant, km, speed, correction in [
        ("PC,G,Medium,IV,PFI", "NOx", 110_000, 15, 1.3709),
        ("PC,G,Medium,IV,PFI", "NOx", 110_000, 41, 1.18545),
        ("PC,G,Small,I,", "CO", 150_000, 70, 2.54),
        ("PC,D,Medium,II,", "NOx", None, 70, 1.22),
    ]:
        corrected = factor(codes, pollutant, speed, factors=aged, km=km).g_km
        assert corrected / factor(codes, pollutant, speed).g_km == pytest.approx(correction, rel=1e-4)
    assert factor("PC,G,Medium,IV,PFI", "NH3", 30, km=100_000).g_km == pytest.approx(1.8867e-3, rel=1e-4)
    assert factor("PC,G,Medium,V,PFI", "NH3", 70, mode="rural", km=60_000).g_km == pytest.approx(8.24992e-3, rel=1e-5)
    assert factor(DIESEL_4, "PM10", 30, "road_wear", "1A3bvi").g_km == pytest.approx(0.0089238 + 0.0075 * 0.98 * 1.67)
    assert 0.0075 * 0.98 * equations.brake_speed_factor(np.array(60)) == pytest.approx(0.0083055)
    assert factor("TRUCKS,D,Rigid <=7.5 t,IV,SCR", "PM2_5", 50, "road_wear", "1A3bvii").g_km == pytest.approx(0.02052)
    dryness = equations.road_dryness(np.eye(1, 96, 47).T)[[0, 1, 6, 24, 47, 48], 0]
    np.testing.assert_allclose(dryness, [0, 0.083506, 0.407379, 0.876659, 0.983401, 1], atol=1e-6)
    shares = equations.evaporation_hour_shares(np.repeat([10.0, 20], 12).reshape(1, 24, 1))
    assert shares[0, [0, 23], 0] == pytest.approx([1 / 36, 2 / 36])


def test_no_built_in_speed_curve_goes_below_zero_or_up_a_pole():
    poles = 0
    for row in packaged_rows(BUILT_IN_COEFFICIENTS):
        curve = HotCurve(*(float(row[name]) for name in HotCurve._fields))
        assert hot_factor(curve, np.append(SPEEDS, [0, 200])).min() >= 0
        if curve.zita**2 > 4 * curve.epsilon * curve.hta:
            for pole in np.roots([curve.epsilon, curve.zita, curve.hta]):
                if curve.min_speed <= pole <= curve.max_speed:
                    poles += 1
                    near, around = (hot_factor(curve, pole + np.array([-1, 0, 1]) * step) for step in (1e-3, 2))
                    assert around[[0, 2]].min() / 2 < near.min() <= near.max() < 2 * around[[0, 2]].max()
    assert poles == 12
    # (v - 49.99) / (v - 50) is 0.98 at 49.5 km/h and 1.02 at 50.5.
    curve = HotCurve(10, 100, 0, 1, -49.99, 0, 0, 1, -50, 0)
    assert hot_factor(curve, np.array([49, 50, 50.25, 51])) == pytest.approx([0.99, 1, 1.01, 1.01])
