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
    """Give a path to write to. If the block succeeds, that file and any beside it move to their final names."""
    try:
        with scratch_folder(path.parent) as folder:
            try:
                yield folder / path.name
                for file in sorted(folder.iterdir(), key=lambda file: file.name == path.name):
                    give_name(file, path.parent / file.name)
            except (BadValue, InputError):
                raise
            except Exception as error:
                if cause := lack_of_space(error, folder):
                    # A library that failed may keep its file open, and so hold on to the space.
                    for file in folder.iterdir():
                        os.truncate(file, 0)
                    raise EmisbaseError(f"Cannot write {path}: {cause}. Make room, and run it again.") from error
                raise
    except OSError as error:
        raise EmisbaseError(f"Cannot write {path}: {error.strerror or error}.") from error
