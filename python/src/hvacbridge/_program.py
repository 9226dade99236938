"""Starting and ending the Go program."""

import json
import logging
import os
import re
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

PathLike = str | os.PathLike[str]

EXIT_BAD_INPUT = 2
log = logging.getLogger("hvacbridge")


class BridgeError(RuntimeError):
    """The program failed. `record` is the Record that the run left, or None if it had not begun.

    `study` is the Study in which some runs have failed, or else None.
    """

    record: Any = None
    study: Any = None


class InputError(BridgeError, ValueError):
    """The program refused a file or a setting."""


def program_path() -> str:
    own = Path(__file__).with_name("bin") / ("bridge.exe" if sys.platform == "win32" else "bridge")
    path = os.environ.get("HVACBRIDGE_PROGRAM") or str(own)
    if not os.path.isfile(path):
        raise BridgeError(f"the program {path} is missing; install the package with pip, or name a program in HVACBRIDGE_PROGRAM")
    return path


def set_flags(settings: Mapping[str, Any]) -> list[str]:
    """Returns --set for each scenario key."""
    return [f"--set={key}={os.fspath(value) if isinstance(value, (str, os.PathLike)) else toml(value)}" for key, value in settings.items()]


def toml(value: Any) -> str:
    """Spells a value in TOML."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{toml(key)} = {toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, (list, tuple)):
        return "[" + ", ".join(map(toml, value)) + "]"
    if isinstance(value, (bool, int, float, str)):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, os.PathLike):
        return toml(os.fspath(value))
    if hasattr(value, "isoformat"):
        return str(value.isoformat())
    raise TypeError(f"{value!r} cannot be the value of a scenario key")


class Program:
    """One process. It stops when its standard input closes, so it cannot outlive Python."""

    def __init__(self, arguments: Sequence[str], *, token: str = "", verbose: bool = False, warned: set[str] | None = None) -> None:
        self.folder: Path | None = None
        self._port: int | None = None
        self._listening = threading.Event()
        self._verbose, self._warned = verbose, set() if warned is None else warned
        self._error: list[str] = []
        self.output = b""
        self._cwd = Path.cwd()
        self._process = subprocess.Popen(
            [program_path(), *arguments], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
            env={"HVACBRIDGE_PYTHON": sys.executable, **os.environ, "HVACBRIDGE_EXTERNAL_TOKEN": token},
            # Ctrl-C is Python's to handle, and must not reach the program behind its back.
            start_new_session=True, creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._readers = [threading.Thread(target=read, daemon=True) for read in (self._read_messages, self._read_output)]
        for reader in self._readers:
            reader.start()

    def _read_output(self) -> None:
        assert self._process.stdout
        # Unbuffered, since a buffer's lock would hang a child that Python forks meanwhile.
        while chunk := os.read(self._process.stdout.fileno(), 1 << 16):
            self.output += chunk

    def _read_messages(self) -> None:
        assert self._process.stderr
        rest = b""
        while chunk := os.read(self._process.stderr.fileno(), 1 << 16):
            *lines, rest = (rest + chunk).split(b"\n")
            for line in lines:
                self._take(line.decode(errors="replace"))
        self._listening.set()

    def _take(self, line: str) -> None:
        if self._error or line.startswith(("error: ", "panic: ", "fatal error: ")):
            self._error.append(line.removeprefix("error: "))
        elif waiting := re.fullmatch(r"Waiting for the external program at .*:(\d+)", line):
            self._port = int(waiting[1])
            self._listening.set()
        elif line.startswith("Record: "):
            self.folder = self._cwd / line.removeprefix("Record: ")
        elif line.startswith("warning: "):
            if line not in self._warned:
                self._warned.add(line)
                log.warning("%s", line.removeprefix("warning: "))
        elif self._verbose or line.startswith(("Waiting for a simulator", "Live page")):
            print(line, file=sys.stderr, flush=True)

    def port(self) -> int | None:
        """Waits for the port of the external socket. None means that the program ended first."""
        while not self._listening.wait(0.2):  # On Windows, Ctrl-C does not end a wait without a limit.
            pass
        return self._port

    def wait(self) -> str:
        """Waits for the end, and returns the standard output or raises the program's error."""
        for reader in self._readers:
            while reader.is_alive():
                reader.join(0.2)
        self.stop()
        if status := self._process.returncode:
            raise (InputError if status == EXIT_BAD_INPUT else BridgeError)("\n".join(self._error) or f"the program ended with status {status}")
        return self.output.decode()

    def abandon(self) -> None:
        """Lets the program end by itself. It does not wait, so the garbage collector may call it."""
        assert self._process.stdin
        self._process.stdin.close()

    def stop(self) -> None:
        """Ends the program if it still runs, and gives it time to finish its record."""
        process = self._process
        assert process.stdout and process.stderr
        self.abandon()
        if sys.platform != "win32":
            process.terminate()  # A forked child of Python's may hold the input open.
        try:
            process.wait(120)
        except subprocess.TimeoutExpired:
            log.warning("the program did not stop, and was killed")
        finally:
            process.kill()
            process.wait()
        for reader in self._readers:
            reader.join()
        process.stdout.close()
        process.stderr.close()


def call(*arguments: str) -> str:
    """Runs a command to its end, and returns what it printed."""
    program = Program(arguments)
    try:
        return program.wait()
    finally:
        program.stop()
