"""The process that the program starts for controller.python or trigger.python.

Its arguments are the file, the name in it, and the methods that are asked for: control, send or both.
"""

import functools
import importlib.util
import json
import os
import random
import signal
import sys
import traceback
from pathlib import Path
from typing import Any

import numpy as np

from ._reads import Reads
from ._run import Answerer, answerer, converse
from ._session import Conversation


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The program ends the run, and then us.
    report_file = os.environ.pop("HVACBRIDGE_REPORT")
    reads, report = Reads(), {}
    try:
        _serve(Path(sys.argv[1]), sys.argv[2], sys.argv[3:])
    except BaseException as error:
        report["traceback"] = _traceback(error)
    text = json.dumps({**report, **reads.stop()})
    with open(report_file, "w", encoding="utf-8") as file:
        file.write(text)
    sys.exit(1 if report else 0)


def _serve(file: Path, name: str, methods: list[str]) -> None:
    conversation = Conversation(os.environ.pop("HVACBRIDGE_EXTERNAL_TOKEN"))
    port = int(os.environ.pop("HVACBRIDGE_EXTERNAL_URL").rpartition(":")[2])
    parameters, seed = json.loads(os.environ["HVACBRIDGE_PARAMETERS"]), int(os.environ["HVACBRIDGE_SEED"])
    random.seed(seed)
    np.random.seed(seed % 2**32)
    part = _load(file, name)
    if isinstance(part, type):
        part, parameters = part(**parameters), {}
    if len(methods) > 1 and not all(hasattr(part, method) for method in methods):
        raise TypeError(f"{name} is both the controller and the trigger, so it must be a class with the methods control and send")
    functions: dict[str, Answerer] = {}
    for method in methods:
        if (function := answerer(part, method)) is None:
            raise TypeError(f"{name} is {part!r}, and must be a function or a class")
        functions[method] = functools.partial(function, **parameters)
    try:
        converse(conversation, conversation.connect(port), functions.get("control"), functions.get("send"), [part])
    finally:
        conversation.hang_up()


def _load(file: Path, name: str) -> Any:
    """Imports the file as a script in its folder would be, but not as __main__."""
    os.chdir(file.parent)
    sys.path.insert(0, str(file.parent))
    # Python tells stale bytecode by the second, which a quick edit would get past.
    sys.dont_write_bytecode = True
    root, dotted = file.parent, file.stem
    while (root / "__init__.py").exists() and root != root.parent:
        root, dotted = root.parent, f"{root.name}.{dotted}"
    if root != file.parent:  # The file is part of a package, and may import from that.
        sys.path.insert(1, str(root))
    spec = importlib.util.spec_from_file_location(dotted, file)
    assert spec is not None
    module = importlib.util.module_from_spec(spec)
    sys.modules.setdefault(dotted, module)
    exec(compile(file.read_bytes(), file, "exec"), vars(module))
    if not hasattr(module, name):
        own = [key for key, value in vars(module).items() if getattr(value, "__module__", None) == dotted]
        raise AttributeError(f"{file.name} has no {name}; it defines {', '.join(own) or 'no function or class'}")
    return getattr(module, name)


def _traceback(error: BaseException) -> str:
    """Starts at the user's own code."""
    frames = error.__traceback__
    while frames is not None and Path(frames.tb_frame.f_code.co_filename).parent == Path(__file__).parent:
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames)).rstrip()
