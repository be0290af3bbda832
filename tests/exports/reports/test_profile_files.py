"""Profiles are exported to files that can be read back."""

import numpy as np
import pandas as pd

from tests.support.profiles import SEASONS, heating


def test_profiles_are_exported_with_their_sums_and_read_back(work):
    work.region(timezone="UTC", country="ES")
    work.table("proxy", "lon,lat,weight\n-3.7,40.2,3\n-2.2,40.2,1", name="population")
    work.totals("ES,C,NOx,1,t")
    work.weather("2019-01-01", t2m=np.add.outer(SEASONS, [0, 5]))
    work.run()
    driven = work.read("NOx")
    work.command("profiles", "export", "a", "--output", work.folder / "tables")
    for role, total in (("month", 12), ("week", 7), ("day", 365), ("hour", 24)):
        table = pd.read_csv(work.folder / f"tables/{role}_profiles.csv").drop(columns=["area", "days"], errors="ignore")
        np.testing.assert_allclose(table.set_index("id").loc[["ES_C_NOx"]].sum(axis=1), total, rtol=1e-6)
    days = pd.read_csv(work.folder / "tables/day_profiles.csv").iloc[0, 2:].astype(float)
    np.testing.assert_allclose(days / 365, 0.75 * heating(SEASONS) + 0.25 * heating(SEASONS + 5), rtol=1e-5)
    work.command("profiles", "export", "a", "--output", work.folder / "tempo.nc")
    np.testing.assert_allclose(work.read("FD_C_nox", "tempo.nc")[:, 0, 3] / 365, heating(SEASONS + 5), rtol=1e-5)
    work.inputs.pop()
    work.add("gridded_profiles", "tempo.nc")
    work.add("hour_profiles", "tables/hour_profiles.csv")
    work.table("assignments", "sector,day,hour\nC,FD_C_nox,ES_C_NOx")
    work.run()
    np.testing.assert_allclose(work.read("NOx"), driven, rtol=1e-5)
