"""The two ways a command fails: bad input (exit status 2) and everything else (1)."""

from __future__ import annotations

import difflib
import re
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

# How many problems are printed: of one kind, and of one file.
_MOST_ALIKE = 10
_MOST_PER_FILE = 100
# Problems are of one kind if this many of their last words agree.
_WORDS_COMPARED = 12


@dataclass(frozen=True)
class Problem:
    """One fault in the user's input: where it is, what is wrong, and how to mend it."""

    file: str
    message: str
    remedy: str
    row: int | None = None

    def __str__(self) -> str:
        place = self.file if self.row is None else f"{self.file}, row {self.row}"
        # The message quotes the user's text, which must not break the line or steer the terminal.
        return _escaped(f"{place}: {self.message}. {self.remedy}")


def _escaped(text: str) -> str:
    """Write line breaks and other unprintable characters as Python's escapes."""
    return "".join(character if character.isprintable() else repr(character)[1:-1] for character in text)


class EmisbaseError(Exception):
    """A failure that emisbase can explain."""


class InputError(EmisbaseError):
    """Bad input. Nothing stored was changed."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = list(dict.fromkeys(problems))

    def __str__(self) -> str:
        by_file: dict[str, list[Problem]] = {}
        for problem in self.problems:
            by_file.setdefault(problem.file, []).append(problem)
        return "\n".join(str(problem) for problems in by_file.values() for problem in _shortened(problems))


def _shortened(problems: list[Problem]) -> Iterator[Problem]:
    """Yield one file's problems in the order of their rows, and sum up in a last one those that are too many.

    Only the first few of each kind are shown, so that a fault in thousands of rows hides no other.
    """
    by_kind: dict[Hashable, list[Problem]] = {}
    for problem in sorted(problems, key=_row_number):
        by_kind.setdefault(_kind_of(problem), []).append(problem)
    first_of_each_kind = [problem for alike in by_kind.values() for problem in alike[:_MOST_ALIKE]]
    shown = sorted(first_of_each_kind, key=_row_number)[:_MOST_PER_FILE]
    yield from shown
    if hidden := set(problems) - set(shown):
        rows = sorted({problem.row for problem in hidden if problem.row})
        where = f", in rows {some(rows, 20)}" if rows else ""
        yield Problem(problems[0].file, f"... and {len(hidden)} more{where}", "Mend those above, and check again.")


def _row_number(problem: Problem) -> int:
    return problem.row or 0


def _kind_of(problem: Problem) -> Hashable:
    """Return a key that is equal for one fault in different rows: its column, and its words without the values."""
    if not problem.row:
        return problem
    column = re.match(r"(in )?'[^']*'", problem.message)
    words = re.sub(r"'[^']*'|\(.*\)|\d+", "", f"{problem.message} {problem.remedy}").split()
    return column and column[0], *words[-_WORDS_COMPARED:]


class MassBalanceError(EmisbaseError):
    """Mass was lost or gained on the way, so the result was not kept."""


class BadValue(ValueError):
    """A value that cannot be used; whoever catches it knows the file and row."""

    def __init__(self, message: str, remedy: str) -> None:
        super().__init__(message, remedy)
        self.message = message
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.message}. {self.remedy}"


class Ambiguous(BadValue):
    """A value that can be read in two ways, between which an option decides."""


@contextmanager
def faults_of(file: str) -> Iterator[None]:
    """Turn a BadValue that the block raises into an InputError that names this file."""
    try:
        yield
    except BadValue as error:
        raise InputError(Problem(file, error.message, error.remedy)) from None


@contextmanager
def noting_failure(name: str, failed: set[str]) -> Iterator[None]:
    """Add `name` to `failed` if the block raises, and let the error pass on."""
    try:
        yield
    except Exception:
        failed.add(name)
        raise


class Problems:
    """Collects faults, so that the user sees all of them at once."""

    def __init__(self) -> None:
        self.found: list[Problem] = []

    def add(self, file: str, message: str, remedy: str, row: int | None = None) -> None:
        self.found.append(Problem(file, message, remedy, row))

    @contextmanager
    def collecting(self, file: str, row: int | None = None) -> Iterator[None]:
        """Record the bad input that the block raises, and go on after the block. A BadValue gets this file and row."""
        try:
            yield
        except InputError as error:
            self.found.extend(error.problems)
        except BadValue as error:
            self.add(file, error.message, error.remedy, row)

    def raise_if_any(self) -> None:
        if self.found:
            raise InputError(*self.found)


def one_line(text: object) -> str:
    """Return another program's message without its line breaks."""
    return " ".join(str(text).split())


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return a sentence that names the nearest known word, or else lists the choices."""
    by_folded = {choice.casefold(): choice for choice in known}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    if nearest:
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    return f"Known: {some(sorted(by_folded.values()), 20)}." if by_folded else "None is defined."


def some(items: Iterable[object], most: int = 6) -> str:
    """List the first few items for a message, as in 'a, b, c and 4 more'."""
    names = [str(item) for item in items]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
