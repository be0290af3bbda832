"""A Prefect server on loopback, for users who have none."""

from __future__ import annotations

import os
import secrets
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from emisbase.db.server.home import default_home
from emisbase.models.support.errors import BadValue, EmisbaseError
from emisbase.models.support.journal import LOGGER

_HOST = "127.0.0.1"
_LONGEST_START_S = 180


def has_own_server() -> bool:
    """Whether the user has named a Prefect server, in the environment or in a Prefect profile."""
    if os.environ.get("PREFECT_API_URL"):
        return True
    home = Path(os.environ.get("PREFECT_HOME", Path.home() / ".prefect"))
    if not (home / "profiles.toml").exists():
        return False
    # Prefect reads its settings only once, so another process must ask.
    question = "from prefect.settings import get_current_settings as s; raise SystemExit(0 if s().api.url else 1)"
    return subprocess.run([sys.executable, "-c", question], check=False).returncode == 0


@contextmanager
def local_server(port: int) -> Iterator[None]:
    """Run a server for the length of the block. Enter it before importing Prefect, as it sets Prefect's environment."""
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((_HOST, port))
        except OSError:
            raise BadValue(f"the port {port} is taken", "Choose another with --port, or set PREFECT_API_URL.") from None
    home = default_home() / "prefect"
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    # Other users of this machine can reach loopback, and a deployment runs with this user's rights.
    if not (login := home / "login").exists():
        login.write_text(f"emisbase:{secrets.token_urlsafe(18)}")
    os.environ.update(dict.fromkeys(("PREFECT_API_AUTH_STRING", "PREFECT_SERVER_API_AUTH_STRING"), login.read_text()))
    os.environ.update(PREFECT_HOME=str(home), PREFECT_API_URL=f"http://{_HOST}:{port}/api")
    os.environ.update(PREFECT_SERVER_ANALYTICS_ENABLED="false", DO_NOT_TRACK="1")
    os.environ["no_proxy"] = ",".join(filter(None, [os.environ.get("no_proxy"), _HOST]))
    command = [sys.executable, "-m", "prefect", "server", "start", "--host", _HOST, "--port", str(port)]
    with (
        (home / "server.log").open("a") as log,
        subprocess.Popen(command, stdout=log, stderr=log, stdin=subprocess.DEVNULL) as server,
    ):
        try:
            _wait_for(server, home)
            LOGGER.info("Prefect is at http://%s:%s; the login is in %s", _HOST, port, login)
            yield
        finally:
            server.terminate()


def _wait_for(server: subprocess.Popen[bytes], home: Path) -> None:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + _LONGEST_START_S
    while server.poll() is None and time.monotonic() < deadline:
        with suppress(OSError), direct.open(os.environ["PREFECT_API_URL"] + "/health", timeout=2):
            return
        time.sleep(0.3)
    raise EmisbaseError(f"The Prefect server did not start; see {home / 'server.log'}.")
