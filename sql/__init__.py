"""Plain SQL files, in a folder for each theme. working_tables.sql gives the order of the steps. Private."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

_FOLDER = Path(__file__).parent
# Comments and quoted text are matched only to pass over the semicolons in them.
_TOKEN = re.compile(r"--[^\n]*|\$\$.*?\$\$|'[^']*'|;", re.DOTALL)
# An update counts as filling only for a working table, whose name has no schema.
_FILLS = re.compile(r"INSERT INTO (?!spatial_ref_sys)([\w.]+)|UPDATE (\w+) SET")


class Statement(NamedTuple):
    text: str
    # The tables that are full once it has run, and that must be analysed before another statement joins them.
    filled: tuple[str, ...]


Script = tuple[Statement, ...]


def text_of(name: str) -> str:
    """The text of a file such as 'surrogates/read'."""
    return (_FOLDER / f"{name}.sql").read_text(encoding="utf-8")


def names_matching(pattern: str) -> list[str]:
    """The files that fit a pattern such as 'views/*', in the order of their names."""
    return [path.relative_to(_FOLDER).with_suffix("").as_posix() for path in sorted(_FOLDER.glob(f"{pattern}.sql"))]


@cache
def script(name: str) -> Script:
    """A file's statements. A table that several statements in a row write to counts as filled by the last of them."""
    texts = _split(text_of(name))
    written = [{inserted or updated for inserted, updated in _FILLS.findall(text)} for text in texts]
    written_next = [*written[1:], set()]
    return tuple(
        Statement(text, tuple(sorted(tables - more)))
        for text, tables, more in zip(texts, written, written_next, strict=True)
    )


def _split(text: str) -> list[str]:
    ends = [token.end() for token in _TOKEN.finditer(text) if token[0] == ";"]
    statements = [text[start:end] for start, end in zip([0, *ends], [*ends, len(text)], strict=True)]
    return [statement for statement in statements if statement.strip()]


@cache
def stage_declarations(stage: str) -> str:
    """The statements that make the working tables of a stage, from whichever file declares it."""
    for name in ["working_tables", *names_matching("sectors/*/working_tables")]:
        for section in text_of(name).split("-- stage: ")[1:]:
            heading, _, declarations = section.partition("\n")
            if heading == stage:
                return declarations
    raise KeyError(stage)
