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
_SOCKET = ".s.PGSQL.5432"
_LONGEST_SOCKET_PATH = 103  # macOS; Linux allows 107
_START_PATIENCE_S = 120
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
    return re.findall(r"(?:FATAL|PANIC): +(.*)", log)


class PrivateServer:
    def __init__(self, home: Path | None = None) -> None:
        self.home = home or default_home()
        self._folder = self.home / "server"
        self._data = self._folder / "data"
        self._log = self._folder / "server.log"
        self._sockets = self._folder
        if len(os.fsencode(self._folder / _SOCKET)) > _LONGEST_SOCKET_PATH:
            self._sockets = Path("/tmp") / f"{NAME}-{hashlib.sha256(os.fsencode(self.home)).hexdigest()[:16]}"

    def url(self, database: str = NAME) -> str:
        return f"postgresql://{NAME}@/{database}?host={quote(str(self._sockets))}&port=5432"

    def start(self) -> None:
        """Create and start the server as far as that is still needed."""
        with self._alone() as lock:
            if not self._data.exists():
                self._create_cluster(lock)
            if not self._answers():
                self._launch()
            with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
                if not connection.execute("SELECT FROM pg_database WHERE datname = 'emisbase'").rowcount:
                    connection.execute("CREATE DATABASE emisbase")

    def stop(self) -> bool:
        """Returns whether it was running."""
        if not self._data.exists():
            return False
        with self._alone():
            running = self._run("pg_ctl", "status", "-D", self._data, check=False)
            if running:
                self._run("pg_ctl", "stop", "-D", self._data, "-m", "fast", "-w")
            return running

    @contextmanager
    def _alone(self) -> Iterator[int]:
        """Keep other emisbase processes from starting or stopping the server meanwhile. Gives the lock."""
        prepare_home(self.home, self._folder, self._sockets)
        lock = os.open(self.home, os.O_RDONLY)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield lock
        finally:
            os.close(lock)

    def _create_cluster(self, lock: int) -> None:
        """initdb holds the lock too, as it runs on if this process is killed."""
        LOGGER.info("Creating a private database in %s", self.home)
        unfinished = self._folder / "data.new"
        shutil.rmtree(unfinished, ignore_errors=True)
        options = "-D", unfinished, "-U", NAME, "--auth=trust", "--encoding=UTF8", "--locale=C"
        # Without it, upper() and lower() leave accented letters as they are. Not every system has it.
        if not self._run("initdb", *options, "--lc-ctype=C.UTF-8", check=False, locks=[lock]):
            self._run("initdb", *options, locks=[lock])
        with (unfinished / "postgresql.conf").open("a", encoding="utf-8") as settings:
            settings.write(_SETTINGS)
        unfinished.rename(self._data)

    def _launch(self) -> None:
        self._name_the_socket_folder()
        deadline = time.monotonic() + _START_PATIENCE_S
        # A server that is recovering or shutting down holds the folder for a while without answering.
        while not self._answers():
            if time.monotonic() > deadline:
                raise EmisbaseError(f"The private server does not answer. See {self._log}.")
            if not self._run("pg_ctl", "status", "-D", self._data, check=False):
                options = "-D", self._data, "-l", self._log, "-w", "-t", _START_PATIENCE_S
                if self._run("pg_ctl", "start", *options, check=False):
                    continue
                # The processes of a killed server take a moment to notice, and hold its memory until then.
                if "shared memory block" not in (cause := self._last_complaint()):
                    raise EmisbaseError(f"The private server cannot start ({cause}). See {self._log}.")
            time.sleep(0.2)

    def _name_the_socket_folder(self) -> None:
        """In a file, not on the command line, because pg_ctl passes options through a shell."""
        quoted = str(self._sockets).replace("\\", "\\\\").replace("'", "''").replace('"', '""')
        setting, file = f"unix_socket_directories = '\"{quoted}\"'", self._data / "postgresql.auto.conf"
        if setting not in (lines := file.read_text("utf-8").splitlines()):
            kept = [line for line in lines if not line.startswith("unix_socket_dir")]
            file.write_text("\n".join([*kept, setting, ""]), "utf-8")

    def _last_complaint(self) -> str:
        # A full disk has no room for the complaint either.
        if shutil.disk_usage(self._folder).free < _LEAST_FREE_BYTES:
            return "its disk is full"
        log = self._log.read_text(errors="replace") if self._log.exists() else ""
        return ["no cause is given", *_complaints(log)][-1]

    def _answers(self) -> bool:
        try:
            psycopg.connect(self.url("postgres"), connect_timeout=10).close()
        except psycopg.OperationalError as error:
            if os.strerror(errno.ENOSPC) in str(error):
                raise EmisbaseError(f"The private server's disk is full. Make room in {self.home}.") from None
            return False
        return True

    def _run(self, program: str, *arguments: object, check: bool = True, locks: Sequence[int] = ()) -> bool:
        version = self._data / "PG_VERSION"
        folder = server_folder(version.read_text().strip() if version.exists() else None)
        as_root, account = os.geteuid() == 0, server_account()
        done = subprocess.run(
            [str(folder / program), *map(str, arguments)],
            user=account.pw_uid if as_root else None,
            group=account.pw_gid if as_root else None,
            extra_groups=[] if as_root else None,
            cwd=self._folder,
            env={name: value for name, value in os.environ.items() if not name.startswith("PG")} | {"LC_ALL": "C"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            start_new_session=True,
            pass_fds=locks,
        )
        if check and done.returncode:
            cause = [*_complaints(done.stderr), one_line(done.stderr)][0]
            raise EmisbaseError(f"{program} failed in {self.home}: {cause}")
        return done.returncode == 0
