"""Which Prefect tasks are tried again, and how often."""

from __future__ import annotations

from typing import Any

from prefect.cache_policies import NO_CACHE

from emisbase.models.support.errors import BadValue, InputError, MassBalanceError


def _may_pass(_task: Any, _run: Any, state: Any) -> bool:
    """Bad input and lost mass would only fail again."""
    return not isinstance(state.result(raise_on_failure=False), InputError | BadValue | MassBalanceError)


# The options of every task.
RETRIED: dict[str, Any] = {
    "retries": 3,
    "retry_delay_seconds": [2, 30, 300],
    "retry_condition_fn": _may_pass,
    "cache_policy": NO_CACHE,
}
