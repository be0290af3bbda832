"""Facilities: activity times factor, measured hours, and published layouts."""

import numpy as np
import pytest

from tests.support.readers import FACILITY, refused


def test_activity_times_tier_1_or_own_factors(work):
    header = "facility,lon,lat,sector,fuel,activity,activity_unit,pollutant,factor,factor_unit,amount,unit\n"
    rows = "Coal,-3,40,A,Hard Coal,1000,TJ,,,,,\nGas,-3,40,A,natural gas,1000000,GJ,SOx,,,7,t\n"
    rows += "Kiln,-3,40,B,,2,kt,CO,3,kg/t,,"
    work.table("facilities", header + rows)
    work.command("load")
    found = work.query("SELECT * FROM report.facility_emission").set_index(["facility", "pollutant"])["mass_kg"] / 1000
    expected = {
        ("Coal", "NOx"): 209,
        ("Coal", "SOx"): 820,
        ("Coal", "PM2_5"): 3.4,
        ("Gas", "CO2"): 56_100,
        ("Gas", "SOx"): 7,
        ("Kiln", "CO"): 6,
    }
    assert {key: found[key] for key in expected} == pytest.approx(expected)
    work.table("facilities", header + rows.replace("kg/t", "g/GJ"))
    work.refused("row 4: an activity in 'kt' does not fit a factor in 'g/GJ'")


def test_measured_hours_stand_and_the_year_still_adds_up(work):
    work.flat()
    hours = "facility,time,pollutant,value,unit\nP,2019-07-15 03:00+02:00,SO2,500,kg/h\nP,2019-07-15T02:00,SO2,0,kg/h\n"
    (work.folder / "stack.csv").write_text(hours + "P,2019-07-15T00:00,NOx,1,g/s")
    work.table("facilities", "facility,lon,lat,sector,SOx (kg)\nP,-3,40.2,A,9258", measured={"path": "stack.csv"})
    work.run(hours=4)
    np.testing.assert_allclose(work.hourly("SOx"), [1000, 500_000, 0, 1000], rtol=1e-6)
    np.testing.assert_allclose(work.hourly("NOx"), [3600, 0, 0, 0], rtol=1e-6)
    assert work.map_t("SOx").sum() == pytest.approx(9.258)


def test_clrtap_large_point_sources_with_their_height_classes(work, shared):
    work.add("facilities", f"{shared}/data/germany/point_sources/clrtap_lps.csv", duplicates="add")
    work.grid |= {"x0": 5, "y0": 47, "dx": 11, "dy": 9, "nx": 1, "ny": 1}
    work.layer_tops_m = [45, 100, 150, 200, 1000]
    work.run(hours=1, pollutants="NOx")
    found = work.annual_t("pollutant")
    assert [found[name] for name in ("NOx", "SOx", "NH3")] == pytest.approx([273_016, 189_747, 17_142], abs=0.6)
    assert work.read("NOx").all() and work.read("NOx").argmax() == 4


def test_e_prtr_layouts_and_likely_duplicates(work, shared):
    folder = f"{shared}/data/spain/point_sources"
    work.inventory["year"] = 2014
    work.add("facilities", f"{folder}/eprtr_CO2.csv", columns={"amount": "MTonnes"}, fill={"sector": "B", "unit": "Mt"})
    work.add(
        "facilities",
        f"{folder}/coco2_ps_catalogue_v1.1.csv",
        fill={"sector": "A"},
        where={"ISO3": "ESP"},
        pollutants={"CO2": "co2_emis_ty"},
    )
    for role, name in (("month", "monthly"), ("week", "weekly"), ("hour", "hourly"), ("vertical", "vertical")):
        work.add(f"{role}_profiles", f"{folder}/coco2_ps_{name}_profiles_v1.1.csv")
    work.region(code="ES")
    assert "pairs of facilities may be one and the same" in work.command("load")
    assert work.annual_t("sector")["B"] == pytest.approx(107.519e6, rel=1e-5)
    work.inputs, work.inventory["year"] = [], 2015
    columns = {"facility": "prtr_code", "amount": "kg_per_year"}
    options = {"fill": {"unit": "kg"}, "where": {"lon": {"min": -180}}, "unknown_pollutants": "skip"}
    work.add("facilities", f"{folder}/prtr_es_2015_air.csv", columns=columns, **options)
    work.command("load")
    assert work.annual_t("pollutant")["NOx"] == pytest.approx(0.856 * 284_118.2, rel=1e-3)


def test_two_columns_of_one_pollutant_do_not_overwrite_each_other(read):
    table = FACILITY + "SO2 (t),SOx (t)\nP,1,40,A,1,2"
    with refused("SOx"):
        read("facilities", table)
    assert read("facilities", table, duplicates="add")["facility"]["mass_kg"].sum() == 3000
