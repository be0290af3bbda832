"""What a reader expects of a table, and how a file's headings are matched to it.

A *name* is what emisbase calls a column, and a *heading* is what the file calls it.
"""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from emisbase.etl.config.inputs import InputSettings
from emisbase.models.support.errors import BadValue, did_you_mean

_SHAPEFILE_NAME_LENGTH = 10
# How alike a heading and a name must be, from 0 to 1, for the heading to count as a misspelling.
_MISSPELLING_LIKENESS = 0.85


def squash(heading: object) -> str:
    """Return a heading without case, accents, spaces or punctuation: 'Stack height (m)' gives 'stackheightm'."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", str(heading)).casefold())


@dataclass(frozen=True)
class Layout:
    """The columns that one kind of input has."""

    required: Sequence[str] = ()
    optional: Sequence[str] = ()
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Other usual headings of a column, by its name."""
    headerless: Callable[[Sequence[str]], list[str] | None] | None = None
    """For files that may lack a header. Given the first row, it returns the columns' names if that row is data."""

    @property
    def names(self) -> list[str]:
        return [*self.required, *self.optional]

    def known_headings(self, settings: InputSettings) -> set[str]:
        """Return the squashed headings by which the header row is recognised: names, aliases and those in options."""
        aliases = [alias for others in self.aliases.values() for alias in others]
        return {squash(heading) for heading in [*self.names, *aliases, *settings.columns.values(), *settings.where]}

    def match(self, headings: Sequence[str], settings: InputSettings) -> dict[str, str]:
        """Return the file's heading for each name that it has a column for.

        The option `columns` decides first, then the name itself, then its aliases.
        """
        for name in [*settings.columns, *settings.fill, *settings.values]:
            if name not in self.names:
                raise BadValue(f"this kind of input has no column '{name}'", did_you_mean(name, self.names))
        matched = {name: require_heading(heading, headings) for name, heading in settings.columns.items()}
        for name in self.names:
            if name in matched:
                continue
            unmatched = [heading for heading in headings if heading not in matched.values()]
            for spelling in [name, *self.aliases.get(name, ())]:
                if heading := find_heading(spelling, unmatched):
                    matched[name] = heading
                    break
        self._refuse_ambiguous_cuts(matched, settings)
        return matched

    def _refuse_ambiguous_cuts(self, matched: Mapping[str, str], settings: InputSettings) -> None:
        """Refuse a heading that a shapefile has cut so short that it fits several names."""
        for name, heading in matched.items():
            cut = heading.casefold()
            candidates = [other for other in self.names if other != cut and _cut_as_in_shapefile(other) == cut]
            if len(candidates) > 1 and name not in settings.columns:
                remedy = f'Name each, as in columns = {{{name} = "{heading}"}}.'
                raise BadValue(f"the cut heading '{heading}' could be {' or '.join(candidates)}", remedy)


def _cut_as_in_shapefile(name: str) -> str:
    return name.casefold()[:_SHAPEFILE_NAME_LENGTH]


def find_heading(name: str, headings: Sequence[str]) -> str | None:
    """Return the heading that stands for a name, or None.

    The exact spelling is best, then one that differs only in case or punctuation, then one that a shapefile has cut.
    """
    alike = [heading for heading in headings if squash(heading) == squash(name)]
    if len(alike) > 1 and headings.count(name) != 1:
        raise BadValue(f"{len(alike)} columns are named '{name}'", "Rename or remove all but one.")
    if name in alike:
        return name
    if alike:
        return alike[0]
    return next((heading for heading in headings if heading.casefold() == _cut_as_in_shapefile(name)), None)


def require_heading(name: str, headings: Sequence[str]) -> str:
    """Return the heading that stands for a name, and refuse a file that has none."""
    heading = find_heading(name, headings)
    if heading is None:
        raise BadValue(f"there is no column '{name}'", did_you_mean(name, headings))
    return heading


def find_misspelling(name: str, headings: Sequence[str]) -> str | None:
    """Return the heading that looks like a misspelling of the name, or None."""
    by_squashed = {squash(heading): heading for heading in headings}
    nearest = difflib.get_close_matches(squash(name), by_squashed, n=1, cutoff=_MISSPELLING_LIKENESS)
    return by_squashed[nearest[0]] if nearest else None
