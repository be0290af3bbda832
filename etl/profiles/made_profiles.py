"""The profiles and proxies that a reader makes for its own sources, under IDs that no user writes."""

from __future__ import annotations

from typing import Any

from emisbase.db.connection import content_key
from emisbase.models.temporal.time_profiles import EVERY_DAY


def hidden_name(name: str, *content: object) -> str:
    """Equal content gives equal IDs, so datasets can share one."""
    return f"{name}#{content_key(*content)[:10]}"


def time_profile_row(role: str, name: str, weights: list[float]) -> dict[str, Any]:
    variant = {"weights": weights, "weekdays": list(EVERY_DAY), "standard_time": False}
    return {"line": 0, "name": hidden_name(name, role, weights), "role": role, **variant}


def one_month_row(month: int) -> dict[str, Any]:
    """The profile of a source that emits in this month alone."""
    return time_profile_row("month", f"month_{month}", [float(other == month) for other in range(1, 13)])


def weather_profile_row(method: str, name: str, parameters: dict[str, float]) -> dict[str, Any]:
    return {"line": 0, "name": hidden_name(name, method, parameters), "method": method, "parameters": parameters}
