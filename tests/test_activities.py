"""Heating, solvents, the EEA's factor database, and what all activity-based sectors share."""

import numpy as np
import pytest

from emisbase.etl.kinds import ACTIVITY_METHODS
from emisbase.models.support.activity_units import factor_measure
from emisbase.models.support.errors import BadValue
from tests.test_farming import daily, kg
from tests.test_known_answers import EXAMPLES

FUELS = "region,fuel,amount,unit\n"
FACTORS = "method,activity,pollutant,factor,unit\n"


@pytest.fixture
def town(work):
    work.region(timezone="UTC")
    work.table("residential", f"{FUELS}R,wood,100,GJ\nR,Natural gas,1,TJ", wood_appliances={"stove": 1})
    return work


def test_heating_gives_the_check_values(town):
    found = kg(town, "category", "pollutant")
    assert [found["residential_wood", name] for name in ("PM2_5", "BC")] == pytest.approx([74, 7.4])
    assert found["residential_natural_gas", "NOx"] == pytest.approx(42)
    # One day of 5 degrees in a year with a mean of 4 degree days.
    town.weather("2019-01-01", t2m=np.append(5, np.full(364, 15.5 - (4 * 365 - 10.5) / 364)))
    for category, share in {"residential_natural_gas": 0.00644977, "residential_wood": 0.00719178}.items():
        town.job["categories"] = category
        grams = daily(town, "PM2_5")
        assert grams[0] / grams.sum() == pytest.approx(share, rel=1e-5)
    assert 17 <= town.hourly("PM2_5")[:24].argmax() <= 21


def test_wood_burns_in_the_country_and_needs_its_appliances(town):
    town.raster("population", [[9, 1, 0, 0]], -4, 41, 0.5)
    town.raster("rural", [[0, 1, 0, 0]], -4, 41, 0.5)
    np.testing.assert_allclose(town.map_t("NOx")[1] * 1000, [0.9 * 42, 0.1 * 42 + 5, 0, 0], rtol=1e-5)
    town.inputs[1]["wood_appliances"] = {"stove": 0.5, "pellets": 0.5}
    assert kg(town, "pollutant")["PM2_5"] == pytest.approx(37 + 3 + 0.2)
    town.inputs[1]["wood_appliances"] = {"stove": 0.5}
    town.refused("add up to 0.5")
    town.inputs[1]["wood_appliances"] = None
    town.refused("row 2: the factors for wood depend on the appliance")


def test_own_factors_replace_and_add_with_their_units_checked(town):
    town.table("residential", f"{FUELS}R,natural gas,1,TJ\nR,LPG,2,t\nR,coal,1,t")
    town.refused("row 3: there is no emission factor for 'residential lpg'", "row 4: 'residential coal' is given in t")
    town.table("residential", f"{FUELS}R,natural gas,1,TJ\nR,LPG,2,t")
    rows = "residential,residential lpg,NOx,3,g/kg\nresidential,Residential natural_gas,NOx,14.0067,g N/GJ\n"
    town.table("emission_factors", f"{FACTORS}{rows}solvents,typo,NMVOC,1,g/kg")
    assert kg(town, "pollutant")["NOx"] == pytest.approx(6 + 46.0055)
    assert town.annual_t("pollutant")["CO"] == pytest.approx(0.022)
    assert "fit no activity: 'typo' (emission_factors.csv, row 4)" in town.messages


@pytest.mark.parametrize(
    ("relation", "own_kg", "reported_kg"), [("within", 47, 53), ("scale", 100, 0), ("add", 47, 100), ("replace", 47, 0)]
)
def test_the_four_relations(town, relation, own_kg, reported_kg):
    town.totals("R,C,NOx,100,kg")
    town.inputs[1] |= {"relation": relation, "area": "R" if relation == "replace" else None}
    town.run()
    found = town.annual_t("pollutant", "method")
    assert (found["NOx", "residential"], found.get(("NOx", "reported"), 0)) == pytest.approx(
        (own_kg / 1e3, reported_kg / 1e3)
    )
    assert town.balance().in_domain_kg["NOx"] == pytest.approx(own_kg + reported_kg)


def test_solvents_per_head_and_per_product(town):
    rows = "R,domestic western Europe,1000,people\nR,cosmetics (aerosol),10,persons\nR,printing,2,t"
    town.table(
        "solvents",
        f"region,product,amount,unit\n{rows}",
        values={"product": {"cosmetics (aerosol)": "cosmetics aerosol"}},
    )
    assert kg(town, "method", "pollutant")["solvents", "NMVOC"] == pytest.approx(1800 + 3.55 + 1000)


@pytest.mark.parametrize(
    ("unit", "pollutant", "expected"),
    [
        ("g/Mg coke", "CO", ("t", 1e-3)),
        ("kg a\u20131 AAP\u20131 NH3", "NH3", ("head", 1)),
        ("kg AAP\u20131 a\u20131", "PM10", ("head", 1)),
        ("g NH3 kg-1 N applied", "NH3", ("t", 1)),
        ("g km-1 vehicle-1", "PM10", ("km", 1e-3)),
        ("kg NH3 capita -1", "NH3", ("person", 1)),
        ("kg/m2/year", "PM10", ("ha", 1e4)),
        ("g/kWh", "NOx", ("GJ", 1e-3 / 3.6e-3)),
        ("g/vehicle/day", "NMVOC", None),
        ("kg NH3-N (AAP d)\u20131", "NH3", None),
        ("kg NMVOC kg dm\u20131 ha\u20131", "NMVOC", None),
        ("kg NH3 kg\u20131 fertiliser N applied", "NOx", None),
    ],
)
def test_the_databases_units(unit, pollutant, expected):
    if expected is None:
        with pytest.raises(BadValue):
            factor_measure(unit, pollutant)
    else:
        assert tuple(factor_measure(unit, pollutant)) == (expected[0], pytest.approx(expected[1]))


def test_any_activity_of_the_eea_database(work, shared):
    def activities(row):
        factors = f"{shared}/reference/mobile/eea_emission_factor_database_2026-02-07.csv"
        work.table("activities", f"region,sector,amount,unit,tier,fuel,abatement\n{row}", factors=factors)

    work.region()
    activities("R,1.A.1.a,1000,TJ,1,Hard coal,")
    found = kg(work, "pollutant")
    assert [found[name] for name in ("NOx", "SOx", "PM2_5", "BC")] == pytest.approx([209e3, 820e3, 3400, 74.8])
    activities("R,1A1a,1000,TJ,1,Natural gas,")
    work.refused("several factors fit", "'EU Region', 'US Region'")
    activities("R,1A1a,1000,TJ,1,Natural gas,EU region")
    assert kg(work, "pollutant")["NOx"] == pytest.approx(89e3)
    activities("R,1A1a,1000,t,1,Hard coal,")
    work.refused("is given in t, but a factor for it is per GJ")


def test_all_sectors_load_together_over_spain(work, shared, monkeypatch):
    monkeypatch.setenv("EMISBASE_DATA", str(shared / "data"))
    work.copy_project(EXAMPLES / "all-sectors")
    work.command("load")
    found = work.annual_t("method")
    assert {*ACTIVITY_METHODS, "facility", "road_hot"} - set(found) == {"activity"}
    assert work.annual_t("pollutant")["NOx"] == pytest.approx(743_391, abs=0.5)
    heads = work.query("SELECT sum(amount) FROM report.activity_emission WHERE activity LIKE '%%housing'")
    assert heads.iloc[0, 0] == 28_685_583
