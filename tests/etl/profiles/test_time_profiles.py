"""Day types, day-of-year weights, urban and rural variants, means, adjustments, and gridded profiles."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.support.profiles import HOURS, only_at
from tests.support.readers import refused


def row(*cells):
    return ",".join(map(str, cells))


@pytest.fixture
def steady(work):
    """1000 g an hour on average, from Monday 15 July."""
    work.region(timezone="UTC", country="ES")
    work.flat()
    work.totals("R,F,NOx,8760,kg")
    return work


def test_hour_profiles_by_day_type_leave_the_days_totals_to_the_week(steady):
    rows = [
        row("H", "weekday", *only_at(8)),
        row("H", "Fri", *only_at(9)),
        row("H", "sat-sun", *np.multiply(only_at(12), 50)),
    ]
    steady.table("hour_profiles", "\n".join([f"id,days,{HOURS}", *rows[:2]]))
    steady.table("assignments", "sector,hour\nF,H")
    steady.refused("'H' has no weights for sat, sun")
    steady.table("hour_profiles", "\n".join([f"id,days,{HOURS}", *rows]))
    steady.run(hours=168)
    days = steady.hourly().reshape(7, 24)
    assert list(days.argmax(axis=1)) == [8, 8, 8, 8, 9, 12, 12]
    np.testing.assert_allclose(days.sum(axis=1), 24_000, rtol=1e-6)


def test_day_of_year_weights_fit_a_leap_year(steady):
    steady.table("day_profiles", row("id", *range(1, 366)) + "\n" + row("D", *range(1, 366)))
    steady.table("assignments", "sector,day\nF,D")
    steady.run(start="2020-02-28", hours=72)
    np.testing.assert_allclose(steady.hourly()[::24], np.array([59, 59, 60]) * 365_000 / (365 * 183 + 59), rtol=1e-6)


def test_urban_and_rural_variants_are_blended_by_each_cells_people(steady):
    steady.table(
        "hour_profiles", f"id,area,{HOURS}\n{row('H', 'urban', *only_at(8))}\n{row('H', 'rural', *only_at(12))}"
    )
    steady.table("assignments", "sector,hour\nF,H")
    steady.refused("no proxy named rural or urban")
    people = [[0, 0, 0, 0], [600_000, 100_000, 0, 0], [0, 100_000, 0, 0], [0, 0, 50_000, 0]]
    for name, density in (("urban", {"min": 250}), ("rural", {"max": 250})):
        steady.raster(name, people, -4, 41.25, 0.25, density_per_km2=density)
    steady.grid |= {"dy": 0.75, "y0": 40.25, "ny": 1}
    steady.run()
    cells = steady.read("NOx")[:, 0, 0]
    np.testing.assert_allclose(cells[8] / cells.sum(axis=0), [0.75, 0, 0, 0], rtol=1e-6)


def test_a_gap_is_filled_from_a_neighbour_or_a_mean(steady):
    steady.table(
        "week_profiles", "id,mon,tue,wed,thu,fri,sat,sun\nNO,2,1,1,1,1,1,0\nDK,40,10,10,10,0,0,0\nFI,1,1,1,1,1,1,1"
    )
    steady.table("profile_means", "id,members\nSE,NO DK\nIS,DK\nFI,NO")
    for name, monday in (("SE", 3), ("IS", 4), ("FI", 1)):
        steady.table("assignments", f"sector,week\nF,{name}")
        steady.run(hours=48)
        assert steady.hourly()[0] / steady.hourly()[24] == pytest.approx(monday)
    steady.table("profile_means", "id,members\nFI,NO XX")
    steady.refused("there is no time profile 'XX'")


def test_dated_adjustments_change_the_total_and_are_in_the_ledger(steady):
    table = "sector,region,start,end,factor\nF,,15/07/2019,17/07/2019,0.5\n"
    table += "F,R,2019-07-16,2019-07-16,0.1\nC,,2019-07-18,2019-07-18,0"
    steady.table("adjustments", table)
    assert "Dated adjustments change the period's mass by -45.6 kg of NOx" in steady.run(hours=96)
    np.testing.assert_allclose(steady.hourly()[::24], [500, 100, 500, 1000], rtol=1e-6)
    aside = steady.query("SELECT mass_kg FROM report.set_aside WHERE reason = 'dated adjustments'")
    assert aside.iloc[0, 0] + steady.balance().written_kg["NOx"] == pytest.approx(96)
    steady.table("adjustments", table + "\nF,,2019-07-17,2019-07-20,2")
    steady.refused("row 5: adjustment", "ties with")
    steady.table("adjustments", "start,factor\n03/04/2019,1")
    steady.refused("'03/04/2019' could have the day or the month first", "date_order")


def test_cams_tempos_gridded_weights(steady):
    hours = {
        f"FH_{name}_F": np.eye(24)[[hour, hour + 1]].T
        for name, hour in (("weekday", 7), ("saturday", 10), ("sunday", 14))
    }
    months = np.column_stack([np.arange(12) == 6, np.full(12, np.nan)])
    fields = {
        name: ((f"t{len(v)}", "latitude", "longitude"), v[:, None]) for name, v in {**hours, "FM_F": months}.items()
    }
    xr.Dataset(fields, {"latitude": [40.5], "longitude": [-3.5, -2.5]}).to_netcdf(steady.folder / "tempo.nc")
    steady.add("gridded_profiles", "tempo.nc")
    steady.table("assignments", "sector,month,hour\nF,FM_F,FH_F")
    assert "FM_F in tempo.nc has no weights for some cells" in steady.run(hours=168)
    west, east = (steady.read("NOx")[..., side].sum(axis=(1, 2, 3)).reshape(7, 24) for side in (slice(2), slice(2, 4)))
    assert (list(west.argmax(axis=1)), list(east.argmax(axis=1))) == ([7] * 5 + [10, 14], [8] * 5 + [11, 15])
    assert (west.sum(), east.sum()) == pytest.approx((4_380_000 * 7 / 31, 4_380_000 * 7 / 365))


def test_a_monday_to_friday_profile_is_not_completed_by_guessing(read):
    with refused("5 columns of weights"):
        read("week_profiles", "id,mon,tue,wed,thu,fri\nwork,1.5,1.5,1.5,1.5,1.5")
    for weekend, message in {",": "'sat' is blank", "-0.25,-0.25": "-0.25 is out of range"}.items():
        with refused(message):
            read("week_profiles", f"id,mon,tue,wed,thu,fri,sat,sun\nwork,1.5,1.5,1.5,1.5,1.5,{weekend}")
    with refused("has no weights for sat, sun"):
        read("hour_profiles", f"id,days,{','.join(f'h{n}' for n in range(24))}\nwork,mon-fri{',1' * 24}")
    hours = pd.date_range("2019-07-15", periods=5 * 24, freq="h")
    counts = "time,value\n" + "\n".join(f"{hour},{1 + hour.hour}" for hour in hours)
    derived = read("measurements", counts, id="work", timezone="UTC", hours_by="all")["time_profile"]
    assert derived["role"].tolist() == ["hour"]
    np.testing.assert_allclose(derived["weights"][0], np.arange(1, 25) / 12.5)
