"""Scenarios: their rules against closed forms, in the views, the diff and the files."""

import numpy as np
import pytest

from tests.support.projects import printed
from tests.support.roads import DIESEL_4, FLEET, links
from tests.support.workspace import toml

PLANTS = "facility,name,lon,lat,sector,pollutant,amount,unit\n"
PLANTS += "P1,Old plant,-3.9,40.1,B,NOx,20,t\nP2,New plant,-2.1,40.1,B,NOx,4,t"


def scenario(work, *rules):
    work.more = f"[scenario.s]\nrules = {toml(list(rules))}"
    work.job["scenario"] = "s"


@pytest.fixture
def halves(work):
    shapes = [((-4, 40, -2, 41), "R"), ((-4, 40, -3, 41), "W"), ((-3, 40, -2, 41), "E")]
    work.features("regions", [(box, {"code": code, "timezone": "UTC"}) for box, code in shapes])
    work.flat()
    work.totals("R,C,NOx,40,t", "R,B,NOx,32,t", "R,C,CO,8,t")
    work.table("facilities", PLANTS)
    return work


@pytest.mark.parametrize(
    ("rules", "by_column"),
    [
        ([{"scale": 0.5, "sectors": "C", "pollutants": "NOx"}], [27, 7, 7, 11]),
        ([{"scale": 0, "regions": "W"}], [0, 0, 12, 16]),
        ([{"scale": 2, "regions": "E", "sectors": "C"}, {"scale": 3, "methods": "reported"}], [56, 36, 66, 70]),
        ([{"scale": 0.5, "polygon": "POLYGON ((-5 39, -3.25 39, -3.25 42, -5 42, -5 39))"}], [16, 9, 12, 16]),
        ([{"close": "old plant"}], [12, 12, 12, 16]),
    ],
)
def test_scaling_and_closing(halves, rules, by_column):
    scenario(halves, *rules)
    np.testing.assert_allclose(halves.map_t().sum(axis=0), by_column, atol=1e-4)
    assert halves.annual_t("pollutant")["NOx"] == pytest.approx(72)
    changes = [float(row["change_kg"]) for row in printed(halves, "diff", "current", "s") if row["pollutant"] == "NOx"]
    assert sum(changes) / 1000 == pytest.approx(sum(by_column) - 72)
    assert halves.balance().annual_kg["NOx"] / 1000 == pytest.approx(sum(by_column))


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ({"scale": 2, "sectors": "K"}, "rule 1 of [scenario.s]: it matches nothing"),
        ({"close": ["P1", "P9"]}, "there is no facility 'p9'"),
        ({"speed_limit_kmh": 30}, "it matches nothing"),
        ({"scale": 2, "regions": "X"}, "unknown region 'X'"),
        ({"scale": 2, "sector": "B"}, "Did you mean 'sectors'"),
    ],
)
def test_a_rule_that_matches_nothing_is_refused(halves, rule, expected):
    scenario(halves, rule)
    halves.refused(expected)
    halves.job["scenario"] = None
    halves.refused(expected, command="check")


def test_fleets_and_speeds_change_the_links_and_not_the_rest_of_their_total(work):
    work.region(timezone="UTC")
    work.flat()
    work.table("fleets", f"{FLEET}one,{DIESEL_4},1\nclean,PC,G,Medium,V,PFI,1")
    links(work, first={"fleet": "clean", "speed_kmh": 10})
    work.run()
    changed = work.hourly()[0]
    links(work)
    work.run()
    before = work.hourly()[0]
    work.totals("R,F,NOx,87.6,t")
    scenario(work, {"fleet": {"one": "clean"}}, {"speed_limit_kmh": 10, "regions": "R"})
    work.run()
    assert work.hourly()[0] == pytest.approx(10_000 - before + changed, rel=1e-6)
    assert changed < before / 5
