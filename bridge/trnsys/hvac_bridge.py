"""Connects TRNSYS Type 3157 (Calling Python, CFFI) to hvacbridge.

Type 3157 calls the five functions at the end of this file. They pass the unit's inputs
to the `bridge` program, and its flows and powers back as the unit's outputs.

There is nothing to edit here. The settings are in hvac_bridge.ini, beside this file.
What happens, and the cause of any stop, goes to hvac_bridge.log, beside the deck.
If you rename this file, change the unit's label to match; the log takes the new name.

The bridge decides once, at the end of a time step, on converged inputs. Its outputs are
then held through all of the next step, so they never disturb TRNSYS's convergence.

It needs Python 3.10 or later, and no package.
"""

from __future__ import annotations

import codecs
import contextlib
import difflib
import json
import locale
import math
import os
import re
import secrets
import shlex
import socket
import subprocess
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO
from urllib.parse import urlsplit

PROTOCOL_VERSION = 1
OLDEST_PYTHON = (3, 10)
SCRIPT = Path(os.path.abspath(__file__))
URL_VARIABLE = "HVACBRIDGE_URL"
TOKEN_VARIABLE = "HVACBRIDGE_SIMULATOR_TOKEN"
MAX_REPLY_BYTES = 256 * 1024
SECONDS_PER_HOUR = 3600

# An older Python must get as far as StartTime, which can say what is wrong.
if TYPE_CHECKING:
    # This script's entry in TRNData: its inputs, its outputs and the clock.
    Unit = Mapping[str, Any]
    Message = dict[str, Any]


class BridgeError(Exception):
    """A fault whose message says what to do, so that the log needs no traceback."""


class BridgeLost(BridgeError):
    """The bridge cannot be reached."""


class Log:
    """The log file. TRNSYS shows neither printed text nor tracebacks."""

    def __init__(self, deck_folder: Path) -> None:
        self.path = Path(os.devnull)
        self.shared: BinaryIO | None = None
        for folder in (deck_folder, SCRIPT.parent, Path(tempfile.gettempdir())):
            with contextlib.suppress(OSError), open(folder / f"{SCRIPT.stem}.log", "ab") as file:
                self.path = Path(file.name)
                break

    def share(self) -> BinaryIO:
        """Open the file for the bridge too. On Windows, two separate handles would overwrite each other's lines."""
        self.shared = open(self.path, "ab", buffering=0)
        return self.shared

    def unshare(self) -> None:
        if self.shared is not None:
            self.shared.close()
            self.shared = None

    def write(self, text: str) -> None:
        # A full disk must not hide the fault that is being reported.
        with contextlib.suppress(OSError), contextlib.ExitStack() as opened:
            file = self.shared or opened.enter_context(open(self.path, "ab"))
            file.write(f"{time.strftime('%Y-%m-%d %H:%M:%S')}  {text}\n".encode(errors="replace"))


@dataclass
class Settings:
    """The keys of hvac_bridge.ini, where each is explained."""

    url: str = "tcp://127.0.0.1:3157"
    program: str = ""
    scenario: str = "scenario.toml"
    options: str = ""
    token: str = ""
    reconnect_s: float = 10.0
    reply_timeout_s: float = 300.0

    @classmethod
    def load(cls) -> Settings:
        settings = cls()
        for path in (SCRIPT.with_suffix(".ini"), SCRIPT.with_name("hvac_bridge.ini")):
            if path.is_file():
                settings.read(path)
                break
        if url := os.environ.get(URL_VARIABLE, "").strip():
            settings.url, settings.program = url, ""
        settings.token = os.environ.get(TOKEN_VARIABLE, "").strip() or settings.token
        return settings

    def read(self, path: Path) -> None:
        for number, line in enumerate(read_text(path).splitlines(), start=1):
            line = line.strip()
            if not line or line.startswith(("#", ";", "[")):
                continue
            key, equals, value = without_comment(line).partition("=")
            try:
                if not equals:
                    raise ValueError("write a setting as key = value, or start a comment with #")
                self.assign(key.strip().lower(), value.strip())
            except ValueError as error:
                raise BridgeError(f"{path}, line {number}: {error}") from None

    def assign(self, key: str, value: str) -> None:
        keys = [field.name for field in fields(self)]
        if key not in keys:
            near = difflib.get_close_matches(key, keys, n=1)
            raise ValueError(f"unknown key {key!r}; " + (f"did you mean {near[0]!r}?" if near else f"the keys are {', '.join(keys)}"))
        if key == "options":
            split_options(value)  # A stray quote is reported here, with its line.
            self.options = value
        elif isinstance(getattr(self, key), str):
            setattr(self, key, value.strip("\"'"))  # Explorer's "Copy as path" adds quotes.
        else:
            setattr(self, key, parse_seconds(key, value.strip("\"'")))


