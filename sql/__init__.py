"""Plain SQL files, in a folder per theme. Private."""

from functools import cache
from pathlib import Path

_FOLDER = Path(__file__).parent


@cache
def script(name: str) -> str:
    """The text of a file such as 'surrogates/cut_lines'."""
    return (_FOLDER / f"{name}.sql").read_text(encoding="utf-8")


def scripts_in(theme: str) -> list[str]:
    """The texts of a theme's files, in the order of their names."""
    return [script(f"{theme}/{path.stem}") for path in sorted((_FOLDER / theme).glob("*.sql"))]
