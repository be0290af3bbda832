"""One day of every sector, at the size of the case in section 4 of Guevara et al. (2020)."""

from __future__ import annotations

import json
import re
import time
from collections import Counter
from functools import partial
from pathlib import Path

import netCDF4

from benchmarks.checks import assert_agree, totals
from benchmarks.national_project import SECTORS, add_job, write_project
from benchmarks.timing import Measure, emisbase, in_turn, median, ratio
from emisbase import query

_METHODS = {
    "roads": ["road_hot", "road_cold", "road_wear", "road_resuspension"],
    "stacks": ["facility"],
    **{sector: [sector] for sector in SECTORS},
    "totals": ["reported"],
}
_SQL_GUIDE = Path(__file__).parents[1] / "docs" / "sql.md"


def _by_step(folder: Path, cold: bool) -> Measure:
    whole = emisbase(folder, "run", "day", cold=cold, module="benchmarks.steps")
    return whole | json.loads((folder / "steps.json").read_text())


def _plain_write(folder: Path) -> Measure:
    """netCDF4 writing the finished arrays with zlib level 1; reading them is not counted."""
    seconds = 0.0
    with netCDF4.Dataset(folder / "out/day.nc") as day, netCDF4.Dataset(folder / "plain.nc", "w") as plain:
        day.set_auto_mask(False)
        for name, dimension in day.dimensions.items():
            plain.createDimension(name, len(dimension))
        for name, field in ((name, item) for name, item in day.variables.items() if item.ndim == 4):
            values, start = field[:], time.monotonic()
            storage = {"zlib": True, "complevel": 1, "shuffle": False, "chunksizes": field.chunking()}
            plain.createVariable(name, "f4", field.dimensions, **storage)[:] = values
            plain.sync()
            seconds += time.monotonic() - start
    return {"seconds": seconds}


def measure(folder: Path) -> dict[str, object]:
    write_project(folder)
    cold, from_cold = median(lambda: _by_step(folder, True)), totals(folder / "out/day.nc")
    steps, warm, plain = in_turn(
        lambda: _by_step(folder, False), lambda: emisbase(folder, "run", "day"), lambda: _plain_write(folder)
    )
    assert_agree(totals(folder / "plain.nc"), from_cold)
    found = {"cold": cold, "warm": warm, "warm_steps": steps, "plain_write": plain}
    return found | {"plain_write_over_national_day": ratio(plain, warm)}


def loaded(folder: Path) -> None:
    """Leaves the project with its surrogates prepared, and out/day.nc. After `measure` the database has all that."""
    write_project(folder)
    emisbase(folder, "run", "day")


def measure_sectors(folder: Path) -> dict[str, object]:
    """A whole run for each sector alone. Together they must give the day."""
    loaded(folder)
    whole, summed, found = totals(folder / "out/day.nc"), Counter[str](), dict[str, object]()
    for name, methods in _METHODS.items():
        add_job(folder, name, methods=methods)
        found[name] = median(partial(emisbase, folder, "run", name))
        summed.update(totals(folder / f"out/{name}.nc"))
    assert_agree(summed, whole)
    return found


def measure_cookbook(folder: Path) -> dict[str, object]:
    """Each query of the SQL guide's cookbook, from connecting to the last row."""

    def answer(statement: str) -> Measure:
        start, rows = time.monotonic(), len(query(statement.replace("%", "%%")))
        assert rows, statement
        return {"seconds": time.monotonic() - start, "rows": rows}

    loaded(folder)
    add_job(folder, "maps", format="database", start=None, hours=None, mechanism=None)
    maps = median(lambda: emisbase(folder, "run", "maps"))
    recipes = re.findall(r"(.+)\n\n```sql\n((?s:.*?))```", _SQL_GUIDE.read_text().partition("## Cookbook")[2])
    answers = {question: median(partial(answer, statement)) for question, statement in recipes}
    return {"maps": maps, "slowest_query": max(item["seconds"] for item in answers.values()), "queries": answers}
