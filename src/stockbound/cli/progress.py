"""Showing that a long run is moving."""

import sys
import time

_QUIET_SECONDS = 2.0


class ProgressLine:
    """Reports on standard error, once a run has lasted long enough for its user to wonder.

    A terminal gets one line that is rewritten; a log gets a line every few seconds.
    """

    def __init__(self) -> None:
        self._next = time.monotonic() + _QUIET_SECONDS
        self._live = sys.stderr.isatty()

    def __call__(self, doing: str, done: int, total: int) -> None:
        if self._live and done == total:
            print("\r" + " " * 40 + "\r", end="", file=sys.stderr, flush=True)
        elif time.monotonic() >= self._next:
            line = f"{doing}: {done / total:.0%}"
            print(
                f"{line:40}" if self._live else line,
                end="\r" if self._live else "\n",
                file=sys.stderr,
                flush=True,
            )
            self._next = time.monotonic() + (0.2 if self._live else _QUIET_SECONDS)
