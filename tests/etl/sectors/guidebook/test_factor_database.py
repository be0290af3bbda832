"""Activities with factors from the EEA's emission factor database."""

import pytest

from tests.support.activities import kg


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
