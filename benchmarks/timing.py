"""Timing whole processes on a private database."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import psycopg

from emisbase.db.server import PrivateServer

Measure = dict[str, float]
RUNS = int(os.environ.get("RUNS", "3"))


def timed(command: Sequence[object], folder: Path) -> Measure:
    """Its messages go to `folder`/log, each with its second. The memory is the process's own, without the server's."""
    start = time.monotonic()
    process = subprocess.Popen(
        list(map(str, command)), cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )
    with (folder / "log").open("a", buffering=1) as log:
        log.writelines(f"{time.monotonic() - start:7.1f} {line}" for line in process.stderr or ())
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command} failed; see {folder / 'log'}")
    return {"seconds": time.monotonic() - start, "peak_mb": usage.ru_maxrss / 1024}


def emisbase(folder: Path, *arguments: object, cold: bool = False) -> Measure:
    """`cold` starts from an empty database, on a running server."""
    if cold:
        server = PrivateServer()
        server.start()
        with psycopg.connect(server.url("postgres"), autocommit=True) as admin:
            admin.execute("DROP DATABASE IF EXISTS emisbase WITH (FORCE)")
    return timed([sys.executable, "-m", "emisbase", *arguments], folder)


def median(measure: Callable[[], Measure]) -> Measure:
    runs = [measure() for _ in range(RUNS)]
    return {key: round(statistics.median(run[key] for run in runs), 2) for key in runs[0]} | {"runs": RUNS}
