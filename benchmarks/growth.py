"""The national day with ten times the links, the cells and the hours."""

from __future__ import annotations

from pathlib import Path

from benchmarks.checks import assert_agree, totals
from benchmarks.national import loaded
from benchmarks.national_project import LINKS, add_grid, add_job, write_project
from benchmarks.timing import Measure, emisbase, median, ratio


def _grown(base: Measure, tenfold: Measure) -> dict[str, object]:
    ratios = {"time_ratio": ratio(tenfold, base), "memory_ratio": ratio(tenfold, base, "peak_mb")}
    return {"base": base, "tenfold": tenfold, **ratios}


def measure_links(folder: Path) -> dict[str, object]:
    """Road links alone. The cold runs are long, so each is made once."""
    cold, warm, nox = [], [], []
    for links in (LINKS, 10 * LINKS):
        (inner := folder / str(links)).mkdir()
        write_project(inner, links, only_roads=True)
        cold.append({key: round(value, 2) for key, value in emisbase(inner, "run", cold=True).items()} | {"runs": 1})
        warm.append(median(lambda inner=inner: emisbase(inner, "run")))
        nox.append({"NO": totals(inner / "out/day.nc")["NO"] / links})
    # Both networks are drawn from one distribution.
    assert_agree(*nox, tolerance=0.03)
    return {"cold": _grown(*cold), "warm": _grown(*warm)}


def measure_cells(folder: Path) -> dict[str, object]:
    loaded(folder)
    base, day = median(lambda: emisbase(folder, "run", "day")), totals(folder / "out/day.nc")
    add_grid(folder, "fine", 1256)
    add_job(folder, "fine", grid="fine")
    first = emisbase(folder, "run", "fine")
    tenfold = median(lambda: emisbase(folder, "run", "fine"))
    # Cells take the weather at their centres, so the day's share of the year differs a little.
    assert_agree(totals(folder / "out/fine.nc"), day, 0.01)
    return _grown(base, tenfold) | {"with_its_surrogates_once": round(first["seconds"])}


def measure_hours(folder: Path) -> dict[str, object]:
    loaded(folder)
    base, day = median(lambda: emisbase(folder, "run", "day")), totals(folder / "out/day.nc")
    tenfold = median(lambda: emisbase(folder, "run", "day", "--start", "2018-07-15", "--hours", 240))
    assert_agree(totals(folder / "out/day.nc", slice(24, 48)), day)
    return _grown(base, tenfold)
