"""The order of a run's steps, and the names by which Prefect finds the flows."""

import cProfile
import pstats

import pytest

import emisbase
import emisbase.flows
from emisbase.exports.job.plan import plan_job


def test_a_run_plans_its_job_once(land):
    project = land.save()
    with cProfile.Profile() as profile:
        emisbase.run(project)
    calls = pstats.Stats(profile).get_stats_profile().func_profiles
    assert calls[plan_job.__name__].ncalls == "1"


@pytest.mark.parametrize("name", ["export_job", "update_project"])
def test_the_entry_points_that_released_deployments_store_lead_to_the_flows(name):
    # Asking for a flow turns Prefect's analytics off, so it comes before any import of Prefect.
    flow = getattr(emisbase.flows, name)
    from prefect.flows import load_flow_from_entrypoint

    assert load_flow_from_entrypoint(f"emisbase.flows.prefect_flows.{name}") is flow
