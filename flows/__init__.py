"""The steps (load, prepare, export) as plain functions, and Prefect flows over them.

Only `run_project` is public. Importing this package does not import Prefect; asking for a flow does.
"""

from typing import Any


def __getattr__(name: str) -> Any:
    if name == "run_project":
        from emisbase.flows import prefect_flows

        return getattr(prefect_flows, name)
    raise AttributeError(name)
