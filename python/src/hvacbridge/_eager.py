"""Reads a socket whose answers come within microseconds, which is less than a sleeping process takes to wake."""

import os
import select
import socket
import sys
import time

_PATIENCE_S = 300e-6
_TRIES = 3
# A yield that took longer than our patience has lost the core to other work. We then sleep through our waits for a
# time that doubles, and halves again after so many waits that kept the core.
_SHORTEST_REST_S, _LONGEST_REST_S, _QUICK_WAITS = 1e-3, 1.0, 32


class EagerReader:
    """Stays awake for the next line while the last ones came quickly. It does so on Linux alone, where that was measured."""

    def __init__(self, source: socket.socket) -> None:
        self._lines = source.makefile("rb")
        self._slow = 0  # The waits in a row that were longer than our patience.
        self._rest = self._rest_until = 0.0
        self._kept = 0
        if sys.platform == "linux":
            self._watched = select.poll()
            self._watched.register(source, select.POLLIN)

    def readline(self) -> bytes:
        deadline = time.perf_counter() + _PATIENCE_S
        if self._slow < _TRIES:
            self._stay_awake(deadline)
        line = self._lines.readline()
        self._slow = 0 if time.perf_counter() < deadline else self._slow + 1
        return line

    def _stay_awake(self, deadline: float) -> None:
        now = deadline - _PATIENCE_S
        if sys.platform != "linux" or now < self._rest_until:
            return
        while not self._watched.poll(0) and now < deadline:
            before = now
            os.sched_yield()  # Parallel environments lose nothing.
            now = time.perf_counter()
            if now - before > _PATIENCE_S:
                self._rest = min(max(2 * self._rest, _SHORTEST_REST_S), _LONGEST_REST_S)
                self._rest_until, self._kept = now + self._rest, 0
                return
        self._kept += 1
        if self._kept == _QUICK_WAITS:
            self._rest, self._kept = self._rest / 2, 0

    def close(self) -> None:
        self._lines.close()
