"""Road transport: the reference's check values, the fast path against the plain equations, and whole runs."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from emisbase.db.queries.releases import current_release
from emisbase.db.server.schema import open_database
from emisbase.etl.config.bottom_up import RoadSettings
from emisbase.etl.sectors.roads.fleets import vehicle_factors
from emisbase.models.sectors.roads import equations
from emisbase.models.sectors.roads.factors import Road
from emisbase.models.sectors.roads.fleet_average import FleetAverager
from emisbase.models.sectors.roads.speed_table import Conditions
from emisbase.models.sectors.roads.vehicles import Vehicle
from emisbase.models.support.journal import Journal
from tests.test_known_answers import EXAMPLES
from tests.test_surrogates import GRIDS
from tests.test_time import HOURS

FLEET = "fleet,category,fuel,segment,euro,technology,share\n"
DIESEL_4 = "PC,D,Medium,IV,DPF"
LINE = "LINESTRING (-3.9 40.1, -3.8 40.15, -3.6 40.1)"


@pytest.fixture
def street(work):
    """One link on which diesel Euro 4 cars drive 1000 km an hour at 15 km/h."""
    work.region(timezone="UTC")
    work.flat()
    work.table("fleets", f"{FLEET}one,{DIESEL_4},1")
    links(work)
    return work


def links(work, *more, temperature_c=10, first=(), **options):
    link = {"aadt": 12000, "length_km": 2, "speed_kmh": 15, "heavy_share": 0, "fleet": "one"}
    features = [(LINE, link | dict(first)), *((line, link | changes) for line, changes in more)]
    work.features("roads", features, temperature_c=temperature_c, **options)


def terms_of(work, fleets, **options):
    work.command("load")
    with open_database() as db:
        settings = RoadSettings(kind="roads", path="", **options)
        return vehicle_factors(db, current_release(db, "test"), fleets, settings, Journal())


def test_the_reference_check_values(street):
    book = terms_of(street, ["hermes_f003"], mileage_correction=False)

    def factor(codes, pollutant, speed, method="road_hot", sector=None, mode="urban", factors=book.factors, km=None):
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
        v: share for v, share in zip(book.vehicles, book.shares["hermes_f003"], strict=True) if v.vehicle_class == 0
    }
    hot = [
        share * book.factors.hot(v, Road("urban"), np.array(30.0))["NOx"]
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
        book.factors.trip_km = trip_km
        cold = factor(codes, pollutant, speed, "road_cold")
        excess = equations.cold_distance_share(trip_km, celsius) * equations.cold_excess(cold.bands, speed, celsius)
        assert cold.g_km * excess / factor(codes, pollutant, speed).g_km == pytest.approx(ratio, rel=1e-5)

    aged = terms_of(street, ["one"]).factors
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


@pytest.mark.parametrize("mode", ["urban", "highway"])
def test_the_folded_table_equals_the_plain_equations(street, mode):
    book, random = terms_of(street, ["hermes_f003"]), np.random.default_rng(0)
    speed = np.append(np.exp(random.uniform(0.5, 4.9, 392)), [5, 25, 33, 39.99, 40, 45, 90, 95.01]).reshape(100, 4)
    now = Conditions(random.random((100, 4)), speed, random.uniform(-25, 35, (100, 4)), random.random((100, 4)))
    class_shares = random.dirichlet(np.ones(4), 100)
    outputs = {key: n for n, key in enumerate({(term.method, term.pollutant) for _, term in book.on(Road(mode))})}
    plain = np.zeros((100, 4, len(outputs)))
    for vehicle, share in zip(book.vehicles, book.shares["hermes_f003"], strict=True):
        for term in book.factors.terms(vehicle, Road(mode), speed):
            assert term.g_km.min() >= 0
            kg = now.vehicle_km * class_shares[:, [vehicle.vehicle_class]] * share * term.g_km / 1000
            if term.bands:
                kg *= equations.cold_distance_share(12, now.temperature) * equations.cold_excess(
                    term.bands, speed, now.temperature
                )
            plain[..., outputs[term.method, term.pollutant]] += kg * (now.dryness if "resus" in term.method else 1)
    folder = FleetAverager(book, lambda _, term: [(outputs[term.method, term.pollutant], 1)], len(outputs))
    tables = [folder.fold(["hermes_f003"], Road(mode), cold)[0] for cold in (False, True)]
    np.testing.assert_allclose(sum(table.each_step(class_shares, now) for table in tables), plain, rtol=1e-3)
    summed = sum(table.all_steps(class_shares, now) for table in tables)
    np.testing.assert_allclose(summed, plain.sum(axis=1), rtol=1e-3)


def test_one_link_gives_the_published_factor_in_every_view_and_file(street):
    assert "Annual cold starts come from the stated 10 degC" in street.run()
    found = street.annual_t("method", "pollutant", "category")
    assert found["road_hot", "NOx", "car_diesel"] == pytest.approx(8.76 * 0.838990, rel=1e-5)
    assert found["road_cold", "NOx", "car_diesel"] == pytest.approx(8.76 * 0.838990 * 0.049436, rel=1e-5)
    assert found["road_resuspension", "PM10", "car_diesel"] == pytest.approx(8.76 * 0.02315, rel=1e-5)
    np.testing.assert_allclose(street.read("NOx")[:, 0, 0, 0], 838.990 * 1.049436, rtol=1e-5)
    by_link = street.query("SELECT sum(mass_kg) FROM report.link_emission WHERE link = '1' AND pollutant = 'NOx'")
    assert by_link.iloc[0, 0] == pytest.approx(street.balance().annual_kg["NOx"], rel=1e-6)
    particles = street.hourly("PM10")[0], street.hourly("PM2_5")[0]
    street.run(mechanism="cb05_aero5")
    moles = 838.990 * 1.049436 / 46.0055
    assert (street.hourly("NO")[0], street.hourly("NO2")[0]) == pytest.approx((0.45 * moles, 0.55 * moles), rel=1e-5)
    assert street.hourly("PMC")[0] == pytest.approx(particles[0] - particles[1], rel=1e-5)


def test_hourly_speeds_weather_and_rain_history_add_up_to_the_year(street):
    street.table("speed_profiles", f"id,{HOURS}\njam,{','.join(['1'] * 8 + ['0.3'] + ['1'] * 15)}")
    links(street, first={"speed_kmh": 50, "speed_profile": "jam"}, temperature_c=None)
    street.refused("cold starts need a temperature")
    rain = np.zeros(8760 + 72)
    rain[48 + 24 * 9 + 23] = 0.001
    street.weather("2018-12-30", 1, t2m=10 + 12 * np.sin(np.arange(len(rain)) / 100), tp=rain)
    assert "Annual cold starts come from a year of weather" in street.run(start="2019-01-01", hours=8760)
    ledger = street.balance()
    np.testing.assert_allclose(ledger.written_kg, ledger.annual_kg, rtol=1e-5)
    street.run(start="2019-01-11", hours=24, methods="road_resuspension")
    np.testing.assert_allclose(street.hourly("PM10")[[4, 22]], 23.15 * np.array([0.407379, 0.876659]), rtol=1e-5)
    street.run(methods="road_hot")
    assert street.hourly()[8] == pytest.approx(838.990, rel=1e-4) and street.hourly()[9] < 600


def test_the_users_full_table_gives_slope_and_load_and_scaling_applies(street, shared):
    table = pd.read_csv(shared / "reference/mobile/road_hot_coefficients.csv")
    row = table.query("Segment == 'Articulated 34 - 40 t' and EuroStandard == 'V' and Technology == 'SCR'")
    row = row.query("Pollutant == 'NOx' and RoadSlope == 0.04 and Load == 1").iloc[0]
    street.add("road_coefficients", f"{shared}/reference/mobile/road_hot_coefficients.csv")
    street.add("fleets", f"{shared}/reference/mobile/road_fleet_composition.csv")
    street.table("fleets", f"{FLEET}one,TRUCKS,D,Articulated 34 - 40 t,V,,1")
    street.table("road_scaling", "category,pollutant,factor\ntruck_diesel,NOx,2")
    links(street, first={"heavy_share": 1, "slope": 0.045, "load": 0.9, "speed_kmh": row.CheckSpeed_kmh})
    street.run(hours=1)
    assert street.hourly()[0] == pytest.approx(2000 * row.CheckEF, rel=1e-4)


def test_gaps_take_stated_defaults_and_jobs_select_categories(street):
    street.table("fleets", f"{FLEET}one,{DIESEL_4},3\none,PC,G,Medium,IV,PFI,1")
    links(street, first={"speed_kmh": None, "road_class": "Primary"}, processes=["hot"])
    street.refused("1 links have no speed_kmh (classes: primary)")
    links(
        street,
        first={"speed_kmh": None, "road_class": "Primary"},
        processes=["hot"],
        defaults={"primary": {"speed_kmh": 15}},
    )
    assert "1 of 1 links have no speed_kmh" in street.run(categories="car_diesel")
    np.testing.assert_allclose(street.hourly(), 0.75 * 838.990, rtol=1e-5)
    links(street, first={"heavy_share": 0.1})
    street.refused("has heavy vehicles, but the fleet 'one' has none")
    street.table("fleets", f"{FLEET}one,PC,D,Middling,IV,,1")
    street.refused("fleets.csv, row 2: there are no factors for the vehicle")


@pytest.mark.parametrize(
    ("relation", "total_t", "bottom_up", "reported"),
    [
        ("within", 100, 1, None),
        ("within", 5, 5 / 7.3495524, 0),
        ("scale", 100, 100 / 7.3495524, 0),
        ("add", 100, 1, 100),
        ("replace", 100, 1, 75),
    ],
)
def test_the_four_relations_to_a_reported_total(street, relation, total_t, bottom_up, reported):
    street.features("regions", [((-4, 40, -2, 41), {"code": "R"}), ((-4, 40, -3.5, 41), {"code": "City"})])
    street.totals(f"R,F,NOx,{total_t},t")
    links(street, processes=["hot"], relation=relation, area="city" if relation == "replace" else None)
    links_t = 7.3495524 * bottom_up
    reported = total_t - links_t if reported is None else reported
    street.run(pollutants="NOx")
    found = street.annual_t("pollutant", "method")
    assert (found["NOx", "road_hot"], found.get(("NOx", "reported"), 0)) == pytest.approx((links_t, reported), rel=1e-5)
    spread = np.array([0, 1, 1, 1]) / 3 if relation == "replace" else np.full(4, 0.25)
    columns = street.read("NOx")[0].sum(axis=(0, 1)) * 8760 / 1e6
    np.testing.assert_allclose(columns, reported * spread + [links_t, 0, 0, 0], rtol=1e-5)
    compared = street.query("SELECT reported_kg, bottom_up_kg FROM report.bottom_up_comparison WHERE pollutant = 'NOx'")
    assert list(compared.iloc[0]) == pytest.approx([1000 * total_t, 7349.5524], rel=1e-5)


@pytest.mark.parametrize("sector", ["SNAP7", "F2", "1A3bi"])
def test_links_are_part_of_totals_in_any_system_of_codes(street, sector):
    street.totals(f"R,{sector},NOx,100,t")
    street.command("load")
    assert street.annual_t("pollutant")["NOx"] == pytest.approx(100, rel=1e-9)


def test_evaporation_follows_the_days_mean_and_the_hours_temperature(work):
    work.region()
    work.table("proxy", "lon,lat\n-3.9,40.1", name="population")
    work.table(
        "registered_vehicles", "region,vehicle,engine_cm3,canister,count\nR,car,1600,medium,1000", temperature_c=18
    )
    work.run()
    assert work.annual_t("method") == pytest.approx({"road_evaporation": 0.89 * 365 / 1000})
    np.testing.assert_allclose(work.hourly("NMVOC"), 890 / 24, rtol=1e-6)
    work.weather("2019-07-15", 1, t2m=[0] * 12 + [10] * 12)
    work.run()
    np.testing.assert_allclose(work.read("NMVOC")[[0, 23], 0, 0, 0], [580 / 36, 580 / 18], rtol=1e-6)


def test_rline_files_hold_the_links_mass_in_straight_segments(street):
    links(street, ("LINESTRING (30 40, 30.1 40)", {}), processes=["hot"])
    street.grid = GRIDS["lambert"][0]
    street.run(format="rline", hours=2, pollutants="NOx", output="out/s")
    lines = (street.folder / "out/s_NOx_2019071501.txt").read_text().splitlines()
    fields = np.array([line.split()[1:] for line in lines[3:]], float)
    assert fields.shape == (2, 17) and max(map(len, lines)) <= 200 and list(fields[0, 3:5]) == list(fields[1, 0:2])
    metres = np.hypot(*(fields[:, 3:5] - fields[:, 0:2]).T)
    assert fields[:, 9] @ metres * 3600 == pytest.approx(838.990, rel=1e-5)
    street.run(variant="bsc")
    roads, hours = pd.read_csv(street.folder / "out/roads.txt", sep=" "), pd.read_csv(street.folder / "out/s_NOx.csv")
    assert roads.shape == (2, 32) and list(roads["Emis"]) == [1, 1] and list(hours.iloc[1, :5]) == [2019, 7, 15, 196, 1]
    assert hours.iloc[1, 5:] @ metres * 3600 == pytest.approx(838.990, rel=1e-5)
    street.run(format="links", variant=None, hourly=True, output="out/s.gpkg")
    assert list(gpd.read_file(street.folder / "out/s.gpkg")["NOx_g_km_h"]) == pytest.approx([838.990 / 2] * 2, rel=1e-5)
    assert street.balance().outside_domain_kg["NOx"] == pytest.approx(7349.5524, rel=1e-5)


def test_brno_runs_and_lies_within_the_guidebooks_range(work, shared, monkeypatch):
    monkeypatch.setenv("EMISBASE_DATA", str(shared / "data"))
    work.copy_project(EXAMPLES / "brno")
    work.command("run")
    daily_km = work.query("SELECT sum(aadt * length_km) FROM report.road_link").iloc[0, 0]
    assert daily_km == pytest.approx(6_420_099, rel=2e-3)
    found = work.annual_t("pollutant", "method")
    per_fuel = (
        1000 * (found["NOx", "road_hot"] + found["NOx", "road_cold"]) / (work.annual_t("pollutant")["CO2"] / 3.169)
    )
    assert 7.79 < per_fuel < 47.22, (
        "g per kg of fuel: Tier 1, from the lowest for diesel cars to the highest for lorries"
    )
    assert len(list((work.folder / "out/rline").iterdir())) == 6
