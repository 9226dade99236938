"""What the environments of every version share: the run behind an episode."""

import os
from collections.abc import Sequence
from typing import Any, TypeVar

import gymnasium
import numpy as np
from numpy.typing import NDArray

from ._messages import Request
from ._program import BridgeError, PathLike
from ._session import Session

Action = TypeVar("Action")
Observation = NDArray[np.float32]


def new_folder(records: PathLike) -> str:
    """Makes the folder for an episode's record."""
    os.makedirs(records, exist_ok=True)
    number = len(os.listdir(records))
    while True:
        number += 1
        try:
            os.mkdir(folder := os.path.join(records, f"episode-{number}"))
            return folder
        except FileExistsError:  # Another environment shares the folder.
            continue


class Running(gymnasium.Env[Observation, Action]):
    """An environment with at most one run of the program, which ends when it is closed or dropped."""

    metadata = {"render_modes": []}

    def __init__(self, render_mode: str | None) -> None:
        if render_mode is not None:
            raise TypeError("there is no render_mode; give records=FOLDER, and each episode leaves a report")
        self._session: Session | None = None
        self._warned: set[str] = set()

    def _launch(self, scenario: str, flags: Sequence[str], **form: Any) -> Request:
        """Starts a run, and returns its first request."""
        self._session = session = Session(["run", "--json", "--stop-on-eof", *flags, "--", scenario], warned=self._warned)
        try:
            if (request := session.start(**form)) is None:
                session.program.wait()
                raise BridgeError("the run ended before its first step; with a [network], every send may have been lost")
        except BaseException:
            self.close()
            raise
        return request

    def close(self) -> None:
        session, self._session = self._session, None
        if session is not None:
            session.close("the episode was given up")

    def __del__(self) -> None:
        if (session := getattr(self, "_session", None)) is not None:
            session.program.abandon()