def read_text(path: Path) -> str:
    """Read a file in any encoding that Notepad saves."""
    data = path.read_bytes()
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    for encoding in ("utf-8-sig", locale.getpreferredencoding(False)):
        with contextlib.suppress(UnicodeDecodeError):
            return data.decode(encoding)
    raise BridgeError(f"{path} is in an unknown encoding; save it as UTF-8")


def without_comment(line: str) -> str:
    """Cut off a comment: a # or ; outside quotes with a space on both sides, which spares a folder such as "Run #2"."""
    for mark in re.finditer(r"\s[#;](\s|$)", line):
        if line.count('"', 0, mark.start()) % 2 == 0:
            return line[:mark.start()]
    return line


def parse_seconds(key: str, text: str) -> float:
    with contextlib.suppress(ValueError):
        if 0 < (seconds := float(text)) <= 1e6:
            return seconds
    raise ValueError(f"{key} is {text!r}; give seconds above 0 and up to a million, such as 30 or 2.5")


def split_options(text: str) -> list[str]:
    """Split at spaces outside double quotes, and leave the backslashes of Windows paths alone."""
    words = shlex.shlex(text, posix=True)
    words.whitespace_split, words.escape, words.commenters, words.quotes = True, "", "", '"'
    return list(words)


def parse_url(url: str) -> tuple[str, int]:
    with contextlib.suppress(ValueError):
        parts = urlsplit(url if "://" in url else f"tcp://{url}")
        if parts.scheme == "tcp" and parts.hostname and parts.port:
            return parts.hostname, parts.port
    raise BridgeError(f"the bridge's address is {url!r}; this script needs one such as tcp://127.0.0.1:3157")


def is_listening(url: str) -> bool:
    try:
        # Windows takes two seconds to report a closed port, and an open one answers at once.
        socket.create_connection(parse_url(url), timeout=0.5).close()
    except OSError:
        return False
    return True


