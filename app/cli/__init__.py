"""The command line. Commands import what they need when they run, so that --help answers at once."""

from __future__ import annotations

import atexit
import gc
import logging
import os
import signal
import sys

from emisbase.cli.commands import app
from emisbase.cli.options import say
from emisbase.models.support.errors import BadValue, EmisbaseError, InputError, one_line
from emisbase.models.support.journal import logging_to

BAD_INPUT, FAILURE = 2, 1


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(("warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())


def main() -> None:
    # Our own threads use the cores; those of the linear algebra would only compete with them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and large results make many objects and little garbage; looking for it took a tenth of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # Ending as for Ctrl-C lets unfinished files be removed.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.exit(run_command(sys.argv[1:]))


def run_command(arguments: list[str]) -> int:
    """Run one command, and give its exit status."""
    try:
        with logging_to(_Messages()):
            app(arguments, prog_name="emisbase")
    except SystemExit as end:
        return int(end.code or 0)
    except Exception as error:
        if os.environ.get("EMISBASE_DEBUG"):
            raise
        for line in str(error).splitlines() if isinstance(error, InputError) else [_explained(error)]:
            say(f"error: {line}")
        return BAD_INPUT if isinstance(error, InputError | BadValue) else FAILURE
    return 0


def _explained(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "There is not enough memory. Use a smaller grid or smaller inputs, or a larger machine."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    if isinstance(error, EmisbaseError | BadValue):
        return str(error)
    if isinstance(error, OSError) or type(error).__module__.startswith("psycopg"):
        return one_line(error)
    return f"{error!r}. Set EMISBASE_DEBUG=1 to see where this happened."
