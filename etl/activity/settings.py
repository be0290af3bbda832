"""The options that the inputs of activity data share."""

from __future__ import annotations

from typing import Literal

from emisbase.etl.config.bottom_up import BottomUpSettings
from emisbase.etl.config.side_files import SideTable, WithSides


class ActivitySettings(WithSides, BottomUpSettings):
    """`duplicates` says whether rows with the same keys are a fault, or add up."""

    duplicates: Literal["refuse", "add"] = "refuse"


class WithParameters(ActivitySettings):
    """`parameters` changes or adds single rows of the sector's table of types, such as its animals or vessels."""

    parameters: SideTable | None = None
