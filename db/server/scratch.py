"""Folders for unfinished files. Each is tied to a lock, so that what a killed process left can be told and removed."""

from __future__ import annotations

import errno
import fcntl
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PREFIX, _LOCK = ".emisbase-unfinished-", ".lock"
_NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_PROBE_BYTES = 8 * 2**20


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """An empty folder that only this user can enter, for the length of the block."""
    parent.mkdir(parents=True, exist_ok=True)
    remove_abandoned(parent)
    descriptor, lock = _new_lock(parent)
    try:
        lock.with_suffix("").mkdir(mode=0o700)
        yield lock.with_suffix("")
    finally:
        _remove(lock)
        os.close(descriptor)


def _new_lock(parent: Path) -> tuple[int, Path]:
    """A file, because NFS does not pass the lock of a folder on to other machines."""
    while True:
        descriptor, name = tempfile.mkstemp(_LOCK, _PREFIX, parent)
        # Where the file system has no locks, nothing is ever taken for abandoned.
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        # Another process may have removed it before it was locked.
        if Path(name).exists():
            return descriptor, Path(name)
        os.close(descriptor)


def remove_abandoned(parent: Path) -> None:
    for lock in parent.glob(f"{_PREFIX}*{_LOCK}"):
        with suppress(OSError), lock.open("r+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            _remove(lock)


def _remove(lock: Path) -> None:
    shutil.rmtree(lock.with_suffix(""), ignore_errors=True)
    if not lock.with_suffix("").exists():
        lock.unlink(missing_ok=True)


def flush(path: Path) -> None:
    with path.open("rb") as file:
        os.fsync(file.fileno())


def give_name(unfinished: Path, path: Path) -> None:
    """The content reaches the disk first, as a power cut could otherwise leave the name on an empty file."""
    flush(unfinished)
    unfinished.replace(path)


def lack_of_space(error: Exception, folder: Path) -> str | None:
    """The system's words for it, if a write in this scratch folder failed for want of space.

    HDF5, GDAL and SQLite keep the cause to themselves, so it is found by trying to write some more.
    """
    try:
        if isinstance(error, OSError) and error.errno in _NO_SPACE:
            raise error
        with max(folder.iterdir(), key=lambda file: file.stat().st_size, default=folder / "probe").open("ab") as file:
            file.write(os.urandom(_PROBE_BYTES))
    except OSError as cause:
        return os.strerror(cause.errno) if cause.errno in _NO_SPACE else None
    return None
