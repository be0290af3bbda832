"""Writing under a temporary name, so that a final name never holds part of a file."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from emisbase.db.server.scratch import give_name, lack_of_space, scratch_folder
from emisbase.models.support.errors import BadValue, EmisbaseError, InputError


@contextmanager
def finished(path: Path) -> Iterator[Path]:
    """Give a temporary path to write to in place of `path`.

    If the block succeeds, that file and any others written beside it move into the folder of `path`. If the block
    fails, they are removed.
    """
    try:
        with scratch_folder(path.parent) as scratch:
            try:
                yield scratch / path.name
                _move_into_place(scratch, path)
            except (BadValue, InputError):
                raise
            except Exception as error:
                if cause := lack_of_space(error, scratch):
                    _free_space(scratch)
                    raise EmisbaseError(f"Cannot write {path}: {cause}. Make room, and run it again.") from error
                raise
    except OSError as error:
        raise EmisbaseError(f"Cannot write {path}: {error.strerror or error}.") from error


def _move_into_place(scratch: Path, path: Path) -> None:
    """Move the scratch folder's files beside `path`. The main file goes last, so its companions are there before it."""
    for file in sorted(scratch.iterdir(), key=lambda file: file.name == path.name):
        give_name(file, path.parent / file.name)


def _free_space(scratch: Path) -> None:
    """Empty the files. Removing them is not enough: a library that failed may keep one open, and so hold its space."""
    for file in scratch.iterdir():
        os.truncate(file, 0)
