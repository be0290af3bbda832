"""Shares of a whole, such as a mix of appliances or of fertilisers."""

from __future__ import annotations

from collections.abc import Mapping

from emisbase.etl.activity.factor_tables import activity_key, check_shares
from emisbase.etl.tables.table import Table

_PREFIXES = ("share_", "share ")


def share_columns(table: Table) -> dict[str, str]:
    """The table's headings of the form share_NAME, each with its NAME."""
    return {heading: heading[len("share_") :] for heading in table.others if heading.lower().startswith(_PREFIXES)}


def whole_mix(shares: Mapping[str, float], name: str) -> dict[str, float]:
    """The shares above zero by activity key, rescaled to add up to exactly 1. They may miss 1 only by rounding."""
    if shares:
        check_shares(shares.values(), name)
    total = sum(shares.values())
    return {activity_key(key): share / total for key, share in shares.items() if share}
