"""The `proxy` column of an assignment: blends joined by '+', fallbacks by '>'."""

from __future__ import annotations

import re
from typing import NamedTuple

from emisbase.models.support.errors import BadValue

AREA = "area"
NAME_PATTERN = r"[^\W\d][\w.-]*"
# An optional weight, then a name: "roads", "0.7 roads" or "0.7 * roads".
_TERM = re.compile(rf"(?:(?P<weight>\d*\.?\d+)\s*\*?\s*)?(?P<name>{NAME_PATTERN}(?:#\w+)?)")


class ProxyTerm(NamedTuple):
    """One proxy of a rule. Terms of the same rank form a blend."""

    rank: int  # 0 for the first choice, 1 for its fallback, and so on
    proxy: str
    weight: float  # within the blend, on any scale


def parse_proxy_rule(text: str) -> list[ProxyTerm]:
    """Read a rule such as '0.7 roads + 0.3 population > population'. The last fallback is always `area`."""
    blends = [_parse_blend(blend, text) for blend in text.split(">")]
    if list(blends[-1]) != [AREA]:
        blends.append({AREA: 1.0})
    terms = []
    for rank, weights in enumerate(blends):
        terms += [ProxyTerm(rank, name, weight) for name, weight in weights.items()]
    return terms


def _parse_blend(blend: str, rule: str) -> dict[str, float]:
    """Return the weight of each proxy in a blend such as '0.7 roads + 0.3 population'."""
    weights: dict[str, float] = {}
    for term in blend.split("+"):
        match = _TERM.fullmatch(term.strip())
        if match is None or float(match["weight"] or 1) == 0:
            raise BadValue(
                f"cannot read the proxy '{rule}'",
                "Write a name, a blend such as '0.7 roads + 0.3 population', or fallbacks: 'roads > population'.",
            )
        name = match["name"].lower()
        weights[name] = weights.get(name, 0) + float(match["weight"] or 1)
    return weights
