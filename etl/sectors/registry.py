"""The sectors. Each is a package beside this module, which holds a `Sector` under the name SECTOR."""

from __future__ import annotations

from importlib import import_module

from emisbase.etl.sectors.interface import Sector

_PACKAGES = [
    "facilities",
    "roads",
    "residential",
    "livestock",
    "crops",
    "ports",
    "boats",
    "aviation",
    "solvents",
    "guidebook",
    "gridded",
    "natural",
]

SECTORS: list[Sector] = [import_module(f"emisbase.etl.sectors.{name}").SECTOR for name in _PACKAGES]
