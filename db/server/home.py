"""EMISBASE_HOME, and the folders in it that only the private server's account can enter."""

from __future__ import annotations

import os
import pwd
import stat
from pathlib import Path

import platformdirs

from emisbase.models.support.errors import InputError, Problem


def default_home() -> Path:
    """The folder for the private server, downloads and the like: EMISBASE_HOME, or else the user's data folder."""
    if chosen := os.environ.get("EMISBASE_HOME"):
        return Path(chosen).expanduser().resolve()
    # PostgreSQL refuses to run as root, and no other user can enter root's home.
    return Path("/var/lib/emisbase") if os.geteuid() == 0 else platformdirs.user_data_path("emisbase")


def server_account() -> pwd.struct_passwd:
    """The account that the private server runs as: the user's own, or for root an unprivileged one."""
    if os.geteuid() != 0:
        return pwd.getpwuid(os.geteuid())
    try:
        return pwd.getpwnam("postgres")
    except KeyError:
        return pwd.getpwnam("nobody")


def prepare_home(home: Path, *private_folders: Path) -> None:
    """Create the home and the private folders as far as they are missing, and give the server's account access."""
    account = server_account()
    try:
        home.mkdir(parents=True, exist_ok=True)
        if os.geteuid() == 0:
            _let_account_reach(home, account)
        for folder in private_folders:
            _make_private(home, folder, account)
    except OSError as error:
        raise _bad_home(home, f"cannot use {error.filename}: {error.strerror}") from error


def _let_account_reach(home: Path, account: pwd.struct_passwd) -> None:
    """Let other users pass through the home. The folders above it are only checked, never changed."""
    for parent in home.parents:
        status = parent.stat()
        if not status.st_mode & stat.S_IXOTH and status.st_uid != account.pw_uid:
            raise _bad_home(home, f"the server runs as '{account.pw_name}', who cannot enter {parent}")
    home.chmod(home.stat().st_mode | stat.S_IXOTH)


def _make_private(home: Path, folder: Path, account: pwd.struct_passwd) -> None:
    """Make a folder that only the account can enter. A link, or another user's folder, is refused."""
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if folder.is_symlink() or status.st_uid not in (os.geteuid(), account.pw_uid):
        raise _bad_home(home, f"{folder} belongs to another user")
    if status.st_uid != account.pw_uid:
        os.chown(folder, account.pw_uid, account.pw_gid)
    folder.chmod(0o700)


def _bad_home(home: Path, message: str) -> InputError:
    return InputError(Problem(f"EMISBASE_HOME ({home})", message, "Set EMISBASE_HOME to another folder."))
