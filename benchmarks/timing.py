"""Timing whole processes on a private database."""

from __future__ import annotations

import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import psycopg

from emisbase.db.server.private import PrivateServer

Measure = dict[str, float]
RUNS = int(os.environ.get("RUNS", "3"))


def timed(command: Sequence[object], folder: Path) -> Measure:
    """Its messages go to `folder`/log, each with its second. The memory is the process's own, without the server's."""
    peak = folder / "peak"
    # A child's peak counts from its parent's size, so a small process starts it.
    launcher = [sys.executable, "-S", Path(__file__).with_name("launch.py"), peak]
    os.sync()
    start = time.monotonic()
    with (
        subprocess.Popen(
            list(map(str, [*launcher, *command])),
            cwd=folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        ) as process,
        (folder / "log").open("a", buffering=1) as log,
    ):
        log.writelines(f"{time.monotonic() - start:7.1f} {line}" for line in process.stderr or ())
    if process.returncode:
        raise SystemExit(f"{command} failed; see {folder / 'log'}")
    seconds, peak_kb = map(float, peak.read_text().split())
    return {"seconds": seconds, "peak_mb": peak_kb / 1024}


def emisbase(folder: Path, *arguments: object, cold: bool = False, module: str = "emisbase") -> Measure:
    """With no output of an earlier run. `cold` starts from an empty database, on a running server."""
    shutil.rmtree(folder / "out", ignore_errors=True)
    if cold:
        server = PrivateServer()
        server.start()
        with psycopg.connect(server.url("postgres"), autocommit=True) as admin:
            admin.execute("DROP DATABASE IF EXISTS emisbase WITH (FORCE)")
    return timed([sys.executable, "-m", module, *arguments], folder)


def median(measure: Callable[[], Measure]) -> Measure:
    return in_turn(measure)[0]


def in_turn(*measures: Callable[[], Measure], rounds: int = RUNS) -> list[Measure]:
    """The median of each. They take turns, so that a slow spell of the machine hits them alike."""
    return list(map(_summary, zip(*([measure() for measure in measures] for _ in range(rounds)), strict=True)))


def _summary(runs: Sequence[Measure]) -> Measure:
    keys = dict.fromkeys(key for run in runs for key in run)
    middle = {key: round(statistics.median(run.get(key, 0) for run in runs), 2) for key in keys}
    seconds = [round(run["seconds"], 2) for run in runs]
    return middle | {"runs": len(runs), "fastest": min(seconds), "slowest": max(seconds)}


def ratio(above: Measure, below: Measure, key: str = "seconds") -> float:
    return round(above[key] / below[key], 2)
