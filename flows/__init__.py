"""The steps (check, load, export, publish) as plain functions, and Prefect flows over them.

Only the flows named here are public. Importing this package does not import Prefect; asking for a flow does.
"""

from typing import Any


def __getattr__(name: str) -> Any:
    if name in ("run_project", "update_project", "export_job"):
        from emisbase.flows import prefect_flows

        return getattr(prefect_flows, name)
    raise AttributeError(name)
