"""The cross-reference: which assignment gives a source its profiles."""

import numpy as np
import pytest


@pytest.fixture
def layered(work):
    """Each vertical profile L0 to L4 fills one layer, which shows the assignment that won."""
    work.layer_tops_m = [10, 20, 30, 40, 50]
    work.table("vertical_profiles", "id,bottom_m,top_m,share\n" + "\n".join(f"L{n},{n}0,{n + 1}0,1" for n in range(5)))
    provinces = [((-4, 40, -3, 41), {"code": "W", "parent": "ES"}), ((-3, 40, -2, 41), {"code": "E", "parent": "ES"})]
    work.features("regions", provinces)
    work.table("totals", "region,sector,category,pollutant,amount,unit\nW,1A2a,Coal,NOx,1,t")
    return work


def layers_used(work, columns=slice(None)):
    return list(np.flatnonzero(work.read("NOx")[..., columns].sum(axis=(0, 2, 3))))


@pytest.mark.parametrize(
    ("loser", "winner"),
    [
        ("1A2a,W,NOx", "coal,,"),
        ("B,W,NOx", "1A2a,,"),
        (",W,NOx", "B,,"),
        ("B,ESP,NOx", "B,W,"),
        ("B,,NOx", "B,ES,"),
        ("B,W,", "B,W,NOx"),
        ("B,E,NOx", ",,"),
    ],
)
def test_the_most_specific_assignment_wins(layered, loser, winner):
    layered.table("assignments", f"sector,region,pollutant,vertical\n{winner},L2\n{loser},L1")
    layered.run(hours=1)
    assert layers_used(layered) == [2]


def test_an_assignment_for_a_province_reaches_its_share_of_a_national_total(layered):
    layered.totals("ES,C,NOx,1,t")
    layered.table("assignments", "region,vertical\n,L1\nE,L3")
    layered.run(hours=1)
    assert (layers_used(layered, slice(0, 2)), layers_used(layered, slice(2, 4))) == ([1], [3])


def test_own_profiles_beat_stack_heights_which_beat_assignments(layered):
    layered.inputs.pop()
    layered.table("assignments", "sector,vertical\nA,L1")
    layered.table(
        "facilities",
        """
        facility,lon,lat,sector,pollutant,amount,unit,stack_height_m,vertical
        P0,-3.9,40.1,A,NOx,1,t,,
        P1,-3.4,40.1,A,NOx,1,t,20,
        P2,-2.9,40.1,A,NOx,1,t,25,L3
        P3,-2.4,40.1,A,NOx,1,t,300,
        """,
    )
    assert "Mass above the grid's top (50 m) goes to the top layer: 1.000 t of NOx" in layered.run(hours=1)
    assert [layers_used(layered, slice(n, n + 1)) for n in range(4)] == [[1], [2], [3], [4]]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("sector,vertical\nB,L1\nB_Industry,L2", "row 3: vertical 'L2' ties with 'L1' in assignments.csv, row 2"),
        ("sector,vertical\nB,L11", "row 2: there is no vertical profile 'L11'. Did you mean 'L1'?"),
        ("sector,proxy\nB,people", "row 2: there is no proxy 'people'"),
        ("sector,proxy\nB,area +", "cannot read the proxy 'area +'"),
        ("sector,vertical\ncole,L1", "'cole' is neither a sector nor any source's category"),
        ("region,vertical\nFR,L1", "unknown region 'FR'"),
        ("sector,vertcal\nB,L1", "unknown column 'vertcal'. Did you mean 'vertical'?"),
    ],
)
def test_faulty_assignments_are_refused(layered, table, message):
    layered.table("assignments", table)
    layered.refused("assignments.csv", message)


def test_a_country_code_that_matches_nothing_never_gives_a_flat_day_in_silence(work):
    countries = {"EL": (-4, 40, -3, 41), "PT": (-3, 40, -2, 41)}
    work.features(
        "regions", [(box, {"code": code, "country": code, "timezone": "UTC"}) for code, box in countries.items()]
    )
    work.totals("GRC,F,NOx,365,kg", "PRT,F,CO,365,kg", "PRT,F,NMVOC,1,kg")
    work.table("hour_profiles", f"id,{','.join(f'h{n}' for n in range(24))}\nmidnight,1{',0' * 23}")
    work.table("assignments", "region,month,week,hour\n,flat,flat,\nGR,,,midnight")
    work.run()
    np.testing.assert_allclose(work.hourly(), [1000] + [0] * 23, rtol=1e-6)
    # A country with no row keeps its sector's built-in profile, and the view says so.
    assert work.hourly("CO").max() > 1.5 * 1000 / 24
    chosen = work.query("SELECT DISTINCT profile FROM report.source_profile WHERE role = 'hour' AND pollutant = 'CO'")
    assert chosen["profile"].tolist() == ["gnfr_F"]

    work.table("nmvoc_split", "ISO3,gnfr,v02\nGRC,F,1\nPOR,F,1")
    assert "nmvoc_split.csv has no row for PT" in work.command("load")
    counts = "time,value\n" + "\n".join(f"2019-07-15 {hour:02d}:00,{hour}" for hour in range(24))
    work.table("measurements", counts, id="m", timezone="UTC", hours_by="all", assign={"sector": "F", "region": "POR"})
    work.refused("measurements.csv", "unknown region 'POR'")
