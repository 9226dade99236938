"""The command hvac-bridge: the program that the package carries."""

import os
import signal
import subprocess
import sys

from ._program import program_path


def main() -> None:
    command = [program_path(), *sys.argv[1:]]
    os.environ.setdefault("HVACBRIDGE_PYTHON", sys.executable)
    if sys.platform != "win32":
        os.execv(command[0], command)
    # Ctrl-C reaches the program too, which then finishes its record.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command))


if __name__ == "__main__":
    main()
