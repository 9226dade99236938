"""Our side of the external socket, which docs/external.md describes."""

import contextlib
import json
import secrets
import socket
from collections.abc import Sequence
from typing import Any

from ._messages import Request, Zones
from ._program import BridgeError, Program

VERSION = 1


class Session:
    """One run that asks us. The caller ends it with `close`."""

    def __init__(self, arguments: Sequence[str], *, verbose: bool = False, warned: set[str] | None = None) -> None:
        self._token = secrets.token_hex(16)
        self._socket = socket.socket()
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._replies = self._socket.makefile("rb")
        self._asked = False
        try:
            self.program = Program([arguments[0], "--external=tcp://127.0.0.1:0", *arguments[1:]], token=self._token, verbose=verbose, warned=warned)
        except BaseException:
            self._hang_up()
            raise

    def start(self) -> Request | None:
        """Returns the first request, or None if the program has ended."""
        port = self.program.port()
        if port is None or self._socket.connect_ex(("127.0.0.1", port)):
            return None
        reply = self._exchange({"call": "Start", "version": VERSION, "token": self._token})
        if reply is None:
            return None
        self.zones = Zones(reply.pop("zones"))
        self.step_s: float = reply["step_s"]
        self.steps: int = reply.get("steps", 0)
        return Request(reply, self.zones)

    def answer(self, members: dict[str, Any]) -> Request | None:
        """Returns the next request, or None at the end."""
        reply = self._exchange({"call": "Answer", **members})
        return None if reply is None else Request(reply, self.zones)

    def _exchange(self, call: dict[str, Any]) -> dict[str, Any] | None:
        self._asked = False
        try:
            self._socket.sendall(json.dumps(call).encode() + b"\n")
            line = self._replies.readline()
        except ConnectionError:
            return None  # The program's own error says more.
        if not line.endswith(b"\n"):
            return None
        reply: dict[str, Any] = json.loads(line.decode())
        if "error" in reply:
            raise BridgeError(reply["error"]["message"])
        self._asked = "ask" in reply
        return reply if self._asked else None

    def close(self, reason: str = "it was closed") -> None:
        """Stops a run that still goes on, with the reason for its record."""
        try:
            if self._asked:
                self._exchange({"call": "Stop", "reason": reason[:300]})
                with contextlib.suppress(BridgeError):
                    self.program.wait()
        finally:
            self.program.stop()
            self._hang_up()

    def _hang_up(self) -> None:
        self._replies.close()
        self._socket.close()
