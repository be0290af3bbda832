"""Folders for unfinished files.

Beside each folder lies a lock file, which its process keeps locked. A lock that anyone can take therefore marks a
folder that a killed process left behind, and that can be removed.
"""

from __future__ import annotations

import errno
import fcntl
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PREFIX = ".emisbase-unfinished-"
_LOCK_SUFFIX = ".lock"
_NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_PROBE_BYTES = 8 * 2**20


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """An empty folder that only this user can enter, for the length of the block."""
    parent.mkdir(parents=True, exist_ok=True)
    remove_abandoned(parent)
    descriptor, lock = _new_lock(parent)
    try:
        _folder_of(lock).mkdir(mode=0o700)
        yield _folder_of(lock)
    finally:
        _remove(lock)
        os.close(descriptor)


def _folder_of(lock: Path) -> Path:
    return lock.with_suffix("")


def _new_lock(parent: Path) -> tuple[int, Path]:
    """Create and lock a new lock file, and return its descriptor and path.

    The folder itself is not locked, because NFS does not pass the lock of a folder on to other machines.
    """
    while True:
        descriptor, name = tempfile.mkstemp(suffix=_LOCK_SUFFIX, prefix=_PREFIX, dir=parent)
        # Where the file system has no locks, nothing is ever taken for abandoned.
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        # Another process may have removed it before it was locked.
        if Path(name).exists():
            return descriptor, Path(name)
        os.close(descriptor)


def remove_abandoned(parent: Path) -> None:
    """Remove the scratch folders in `parent` whose processes have ended."""
    for lock in parent.glob(f"{_PREFIX}*{_LOCK_SUFFIX}"):
        with suppress(OSError), lock.open("r+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            _remove(lock)


def _remove(lock: Path) -> None:
    """Remove a scratch folder, and then its lock file. If the folder stays, so does the file, for a later try."""
    shutil.rmtree(_folder_of(lock), ignore_errors=True)
    if not _folder_of(lock).exists():
        lock.unlink(missing_ok=True)


def flush(path: Path) -> None:
    """Wait until the file's content is on the disk."""
    with path.open("rb") as file:
        os.fsync(file.fileno())


def give_name(unfinished: Path, path: Path) -> None:
    """Move a finished file to its final path, in one step.

    The content reaches the disk first, as a power cut could otherwise leave the name on an empty file.
    """
    flush(unfinished)
    unfinished.replace(path)


def lack_of_space(error: Exception, folder: Path) -> str | None:
    """The system's message, such as 'No space left on device', if a write in this scratch folder lacked space.

    HDF5, GDAL and SQLite keep the cause to themselves, so it is found by trying to write some more.
    """
    if isinstance(error, OSError) and error.errno in _NO_SPACE:
        return os.strerror(error.errno)
    try:
        # Adding to the largest file also reveals a limit on the size of one file.
        largest = max(folder.iterdir(), key=lambda file: file.stat().st_size, default=folder / "probe")
        with largest.open("ab") as file:
            file.write(os.urandom(_PROBE_BYTES))
    except OSError as cause:
        if cause.errno in _NO_SPACE:
            return os.strerror(cause.errno)
    return None
