"""The private PostgreSQL server: one per user, on a Unix socket in a folder that only its owner can enter."""

from __future__ import annotations

import errno
import fcntl
import hashlib
import os
import re
import shutil
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

import psycopg

from emisbase.db.server.binaries import server_folder
from emisbase.db.server.home import default_home, prepare_home, server_account
from emisbase.models.support.errors import EmisbaseError, one_line
from emisbase.models.support.journal import LOGGER

NAME = "emisbase"
"""The name of both the database and its user."""
_SOCKET = ".s.PGSQL.5432"
_LONGEST_SOCKET_PATH = 103  # macOS; Linux allows 107
_START_PATIENCE_S = 120
_POLL_INTERVAL_S = 0.2
_LEAST_FREE_BYTES = 16 * 2**20  # one file of the write-ahead log
_SETTINGS = """
listen_addresses = ''
port = 5432
unix_socket_permissions = 0700
timezone = 'UTC'
shared_buffers = 256MB
max_wal_size = 4GB
"""


def _complaints(log: str) -> list[str]:
    """The fatal errors in PostgreSQL's output, oldest first."""
    return re.findall(r"(?:FATAL|PANIC): +(.*)", log)


class PrivateServer:
    """The server whose data lie under `home`. Several processes may start and stop it at the same time."""

    def __init__(self, home: Path | None = None) -> None:
        self.home = home or default_home()
        self._folder = self.home / "server"
        self._data = self._folder / "data"
        self._log = self._folder / "server.log"
        self._socket_folder = self._folder
        if len(os.fsencode(self._folder / _SOCKET)) > _LONGEST_SOCKET_PATH:
            home_hash = hashlib.sha256(os.fsencode(self.home)).hexdigest()[:16]
            self._socket_folder = Path("/tmp") / f"{NAME}-{home_hash}"

    def url(self, database: str = NAME) -> str:
        """The address of one of the server's databases, whether or not the server is running."""
        return f"postgresql://{NAME}@/{database}?host={quote(str(self._socket_folder))}&port=5432"

    def start(self) -> None:
        """Create and start the server as far as that is still needed."""
        with self._locked() as lock:
            if not self._data.exists():
                self._create_cluster(lock)
            if not self._answers():
                self._launch()
            with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
                if not connection.execute("SELECT FROM pg_database WHERE datname = 'emisbase'").rowcount:
                    connection.execute("CREATE DATABASE emisbase")

    def stop(self) -> bool:
        """Stop the server, and return whether it was running."""
        if not self._data.exists():
            return False
        with self._locked():
            running = self._is_running()
            if running:
                self._run("pg_ctl", "stop", "-D", self._data, "-m", "fast", "-w")
            return running

    @contextmanager
    def _locked(self) -> Iterator[int]:
        """Keep other emisbase processes from starting or stopping the server meanwhile. Yields the lock."""
        prepare_home(self.home, self._folder, self._socket_folder)
        lock = os.open(self.home, os.O_RDONLY)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield lock
        finally:
            os.close(lock)

    def _create_cluster(self, lock: int) -> None:
        """Create the data folder, which gets its name only when it is complete.

        initdb is handed the lock too, as it runs on if this process is killed.
        """
        LOGGER.info("Creating a private database in %s", self.home)
        unfinished = self._folder / "data.new"
        shutil.rmtree(unfinished, ignore_errors=True)
        options = "-D", unfinished, "-U", NAME, "--auth=trust", "--encoding=UTF8", "--locale=C"
        # Without C.UTF-8, upper() and lower() leave accented letters as they are. Not every system has that locale.
        if not self._run("initdb", *options, "--lc-ctype=C.UTF-8", check=False, locks=[lock]):
            self._run("initdb", *options, locks=[lock])
        with (unfinished / "postgresql.conf").open("a", encoding="utf-8") as settings:
            settings.write(_SETTINGS)
        unfinished.rename(self._data)

    def _launch(self) -> None:
        """Start the server, and wait until it answers."""
        self._name_the_socket_folder()
        deadline = time.monotonic() + _START_PATIENCE_S
        # A server that is recovering or shutting down holds the folder for a while without answering.
        while not self._answers():
            if time.monotonic() > deadline:
                raise EmisbaseError(f"The private server does not answer. See {self._log}.")
            if not self._is_running():
                options = "-D", self._data, "-l", self._log, "-w", "-t", _START_PATIENCE_S
                if self._run("pg_ctl", "start", *options, check=False):
                    continue
                cause = self._last_complaint()
                # The processes of a killed server take a moment to notice, and hold its memory until then.
                if "shared memory block" not in cause:
                    raise EmisbaseError(f"The private server cannot start ({cause}). See {self._log}.")
            time.sleep(_POLL_INTERVAL_S)

    def _name_the_socket_folder(self) -> None:
        """Set the socket's folder in a file, not on the command line, because pg_ctl passes options through a shell."""
        quoted = str(self._socket_folder).replace("\\", "\\\\").replace("'", "''").replace('"', '""')
        setting = f"unix_socket_directories = '\"{quoted}\"'"
        file = self._data / "postgresql.auto.conf"
        lines = file.read_text("utf-8").splitlines()
        if setting not in lines:
            kept = [line for line in lines if not line.startswith("unix_socket_dir")]
            file.write_text("\n".join([*kept, setting, ""]), "utf-8")

    def _last_complaint(self) -> str:
        """Why the server did not start, as far as its log or its disk tells."""
        # A full disk has no room for the complaint either.
        if shutil.disk_usage(self._folder).free < _LEAST_FREE_BYTES:
            return "its disk is full"
        log = self._log.read_text(errors="replace") if self._log.exists() else ""
        complaints = _complaints(log)
        return complaints[-1] if complaints else "no cause is given"

    def _is_running(self) -> bool:
        """Whether the server's process exists. It may not answer yet."""
        return self._run("pg_ctl", "status", "-D", self._data, check=False)

    def _answers(self) -> bool:
        """Whether the server takes a connection."""
        try:
            psycopg.connect(self.url("postgres"), connect_timeout=10).close()
        except psycopg.OperationalError as error:
            if os.strerror(errno.ENOSPC) in str(error):
                raise EmisbaseError(f"The private server's disk is full. Make room in {self.home}.") from None
            return False
        return True

    def _run(self, program: str, *arguments: object, check: bool = True, locks: Sequence[int] = ()) -> bool:
        """Run one of the server's programs as the server's account, and return whether it succeeded.

        With `check`, a failure raises an error. The program inherits the file descriptors in `locks`.
        """
        version = self._data / "PG_VERSION"
        folder = server_folder(version.read_text().strip() if version.exists() else None)
        as_root = os.geteuid() == 0
        account = server_account()
        # The user's PGPORT, PGDATA and the like are meant for other servers.
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PG")}
        done = subprocess.run(
            [str(folder / program), *map(str, arguments)],
            user=account.pw_uid if as_root else None,
            group=account.pw_gid if as_root else None,
            extra_groups=[] if as_root else None,
            cwd=self._folder,
            env=environment | {"LC_ALL": "C"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            start_new_session=True,
            pass_fds=locks,
        )
        if check and done.returncode:
            complaints = _complaints(done.stderr)
            cause = complaints[0] if complaints else one_line(done.stderr)
            raise EmisbaseError(f"{program} failed in {self.home}: {cause}")
        return done.returncode == 0
