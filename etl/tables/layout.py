"""What a reader expects of a table, and how a file's headings are matched to it."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from emisbase.etl.config.inputs import InputSettings
from emisbase.models.support.errors import BadValue, did_you_mean

_SHAPEFILE_NAME_LENGTH = 10


def squash(heading: object) -> str:
    """A heading without case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", str(heading)).casefold())


@dataclass(frozen=True)
class Layout:
    """`aliases` are other usual headings. `headerless` names the columns of a first row that is data, or gives None."""

    required: Sequence[str] = ()
    optional: Sequence[str] = ()
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)
    headerless: Callable[[Sequence[str]], list[str] | None] | None = None

    @property
    def names(self) -> list[str]:
        return [*self.required, *self.optional]

    def known_headings(self, settings: InputSettings) -> set[str]:
        aliases = [alias for others in self.aliases.values() for alias in others]
        return {squash(heading) for heading in [*self.names, *aliases, *settings.columns.values(), *settings.where]}

    def match(self, headings: Sequence[str], settings: InputSettings) -> dict[str, str]:
        """The file's heading for each of our columns that it has."""
        for ours in [*settings.columns, *settings.fill, *settings.values]:
            if ours not in self.names:
                raise BadValue(f"this kind of input has no column '{ours}'", did_you_mean(ours, self.names))
        matched = {ours: heading_named(theirs, headings) for ours, theirs in settings.columns.items()}
        for ours in self.names:
            free = [heading for heading in headings if heading not in matched.values()]
            for name in [] if ours in matched else [ours, *self.aliases.get(ours, ())]:
                if found := find_heading(name, free):
                    matched[ours] = found
                    break
        self._refuse_shared_cuts(matched, settings)
        return matched

    def _refuse_shared_cuts(self, matched: Mapping[str, str], settings: InputSettings) -> None:
        for ours, theirs in matched.items():
            twins = [name for name in self.names if _cut(name) == theirs.casefold() != name]
            if len(twins) > 1 and ours not in settings.columns:
                remedy = f'Name each, as in columns = {{{ours} = "{theirs}"}}.'
                raise BadValue(f"the cut heading '{theirs}' could be {' or '.join(twins)}", remedy)


def _cut(name: str) -> str:
    return name.casefold()[:_SHAPEFILE_NAME_LENGTH]


def find_heading(name: str, headings: Sequence[str]) -> str | None:
    found = [heading for heading in headings if squash(heading) == squash(name)]
    if len(found) > 1 and headings.count(name) != 1:
        raise BadValue(f"{len(found)} columns are named '{name}'", "Rename or remove all but one.")
    cut = [heading for heading in headings if heading.casefold() == _cut(name)]
    return name if name in found else next(iter(found + cut), None)


def nearly_named(name: str, headings: Sequence[str]) -> str | None:
    """A heading that looks like a misspelling of the name."""
    squashed = {squash(heading): heading for heading in headings}
    return next((squashed[near] for near in difflib.get_close_matches(squash(name), squashed, 1, 0.85)), None)


def heading_named(name: str, headings: Sequence[str]) -> str:
    found = find_heading(name, headings)
    if found is None:
        raise BadValue(f"there is no column '{name}'", did_you_mean(name, headings))
    return found
