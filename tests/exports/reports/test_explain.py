"""The command `explain` adds up to what the file holds."""

import pytest

from tests.support.projects import printed
from tests.support.roads import DIESEL_4, FLEET, links


def test_explain_adds_up_to_the_file_and_links_have_no_sql_hours(mapped):
    mapped.table("fleets", f"{FLEET}one,{DIESEL_4},1")
    links(mapped)
    mapped.run()
    rows = printed(mapped, "explain", "--lon", -3.7, "--lat", 40.4, "--time", "2018-07-16T07:00")
    rows = [row for row in rows if row["pollutant"] == "NOx"]
    assert sum(float(row["g_per_h"]) for row in rows) == pytest.approx(mapped.read("NOx")[7, :, 0, 0].sum(), rel=1e-6)
    (traffic,) = (row for row in rows if row["method"] == "reported")
    assert (float(traffic["cell_share"]), "hour=gnfr_F" in traffic["profiles"]) == (pytest.approx(0.75), True)
    found = mapped.query("SELECT * FROM report.hourly_in_cell(-3.7, 40.4, '2018-07-16', 1) WHERE pollutant = 'NOx'")
    assert found.mass_kg.isna().tolist() == [False, True]
    assert mapped.query("SELECT sum(mass_kg) AS kg FROM report.cell_emission WHERE pollutant = 'NOx'").kg[
        0
    ] == pytest.approx(1e6)
