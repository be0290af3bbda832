"""Shares of a whole, such as a mix of appliances or of fertilisers."""

from __future__ import annotations

from collections.abc import Mapping

from emisbase.etl.activity.factor_tables import activity_key
from emisbase.etl.tables.table import Table
from emisbase.models.support.errors import BadValue

_ROUNDING = 0.011


def share_columns(table: Table) -> dict[str, str]:
    """The NAME of each heading share_NAME."""
    return {heading: heading[6:] for heading in table.others if heading.lower().startswith(("share_", "share "))}


def whole_mix(shares: Mapping[str, float], name: str) -> dict[str, float]:
    """The shares by activity key, with their rounding taken out."""
    total = sum(shares.values())
    if shares and abs(total - 1) > _ROUNDING:
        raise BadValue(f"the shares of {name} add up to {total:g}", "Make them add up to 1.")
    return {activity_key(key): share / total for key, share in shares.items() if share}
