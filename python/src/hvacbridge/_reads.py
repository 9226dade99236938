"""Which of the user's own files a process reads, for a study to know when its result is out of date."""

import hashlib
import os
import site
import sys
from typing import Any

_WRITING = os.O_WRONLY | os.O_RDWR


class Reads:
    """Notes the SHA-256 of each file when it is first opened or imported. It leaves out Python's own and installed packages."""

    def __init__(self) -> None:
        self._hashes: dict[str, str] = {}
        self._sought: dict[str, str] = {}
        self._seen: set[str] = set()
        self._watching = True
        # A prefix may be /usr, or the folder of the user's own project, so only its libraries are left out.
        libraries = [os.path.join(prefix, "Lib" if os.name == "nt" else "lib") for prefix in (sys.prefix, sys.base_prefix)]
        folders = [*libraries, *site.getsitepackages(), site.getusersitepackages(), os.path.dirname(os.__file__), os.path.dirname(__file__)]
        folders += ["/proc", "/sys", "/dev", "/etc", "/usr/share", os.path.expanduser("~/.cache")]
        self._skipped = tuple(os.path.normcase(os.path.join(os.path.abspath(folder), "")) for folder in folders)
        sys.addaudithook(self._hear)

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            self._note(arguments[0], written=bool(arguments[2] & _WRITING) and bool(arguments[2] & (os.O_TRUNC | os.O_CREAT)), opened=True)
        elif event in ("os.listdir", "os.scandir") and "importlib" not in sys._getframe(1).f_code.co_filename:
            self._note("." if arguments[0] is None else arguments[0], listed=True)
        elif event == "exec":  # A module's source is not opened where its bytecode is at hand.
            self._note(getattr(arguments[0], "co_filename", None))
        elif event in ("ctypes.dlopen", "sqlite3.connect"):
            self._note(arguments[0])
        elif event == "import":  # It has a file only for a compiled module.
            self._note(arguments[1])

    def _note(self, given: Any, written: bool = False, opened: bool = False, listed: bool = False) -> None:
        if not self._watching or not isinstance(given, (str, bytes, os.PathLike)):
            return
        path = os.path.abspath(os.fsdecode(given))
        if path in self._seen:
            return
        self._seen.add(path)
        if written or path.endswith(".pyc") or os.path.normcase(path).startswith(self._skipped):
            return
        if (opened or listed) and not os.path.exists(path):
            self._sought[path] = ""
        try:
            if listed:
                names = sorted(os.fsencode(name) for name in os.listdir(path) if name != "__pycache__")
                self._sought[path] = hashlib.sha256(b"".join(name + b"\n" for name in names)).hexdigest()
            if not os.path.isfile(path):
                return
            with open(path, "rb") as file:
                digest = hashlib.sha256()
                while block := file.read(1 << 20):
                    digest.update(block)
        except OSError:  # The user's own call is about to say so.
            return
        self._hashes[path] = digest.hexdigest()

    def stop(self) -> dict[str, dict[str, str]]:
        """Returns the hashes by path, of files and of what was sought. An audit hook cannot be removed, so it only falls silent."""
        self._watching = False
        return {"read": self._hashes, "sought": self._sought}