class Program:
    """A `bridge serve` that lives for one simulation.

    It stops when its standard input closes, so it cannot outlive a TRNSYS that crashes.
    """

    def __init__(self, settings: Settings, log: Log) -> None:
        self.token = secrets.token_hex(16)
        program = SCRIPT.parent / os.path.expandvars(os.path.expanduser(settings.program))
        output = log.share()
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            url_file = Path(folder, "url")
            command = [
                str(program) if program.exists() or os.path.dirname(settings.program) else settings.program,
                "serve", settings.scenario, "--once", "--stop-on-eof",
                "--listen", "tcp://127.0.0.1:0", "--url-file", str(url_file), *split_options(settings.options),
            ]
            log.write(f"Starting {subprocess.list2cmdline(command)}")
            try:
                self.process = subprocess.Popen(
                    command, cwd=SCRIPT.parent, env={**os.environ, TOKEN_VARIABLE: self.token},
                    stdin=subprocess.PIPE, stdout=output, stderr=output,
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
            except OSError as error:
                raise BridgeError(f"cannot start {command[0]}: {error.strerror}. Correct `program` in the .ini file.") from None
            try:
                self.url = self.await_url(url_file, settings.reply_timeout_s)
            except BaseException:
                self.stop()
                raise

    def await_url(self, url_file: Path, timeout_s: float) -> str:
        deadline = time.monotonic() + timeout_s
        while time.monotonic() < deadline:
            with contextlib.suppress(OSError):
                return url_file.read_text().strip()
            self.check_alive()
            time.sleep(0.01)
        raise BridgeError(f"the bridge program was not ready after {timeout_s:g} s")

    def check_alive(self) -> None:
        if (status := self.process.poll()) is not None:
            raise BridgeLost(f"the bridge program has exited with status {status}. Its own messages, if any, are above this one in the log.")

    def stop(self) -> None:
        try:
            self.process.communicate(timeout=10)  # This closes its input, and lets it finish the record.
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()


class Connection:
    """Requests and replies, one JSON object a line.

    The bridge answers a repeated request as it did the first, so after a dropped
    connection the request is simply sent again.
    """

    def __init__(self, url: str, settings: Settings, log: Log, program: Program | None) -> None:
        self.url, self.address = url, parse_url(url)
        self.settings, self.log, self.program = settings, log, program
        self.socket: socket.socket | None = None

    def request(self, message: Message) -> Message:
        line = json.dumps(message, separators=(",", ":"), allow_nan=False).encode() + b"\n"
        deadline = None
        while True:
            try:
                return self.parse(self.exchange(line))
            except OSError as error:
                self.close()
                if self.program:
                    self.program.check_alive()
                if deadline is None:
                    deadline = time.monotonic() + self.settings.reconnect_s
                    self.log.write(f"No connection to {self.url} ({error}); trying for {self.settings.reconnect_s:g} s")
                elif time.monotonic() < deadline:
                    time.sleep(0.05)
                else:
                    raise BridgeLost(
                        f"no bridge answers at {self.url} ({error}). If it has stopped, its own window says why. "
                        "Start it with `bridge serve scenario.toml`, or set `program` in the .ini file."
                    ) from None

    def exchange(self, line: bytes) -> bytes:
        if self.socket is None:
            self.socket = socket.create_connection(self.address, timeout=self.settings.reconnect_s)
            self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.socket.settimeout(self.settings.reply_timeout_s)
        reply = b""
        try:
            self.socket.sendall(line)
            while b"\n" not in reply and len(reply) <= MAX_REPLY_BYTES:
                if not (received := self.socket.recv(65536)):
                    raise ConnectionError("the bridge closed the connection")
                reply += received
        except TimeoutError as error:
            if error.errno is not None:  # The system gave up on the connection, not we on the reply.
                raise
            raise BridgeError(
                f"the bridge at {self.url} gave no reply for {self.settings.reply_timeout_s:g} s. "
                "If it is only slow, raise `reply_timeout_s` in the .ini file."
            ) from None
        return reply

    def parse(self, line: bytes) -> Message:
        with contextlib.suppress(ValueError):
            reply = json.loads(line)
            if isinstance(reply, dict) and (isinstance(reply.get("outputs"), list) or isinstance(reply.get("error"), dict)):
                return reply
        raise BridgeError(f"{self.url} is not a bridge that listens on tcp://; it answered {line[:80]!r}")

    def close(self) -> None:
        if self.socket is not None:
            self.socket.close()
            self.socket = None


class Simulation:
    """One run of the deck, from StartTime to its last step."""

    def __init__(self, unit: Unit) -> None:
        self.deck = deck_path(unit)
        self.log = Log(self.deck if self.deck.is_dir() else self.deck.parent)
        self.identity: Message = {"simulation": secrets.token_hex(16)}
        self.program: Program | None = None
        self.connection: Connection | None = None
        self.outputs: list[float] = []
        self.step = self.last_step = 0
        # Set once the simulation has failed, in case TRNSYS goes on calling.
        self.failure: BridgeError | None = None

    def start(self, unit: Unit) -> None:
        self.log.write(f"---- {self.deck.name} starts (Python {sys.version.split()[0]})")
        if sys.version_info[:2] < OLDEST_PYTHON:
            needed, found = (f"{version[0]}.{version[1]}" for version in (OLDEST_PYTHON, sys.version_info))
            raise BridgeError(
                f"this script needs Python {needed} or later, and TRNSYS has loaded {found} from {sys.prefix}. "
                "Install the version that your Type 3157 was built for, and put it first on PATH."
            )
        self.connect(Settings.load())
        self.last_step = int(unit["total number of time steps"]) - 1  # The total counts step 0.
        reply = self.call(
            "StartTime", version=PROTOCOL_VERSION, name=self.deck.name[:60], steps=self.last_step,
            time_s=float(unit["time"]) * SECONDS_PER_HOUR, step_s=float(unit["simulation time step"]) * SECONDS_PER_HOUR,
            inputs=read_inputs(unit), output_count=len(unit["outputs"]),
        )
        for side in ("input", "output"):
            names = enumerate(reply.get(f"{side}_names", []), start=1)
            self.log.write(f"{side.title()}s: " + ", ".join(f"{number} {name}" for number, name in names))

    def connect(self, settings: Settings) -> None:
        url, token = settings.url, settings.token
        # A bridge that the user has started, to train for example, comes first.
        if settings.program and not (url and is_listening(url)):
            self.program = Program(settings, self.log)
            url, token = self.program.url, self.program.token
        else:
            self.log.write(f"Using the bridge at {url}, with the scenario that it was started on")
        if token:
            self.identity["token"] = token
        self.connection = Connection(url, settings, self.log, self.program)

    def call(self, name: str, /, **values: Any) -> Message:
        assert self.connection is not None
        reply = self.connection.request({"call": name, **self.identity, **values})
        for warning in reply.get("warnings", []):
            self.log.write(f"WARNING: {warning}")
        if "error" in reply:
            raise BridgeError(f"{reply['error'].get('message')} [{reply['error'].get('code')}]")
        self.outputs = reply["outputs"]
        return reply

    def end_step(self, unit: Unit) -> None:
        step = int(unit["current time step number"])
        if self.connection is None or step <= self.step:
            return
        try:
            self.call("EndOfTimeStep", step=step, inputs=read_inputs(unit))
        except BridgeLost as error:
            if step < self.last_step:
                raise
            self.log.write(f"WARNING: the last step was not confirmed, so check that the record is complete: {error}")
        self.step = step
        if step == self.last_step:
            # LastCallOfSimulation comes only when the user closes the window, if ever.
            self.close()
            self.log.write(f"Finished after {step} steps")

    def abandon(self) -> None:
        """Tell the bridge that no more steps will come."""
        if self.connection is None:
            return
        self.log.write(f"TRNSYS stopped after step {self.step} of {self.last_step}")
        self.connection.settings.reconnect_s = 1  # The user is waiting for the window to close.
        with contextlib.suppress(BridgeError):
            self.call("LastCallOfSimulation")
        self.close()

    def fail(self, call: str, error: Exception) -> BridgeError:
        cause = str(error) if isinstance(error, BridgeError) else traceback.format_exc()
        self.close()
        self.log.write(f"ERROR in {call}, after step {self.step}: {cause}")
        self.failure = BridgeError(f"{error} (see {self.log.path})")
        return self.failure

    def close(self) -> None:
        if self.connection is not None:
            self.connection.close()
        if self.program is not None:
            self.program.stop()
        self.log.unshare()
        self.connection = self.program = None


def deck_path(unit: Unit) -> Path:
    path = unit.get("TRNSYS input file path") or ""
    if isinstance(path, bytes):
        path = path.decode(locale.getpreferredencoding(False), errors="replace")
    path = str(path).strip(" \0\"")  # Fortran pads its strings.
    return Path(os.path.abspath(path)) if path else SCRIPT.parent


def read_inputs(unit: Unit) -> list[float | None]:
    """Return the inputs as JSON has them, where null is a failed sensor."""
    return [value if math.isfinite(value) else None for value in map(float, unit["inputs"])]


def find_unit(TRNData: Mapping[str, Unit]) -> Unit:
    for name, unit in TRNData.items():
        if name.lower() == SCRIPT.stem.lower():
            return unit
    raise BridgeError(f"TRNSYS has no unit labelled {SCRIPT.name}; a unit's label must be this script's file name, with .py")


simulation: Simulation | None = None


def handle(call: str, TRNData: Mapping[str, Unit], act: Callable[[Simulation, Unit], None] | None = None) -> None:
    """Carry out one call and set every output. An exception stops TRNSYS, so its cause is logged first."""
    global simulation
    if simulation is not None and simulation.failure is not None:
        raise simulation.failure
    try:
        unit = find_unit(TRNData)
        if call == "StartTime":
            if simulation is not None and simulation.step == 0:
                raise BridgeError("two units use this script and would share its memory; give each a copy under its own name")
            Initialization(TRNData)
            simulation = Simulation(unit)
        if simulation is None:
            raise BridgeError("TRNSYS has not called StartTime")
        if act is not None:
            act(simulation, unit)
        outputs = unit["outputs"]
        for index, value in enumerate(simulation.outputs):
            outputs[index] = value  # In place: TRNSYS reads this very array.
    except Exception as error:
        simulation = simulation or Simulation({})
        raise simulation.fail(call, error) from error


def Initialization(TRNData: Mapping[str, Unit]) -> None:
    """Forget any earlier simulation. Inputs and time mean nothing yet."""
    global simulation
    earlier, simulation = simulation, None
    if earlier is not None:
        earlier.abandon()


def StartTime(TRNData: Mapping[str, Unit]) -> None:
    """Reach the bridge, which checks the deck's time step and its counts of inputs and outputs."""
    handle("StartTime", TRNData, Simulation.start)


def Iteration(TRNData: Mapping[str, Unit]) -> None:
    """Hold the outputs."""
    handle("Iteration", TRNData)


def EndOfTimeStep(TRNData: Mapping[str, Unit]) -> None:
    """Send the converged inputs, and take the outputs for the next step."""
    handle("EndOfTimeStep", TRNData, Simulation.end_step)


def LastCallOfSimulation(TRNData: Mapping[str, Unit]) -> None:
    """Clean up after a simulation that was stopped before its last step."""
    if simulation is not None and simulation.failure is None:
        handle("LastCallOfSimulation", TRNData, lambda running, _: running.abandon())
