"""Emission inventories in PostGIS, exported as hourly, gridded, speciated files for air-quality models.

The names in `__all__` and the flows in `emisbase.flows` are public. Everything else is private.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from emisbase._api import EmisbaseError, InputError, Run, check, init, load, query, regions, run

__all__ = ["EmisbaseError", "InputError", "Run", "check", "init", "load", "query", "regions", "run"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command line starts at once.
    if name in __all__:
        from emisbase import _api

        return getattr(_api, name)
    raise AttributeError(name)
