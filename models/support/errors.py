"""The two ways a command fails: bad input (exit status 2) and everything else (1)."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

_MOST_ALIKE, _MOST_PER_FILE = 10, 100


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
        return "".join(c if c.isprintable() else repr(c)[1:-1] for c in f"{place}: {self.message}. {self.remedy}")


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
    """One file's problems by row. A fault in thousands of rows is summed up, so that it hides no other."""
    kinds: dict[object, list[Problem]] = {}
    for problem in sorted(problems, key=lambda problem: problem.row or 0):
        column = re.match(r"(in )?'[^']*'", problem.message)
        words = re.sub(r"'[^']*'|\(.*\)|\d+", "", f"{problem.message} {problem.remedy}").split()
        kinds.setdefault((column and column[0], *words[-12:]) if problem.row else problem, []).append(problem)
    shown = sorted((item for kind in kinds.values() for item in kind[:_MOST_ALIKE]), key=lambda item: item.row or 0)
    yield from shown[:_MOST_PER_FILE]
    listed = set(shown[:_MOST_PER_FILE])
    if rest := [problem for problem in problems if problem not in listed]:
        rows = sorted({problem.row for problem in rest if problem.row})
        where = f", in rows {some(rows, 20)}" if rows else ""
        yield Problem(rest[0].file, f"... and {len(rest)} more{where}", "Mend those above, and check again.")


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
    """Give a bad value the name of the file that it is in."""
    try:
        yield
    except BadValue as error:
        raise InputError(Problem(file, error.message, error.remedy)) from None


@contextmanager
def noting_failure(name: str, failed: set[str]) -> Iterator[None]:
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
        """Record what the block raises, and go on."""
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
    """Another program's message, without its line breaks."""
    return " ".join(str(text).split())


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that names the nearest known word, or lists the choices."""
    by_folded = {choice.casefold(): choice for choice in known}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    if nearest:
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    return f"Known: {some(sorted(by_folded.values()), 20)}." if by_folded else "None is defined."


def some(items: Iterable[object], most: int = 6) -> str:
    """The first few items as a list in words."""
    names = [str(item) for item in items]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
