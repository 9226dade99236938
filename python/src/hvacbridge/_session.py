"""Our side of the external socket, which docs/external.md describes."""

import contextlib
import json
import secrets
import socket
from collections.abc import Sequence
from typing import Any, NoReturn

from ._eager import EagerReader
from ._messages import Request, Zones
from ._program import BridgeError, Program

VERSION = 1
_decode = json.JSONDecoder().raw_decode


class Conversation:
    """A connection to a bridge that asks us. The caller ends it with `hang_up`."""

    def __init__(self, token: str) -> None:
        self._token = token
        self._socket = socket.socket()
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._replies = EagerReader(self._socket)
        self._asked = False
        self._open: Request | None = None

    def connect(self, port: int | None, **form: Any) -> Request | None:
        """Returns the first request, or None if the program has ended. form has further members of Start."""
        if port is None or self._socket.connect_ex(("127.0.0.1", port)):
            return None
        reply = self._exchange({"call": "Start", "version": VERSION, "token": self._token, **form})
        if reply is None:
            return None
        self.zones = Zones(reply.pop("zones"), reply.get("drives") == "setpoints")
        self.step_s: float = reply["step_s"]
        self.steps: int = reply.get("steps", 0)
        self._open = Request(reply, self.zones, self._foresee)
        return self._open

    def answer(self, members: dict[str, Any]) -> Request | None:
        """Returns the next request, or None at the end."""
        reply = self._exchange({"call": "Answer", **members})
        self._open = None if reply is None else Request(reply, self.zones, self._foresee)
        return self._open

    def answer_list(self, numbers: list[float]) -> list[Any] | None:
        """Like answer, in the compact form."""
        line = self._ask(repr(numbers))
        if line[:1] != b"[":
            self._read(line)
            return None
        self._asked = True
        values: list[Any] = _decode(line.decode())[0]
        return values

    def _foresee(self, request: Request, hours: float, step_s: float) -> dict[str, Any]:
        if request is not self._open or not self._asked:
            raise RuntimeError("this request has been answered; only the present one has a forecast")
        line = self._ask(json.dumps({"call": "Forecast", "hours": hours, "step_s": step_s}, allow_nan=False))
        if not line:
            self._raise_ended()
        self._asked, reply = True, json.loads(line)
        if "error" in reply:
            raise ValueError(reply["error"]["message"])
        return dict(reply["forecast"])

    def _exchange(self, call: dict[str, Any]) -> dict[str, Any] | None:
        return self._read(self._ask(json.dumps(call)))

    def _ask(self, text: str) -> bytes:
        """Returns the reply, or nothing if the program has gone. Its own error then says more."""
        self._asked = False
        try:
            self._socket.sendall(text.encode() + b"\n")
            line = self._replies.readline()
        except ConnectionError:
            return b""
        return line if line.endswith(b"\n") else b""

    def _read(self, line: bytes) -> dict[str, Any] | None:
        if not line:
            return None
        reply: dict[str, Any] = json.loads(line.decode())
        if "error" in reply:
            raise BridgeError(reply["error"]["message"])
        self._asked = "ask" in reply
        return reply if self._asked else None

    def _raise_ended(self) -> NoReturn:
        raise BridgeError("the program has ended")

    def hang_up(self) -> None:
        self._replies.close()
        self._socket.close()


class Session(Conversation):
    """One run that we start, and that asks us. The caller ends it with `close`."""

    def __init__(self, arguments: Sequence[str], *, verbose: bool = False, warned: set[str] | None = None) -> None:
        super().__init__(secrets.token_hex(16))
        try:
            self.program = Program([arguments[0], "--external=tcp://127.0.0.1:0", *arguments[1:]], token=self._token, verbose=verbose, warned=warned)
        except BaseException:
            self.hang_up()
            raise

    def start(self, **form: Any) -> Request | None:
        """Like connect, once the program has said where it listens."""
        return self.connect(self.program.port(), **form)

    def _raise_ended(self) -> NoReturn:
        self.program.wait()  # Its own error says more.
        super()._raise_ended()

    def close(self, reason: str = "it was closed") -> None:
        """Stops a run that still goes on, with the reason for its record."""
        try:
            if self._asked:
                self._exchange({"call": "Stop", "reason": reason[:300]})
                with contextlib.suppress(BridgeError):
                    self.program.wait()
        finally:
            self.program.stop()
            self.hang_up()
