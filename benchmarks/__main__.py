"""Runs the named cases, or all, and adds their results to build/bench.json."""

from __future__ import annotations

import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks import cams_reg, growth, month, national, top_down
from benchmarks.timing import emisbase, median
from emisbase.db.server.private import PrivateServer

BUILD = Path("build").resolve()
CASES = {
    "help": lambda folder: median(lambda: emisbase(folder, "--help")),
    "top_down": top_down.measure,
    "national": national.measure,
    "sectors": national.measure_sectors,
    "cookbook": national.measure_cookbook,
    "hours": growth.measure_hours,
    "month": month.measure,
    "cells": growth.measure_cells,
    "links": growth.measure_links,
    "cams_reg": cams_reg.measure,
}


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(CASES):
        raise SystemExit(f"There is no case {min(unknown)}; choose from {', '.join(CASES)}.")
    output = BUILD / "bench.json"
    results = json.loads(output.read_text()) if output.exists() else {}
    with tempfile.TemporaryDirectory(prefix="emisbase-bench-") as home:
        Path(home).chmod(0o755)
        os.environ.pop("EMISBASE_DATABASE_URL", None)
        os.environ.update(EMISBASE_HOME=home, PYTHONPATH=str(Path(__file__).parents[1]))
        # A GeoPackage holds its date, and would otherwise be a new input to every case.
        os.environ["OGR_CURRENT_DATE"] = "2018-01-01T00:00:00.000Z"
        try:
            for name in sys.argv[1:] or CASES:
                shutil.rmtree(folder := BUILD / "bench" / name, ignore_errors=True)
                folder.mkdir(parents=True)
                results[name] = CASES[name](folder)
                shutil.rmtree(folder / "out", ignore_errors=True)
                print(name, json.dumps(results[name]), flush=True)
                output.write_text(json.dumps(results, indent=1))
        finally:
            PrivateServer().stop()


main()
