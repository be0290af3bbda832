"""The Prefect flow, on a real Prefect server."""

import pytest

from emisbase.flows import run_project


@pytest.fixture
def prefect_server():
    from prefect.testing.utilities import prefect_test_harness

    with prefect_test_harness(server_startup_timeout=180):
        yield


def test_the_flow_runs_the_same_steps(work, prefect_server):
    work.region()
    work.flat()
    work.totals("R,C,NOx,8760,kg")
    state = run_project(work.save(), return_state=True)
    assert state.result() == [str(work.folder / "out/a.nc")]
    assert work.read("NOx").sum() == pytest.approx(24_000)
    assert work.balance().written_kg["NOx"] == pytest.approx(24)
