"""The `proxy` column of an assignment: blends joined by '+', fallbacks by '>'."""

from __future__ import annotations

import re
from typing import NamedTuple

from emisbase.models.support.errors import BadValue

AREA = "area"
NAME_PATTERN = r"[^\W\d][\w.-]*"
_TERM = re.compile(rf"(?:(\d*\.?\d+)\s*\*?\s*)?({NAME_PATTERN}(?:#\w+)?)")


class ProxyTerm(NamedTuple):
    rank: int
    proxy: str
    weight: float


def parse_proxy_rule(text: str) -> list[ProxyTerm]:
    """Read a rule such as '0.7 roads + 0.3 population > population'. Every rule ends with `area`."""
    terms = []
    for rank, blend in enumerate(text.split(">")):
        weights: dict[str, float] = {}
        for part in blend.split("+"):
            match = _TERM.fullmatch(part.strip())
            if match is None or float(match[1] or 1) == 0:
                raise BadValue(
                    f"cannot read the proxy '{text}'",
                    "Write a name, a blend such as '0.7 roads + 0.3 population', or fallbacks: 'roads > population'.",
                )
            name = match[2].lower()
            weights[name] = weights.get(name, 0) + float(match[1] or 1)
        terms += [ProxyTerm(rank, name, weight) for name, weight in weights.items()]
    if list(weights) != [AREA]:
        terms.append(ProxyTerm(rank + 1, AREA, 1.0))
    return terms
