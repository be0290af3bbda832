"""The national case for 31 days, one file a day, as a Prefect flow on one and on two Dask workers."""

from __future__ import annotations

import os
import shutil
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from benchmarks.checks import assert_agree, totals
from benchmarks.national import loaded
from benchmarks.national_project import add_job
from benchmarks.timing import Measure, median, ratio, timed
from emisbase.flows.local_prefect import local_server

_FLOW = (
    "import sys; from emisbase.flows.prefect_flows import export_job; "
    "assert len(export_job(sys.argv[1], 'month', dask_scheduler=sys.argv[2])) == 31"
)
_ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def _dask(folder: Path, workers: int) -> Iterator[str]:
    """Gives the scheduler's address once the workers have joined."""
    from distributed import Client

    port = _free_port()
    address = f"tcp://127.0.0.1:{port}"
    worker = ["distributed.cli.dask_worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", str(folder)]
    with ExitStack() as stack:
        log = stack.enter_context((folder / "dask.log").open("a"))
        for command in [["distributed.cli.dask_scheduler", "--port", str(port)], *[worker] * workers]:
            process = subprocess.Popen(
                [sys.executable, "-m", *command, *_ON_LOOPBACK],
                stdout=log,
                stderr=log,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            )
            stack.enter_context(process)
            stack.callback(process.terminate)
        with Client(address, timeout=60) as client:
            client.wait_for_workers(workers, timeout=60)
        yield address


def _month(folder: Path, workers: int) -> Measure:
    """New workers each time, so that none has the job prepared."""
    shutil.rmtree(folder / "out", ignore_errors=True)
    with _dask(folder, workers) as address:
        return {"seconds": timed([sys.executable, "-c", _FLOW, folder, address], folder)["seconds"]}


def measure(folder: Path) -> dict[str, object]:
    loaded(folder)
    day, found = totals(folder / "out/day.nc"), {}
    add_job(folder, "month", start="2018-07-01", hours=31 * 24, output="out/{date}.nc")
    with local_server(_free_port()):
        for workers in (1, 2):
            found[workers] = median(lambda workers=workers: _month(folder, workers))
            assert_agree(totals(sorted(folder.glob("out/*.nc"))[15]), day)
    return {"one_worker": found[1], "two_workers": found[2], "one_over_two": ratio(found[1], found[2])}
