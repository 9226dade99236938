"""Reads a socket whose answers come within microseconds, which is less than a sleeping process takes to wake."""

import os
import select
import socket
import sys
import time

_PATIENCE_S = 300e-6
_TRIES = 3


class EagerReader:
    """Stays awake for the next line while the last ones came quickly. It does so on Linux alone, where that was measured."""

    def __init__(self, source: socket.socket) -> None:
        self._lines = source.makefile("rb")
        self._slow = 0  # The waits in a row that were longer than our patience.
        if sys.platform == "linux":
            self._watched = select.poll()
            self._watched.register(source, select.POLLIN)

    def readline(self) -> bytes:
        deadline = time.perf_counter() + _PATIENCE_S
        if sys.platform == "linux":
            while self._slow < _TRIES and not self._watched.poll(0) and time.perf_counter() < deadline:
                os.sched_yield()  # Parallel environments lose nothing.
        line = self._lines.readline()
        self._slow = 0 if time.perf_counter() < deadline else self._slow + 1
        return line

    def close(self) -> None:
        self._lines.close()
