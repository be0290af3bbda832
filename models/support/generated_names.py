"""The IDs that a reader generates for its own profiles and proxies, such as heating#3fa9c1d2e0.

No user can write one, and equal content gives equal IDs, so datasets can share them.
"""

MARK = "#"


def is_generated(name: str) -> bool:
    return MARK in name


def shown_name(name: str) -> str:
    """An ID as messages show it: without the hash of a generated one."""
    return name.partition(MARK)[0]
