"""What a step has to tell the user. It goes to the `emisbase` logger, and notes are kept for the record."""

from __future__ import annotations

import logging
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

LOGGER = logging.getLogger("emisbase")
_PROGRESS_EVERY_S = 3.0


class Journal:
    """`entries` holds [level, text] pairs. A quiet journal keeps them without logging."""

    def __init__(self, quiet: bool = False) -> None:
        self.entries: list[list[str]] = []
        self._quiet = quiet
        self._last_progress = time.monotonic()

    def note(self, text: str) -> None:
        self.extend([["note", text]])

    def warn(self, text: str) -> None:
        self.extend([["warning", text]])

    def extend(self, entries: Iterable[list[str]], prefix: str = "") -> None:
        for level, text in entries:
            if [level, prefix + text] not in self.entries:
                self.entries.append([level, prefix + text])
                if not self._quiet:
                    LOGGER.log(logging.WARNING if level == "warning" else logging.INFO, "%s", prefix + text)

    def speak(self) -> None:
        """Log what a quiet journal has kept so far, and log further entries as they come."""
        if self._quiet:
            kept = self.entries
            self.entries = []
            self._quiet = False
            self.extend(kept)

    @property
    def warnings(self) -> list[str]:
        return [text for level, text in self.entries if level == "warning"]

    def step(self, text: str) -> None:
        self._last_progress = time.monotonic()
        LOGGER.info("%s", text)

    def progress(self, text: str, share_done: float) -> None:
        if time.monotonic() - self._last_progress >= _PROGRESS_EVERY_S:
            self.step(f"{text}: {share_done:.0%}")


@contextmanager
def logging_to(handler: logging.Handler) -> Iterator[None]:
    """Send notes and progress to this handler alone."""
    before = LOGGER.level, LOGGER.propagate, LOGGER.handlers
    LOGGER.setLevel(logging.INFO)
    LOGGER.propagate, LOGGER.handlers = False, [handler]
    try:
        yield
    finally:
        LOGGER.setLevel(before[0])
        LOGGER.propagate, LOGGER.handlers = before[1:]
