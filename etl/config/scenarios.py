"""The [scenario.NAME] tables of a project file."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

from pydantic import Field, NonNegativeFloat, model_validator

from emisbase.etl.config.jobs import SelectionSettings
from emisbase.etl.config.settings import OneOrMore, Settings
from emisbase.etl.sectors.registry import SECTORS

_SECTOR_KEYS = [sector.rule_keys for sector in SECTORS if sector.rule_keys]
_SHARED_ACTIONS = ("scale", "close")
_ACTIONS = [*_SHARED_ACTIONS, *(action for keys in _SECTOR_KEYS for action in keys.actions)]


class SharedRule(SelectionSettings):
    """One action, and what it is limited to. Any source can be scaled, and any facility closed."""

    scale: NonNegativeFloat | None = None
    close: OneOrMore[str] | None = None

    @model_validator(mode="after")
    def _one_action(self) -> Self:
        actions = self.model_fields_set.intersection(_ACTIONS)
        if len(actions) != 1:
            raise ValueError(f"A rule has one of {', '.join(_ACTIONS[:-1])} and {_ACTIONS[-1]}")
        (action,) = actions
        if misplaced := self.model_fields_set - _keys_that_go_with(action):
            raise ValueError(f"{min(misplaced)} does not apply to a rule with {action}")
        return self


def _keys_that_go_with(action: str) -> set[str]:
    """A sector's own action can be limited to a place, and by the sector's own keys."""
    if action in _SHARED_ACTIONS:
        return set(SharedRule.model_fields)
    keys = next(keys for keys in _SECTOR_KEYS if action in keys.actions)
    return {"regions", "polygon", *keys.model_fields}


if TYPE_CHECKING:
    Rule = SharedRule
else:

    class Rule(*_SECTOR_KEYS, SharedRule):
        """A rule with the keys that the sectors add."""


class Scenario(Settings):
    rules: list[Rule] = Field(min_length=1)
