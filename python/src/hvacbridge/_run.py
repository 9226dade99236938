"""Running a scenario, with the user's controller and trigger."""

import contextlib
import json
import os
from collections.abc import Callable, Mapping
from typing import Any, Protocol

from ._messages import Request, command_members, send_members
from ._model import EncryptedPolicy
from ._program import BridgeError, PathLike, Program, set_flags
from ._record import Record, Unrecorded, warn_of_commands
from ._session import Conversation, Session

Answerer = Callable[[Request], Any]


class Controller(Protocol):
    """An object may serve in place of a function. It may also have reset(zones), which is called first."""

    def control(self, request: Request, /) -> Any: ...


class Trigger(Protocol):
    """Like Controller, for the decision to send."""

    def send(self, request: Request, /) -> Any: ...


def run(
    scenario: PathLike = "fresno-july",
    *,
    controller: Callable[[Request], Any] | Controller | EncryptedPolicy | str | None = None,
    trigger: Callable[[Request], Any] | Trigger | str | None = None,
    settings: Mapping[str, Any] | None = None,
    seed: int | None = None,
    weather: PathLike | None = None,
    model: PathLike | None = None,
    out: PathLike | None = None,
    label: str | None = None,
    record: bool = True,
    listen: str | None = None,
    live: bool = False,
    reproducible: bool = False,
    verbose: bool = False,
) -> Record:
    """Runs one simulation and returns its record.

    scenario: a built-in name, a TOML file or an EnergyPlus model.
    controller: takes a Request and returns a Command, or the flows alone. A text names a built-in kind.
    trigger: takes a Request and returns whether to send. A text names a built-in kind.
        The default is "always" beside a controller of your own, and else the scenario's.
    settings: scenario keys to change, such as {"run.days": 7}.
    label: names the run in a comparison.
    record: False leaves nothing on disk, and the result has only its summary.
    listen: waits at this URL for a simulator, such as a TRNSYS deck, to be the building.
    The others are the flags of bridge run. verbose shows its progress.

    An exception from your code is raised as it is, with the incomplete record as its `record`.
    """
    keys: dict[str, Any] = {}
    if out is not None and not record:
        raise TypeError("out= names a record's folder; leave out record=False")
    if isinstance(controller, EncryptedPolicy):
        if model is not None:
            raise TypeError("an encrypted policy is a model; leave out model=")
        model, keys["trigger.kind"] = controller.path, "always"
        if controller.drives == "setpoints":
            keys["controller.drives"] = controller.drives
        controller = "grhdp"
    control, send = answerer(controller, "control"), answerer(trigger, "send")
    if control is not None:
        keys = {"trigger.kind": "always", "cloud.url": ""}
    keys.update(settings or {})
    for key, part, function in ("controller.kind", controller, control), ("trigger.kind", trigger, send):
        if part is not None:
            keys[key] = part if function is None else "external"
        if function is not None:  # It replaces any code that the scenario names.
            keys.update({key.replace("kind", "python"): "", key.replace("kind", "command"): []})
    stated = {"run.seed": seed, "weather.file": weather, "controller.model": model}
    keys.update({key: value for key, value in stated.items() if value is not None})

    arguments = ["run"] if listen is None else ["serve", "--once", f"--listen={listen}"]
    arguments += ["--json", "--stop-on-eof", *["--live"] * live, *["--reproducible"] * reproducible, *set_flags(keys)]
    if out is not None:
        arguments.append(f"--out={os.fspath(out)}")
    if label is not None:
        arguments.append(f"--label={label}")
    if not record:
        arguments.append("--no-record")
    arguments += ["--", os.fspath(scenario)]

    session = None if control is None and send is None else Session(arguments, verbose=verbose)
    program = Program(arguments, verbose=verbose) if session is None else session.program
    try:
        if session is not None:
            converse(session, session.start(), control, send, [controller] if controller is trigger else [controller, trigger])
        printed = program.wait()
    except BaseException as error:
        if session is not None:
            session.close(f"{type(error).__name__}: {error}")
        program.stop()
        if program.folder is not None:
            _attach_record(error, Record(program.folder))
        raise
    if session is not None:
        session.close()
    warn_of_commands(summary := json.loads(printed), set())
    if not record:
        return Unrecorded(summary, label)
    if program.folder is None:
        raise BridgeError("the program left no record")
    return Record(program.folder)


def answerer(part: Any, method: str) -> Answerer | None:
    """Returns a part's method, or the part itself if it is a function. A text names a built-in kind, and gives None."""
    if part is None or isinstance(part, str):
        return None
    function: Callable[[Request], Any] = getattr(part, method, part)
    if isinstance(part, type) or not callable(function):
        raise TypeError(f"{part!r} is neither a function nor an object with the method {method}")
    return function


def converse(session: Conversation, request: Request | None, control: Answerer | None, send: Answerer | None, parts: list[Any]) -> None:
    """Answers from the first request to the end of the run."""
    if request is None:
        return
    for part in parts:
        if hasattr(part, "reset"):
            part.reset(session.zones)
    while request is not None:
        if request.message["ask"] == "send":
            if send is None:
                raise TypeError("the scenario's trigger is external; give trigger=")
            request = session.answer(send_members(send(request)))
        else:
            if control is None:
                raise TypeError("the scenario's controller is external; give controller=")
            request = session.answer(command_members(control(request), session.zones))


def _attach_record(error: BaseException, record: Record) -> None:
    # An exception may be frozen or have its own `record`, and notes came with Python 3.11.
    with contextlib.suppress(AttributeError, TypeError):
        if getattr(error, "record", None) is None:
            setattr(error, "record", record)
        getattr(error, "add_note")(f"The run's record is {record.folder}")
