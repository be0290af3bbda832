"""The profiles and proxies that a reader makes for its own sources, under IDs that no user writes."""

from __future__ import annotations

from typing import Any

from emisbase.db.connection import content_key
from emisbase.models.support.generated_names import MARK
from emisbase.models.temporal.time_profiles import EVERY_DAY

# The row number of a profile that stands in no file.
_NO_ROW = 0


def generated_name(name: str, *content: object) -> str:
    """An ID such as 'month_3#1f0c9a77b2'. Equal content gives equal IDs, so datasets can share one profile."""
    return f"{name}{MARK}{content_key(*content)[:10]}"


def time_profile_row(role: str, name: str, weights: list[float]) -> dict[str, Any]:
    """A row of input.time_profile, for weights that hold on every day of the week and follow the local clock."""
    variant = {"weights": weights, "weekdays": list(EVERY_DAY), "standard_time": False}
    return {"row_number": _NO_ROW, "name": generated_name(name, role, weights), "role": role, **variant}


def one_month_row(month: int) -> dict[str, Any]:
    """A row of input.time_profile for a source that emits in this month alone. January is 1."""
    return time_profile_row("month", f"month_{month}", [float(other == month) for other in range(1, 13)])


def weather_profile_row(method: str, name: str, parameters: dict[str, float]) -> dict[str, Any]:
    """A row of input.weather_profile, for a method such as 'livestock' with its parameters."""
    return {
        "row_number": _NO_ROW,
        "name": generated_name(name, method, parameters),
        "method": method,
        "parameters": parameters,
    }
