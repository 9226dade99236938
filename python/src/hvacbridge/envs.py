"""The Gymnasium environments of version 0, which stay as they are. Each episode is one run of the program."""

import json
import os
from collections.abc import Callable, Mapping
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

from ._inputs import Inputs, Scale
from ._messages import ACTUATORS, Request, send_members
from ._program import PathLike, set_flags
from ._record import scores
from ._running import Action, Observation, Running, new_folder

Reward = Callable[[Request], float]


def discomfort(request: Request) -> float:
    """Returns how far the mean zone's readings are out of range: in K, with 100 ppm counting as 1 K."""
    told, total = request.message, 0.0
    for temp, low, high, co2 in zip(told["temp_c"], told["min_temp_c"], told["max_temp_c"], told["co2_excess_ppm"]):
        total += max(0, low - temp, temp - high) + max(0, co2) / 100
    return total / len(request.zones)


class _Run(Running[Action]):
    """What both environments share. `request` is the latest one, in physical units."""

    def __init__(
        self, scenario: PathLike, keys: Mapping[str, Any], inputs: Inputs, reward: Reward | None, weather: PathLike | None,
        records: PathLike | None, render_mode: str | None,
    ) -> None:
        super().__init__(render_mode)
        self._scenario, self._keys, self._records = os.fspath(scenario), dict(keys), records
        if weather is not None:
            self._keys["weather.file"] = weather
        self._scale, self._reward = Scale(inputs), reward
        # The spaces depend on the zones, which only the program can tell.
        self._begin(self._keys, "--no-record")
        self.close()
        self.zones = self.request.zones
        self.inputs = self._scale.names
        self.observation_space = gymnasium.spaces.Box(-1, 1, self._observe().shape, np.float32)

    def _begin(self, keys: Mapping[str, Any], record_flag: str) -> None:
        self.request = self._launch(self._scenario, [record_flag, *self._flags(), *set_flags(keys)])

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Observation, dict[str, Any]]:
        """Starts a run. A seed is its run.seed, and seeds those that follow. options are scenario keys for this run alone."""
        super().reset(seed=seed)
        self.close()
        run_seed = seed if seed is not None and seed < 2 ** 63 else int(self.np_random.integers(2 ** 31))
        self._begin({**self._keys, "run.seed": run_seed, **(options or {})}, self._record_flag())
        if self.request.zones.names != self.zones.names:
            self.close()
            raise ValueError("options cannot change the zones, since the spaces depend on them")
        return self._observe(), {"step": self.request.step}

    def _record_flag(self) -> str:
        return "--no-record" if self._records is None else f"--out={new_folder(self._records)}"

    def step(self, action: Action) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        if (session := self._session) is None:
            raise gymnasium.error.ResetNeeded("the episode has ended or not begun; call reset")
        members, before = self._members(action), self.request.step
        try:
            request = session.answer(members)
            self.request = request or self.request
            info: dict[str, Any] = {"step": self.request.step}
            # On a network the agent is not asked at every control step, and each must still count.
            passed = max((session.steps - 1 if request is None else request.step) - before, 1)
            # The last request is the final observation. The run's last step repeats the action.
            if truncated := request is None or request.step >= session.steps - 1:
                while request is not None:
                    request = session.answer(members)
                info["summary"] = scores(json.loads(session.program.wait()))
                if session.program.folder is not None:
                    info["record"] = str(session.program.folder)
                self.close()
        except BaseException:
            self.close()
            raise
        reward = -passed * discomfort(self.request) - self._cost(members, passed) if self._reward is None else passed * self._reward(self.request)
        return self._observe(), float(reward), False, truncated, info

    def _observe(self) -> Observation:
        return self._scale.scaled(self.request.table(self._scale.names)).astype(np.float32).ravel()

    def _flags(self) -> list[str]:
        return []

    def _members(self, action: Action) -> dict[str, Any]:
        raise NotImplementedError

    def _cost(self, members: dict[str, Any], steps: int) -> float:
        raise NotImplementedError


class BuildingEnv(_Run[NDArray[np.float32]]):
    """The action is the command: a share from 0 to 1 for each entry of `actuators`.

    The observation holds each zone's inputs in turn, scaled to ±1. The reward is minus the
    discomfort and minus effort_cost times the shares of the mean zone, or else reward(request).
    """

    def __init__(
        self, scenario: PathLike = "fresno-july", *, settings: Mapping[str, Any] | None = None, weather: PathLike | None = None,
        inputs: Inputs = ("band_position", "co2_excess_ppm", "outdoor_c", "hour"), effort_cost: float = 0.1, reward: Reward | None = None,
        records: PathLike | None = None, render_mode: str | None = None,
    ) -> None:
        keys = {**(settings or {}), "controller.kind": "external", "trigger.kind": "always", "cloud.url": ""}
        super().__init__(scenario, keys, inputs, reward, weather, records, render_mode)
        self._effort_cost = effort_cost
        self._present = self._limits_of(self.request) > 0
        self.actuators = [(zone, name) for zone, row in zip(self.zones.names, self._present) for name, present in zip(ACTUATORS, row) if present]
        self.action_space = gymnasium.spaces.Box(0, 1, (len(self.actuators),), np.float32)

    @staticmethod
    def _limits_of(request: Request) -> NDArray[np.float64]:
        return np.column_stack([getattr(request.zones, limit) for limit in ACTUATORS.values()])

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Observation, dict[str, Any]]:
        first = super().reset(seed=seed, options=options)
        self._limits = self._limits_of(self.request)  # EnergyPlus sizes them for the weather, which options may change.
        return first

    def _members(self, action: NDArray[np.float32]) -> dict[str, Any]:
        shares, given = np.zeros(self._present.shape), np.asarray(action, dtype=float)
        if given.shape != self.action_space.shape or np.isnan(given).any():
            raise ValueError(f"the action is {action!r}, and must be {len(self.actuators)} numbers from 0 to 1")
        shares[self._present] = np.minimum(np.maximum(given, 0), 1)
        self._effort = float(shares.sum()) / len(shares)
        return dict(zip(ACTUATORS, (shares * self._limits).T.tolist()))

    def _cost(self, members: dict[str, Any], steps: int) -> float:
        return steps * self._effort_cost * self._effort


class TriggerEnv(_Run[np.int64]):
    """The action is 1 to send and 0 to hold. The scenario's controller answers each send, on ciphertext.

    The observation holds each zone's inputs in turn, then how far each zone's temperature and
    CO2 have moved since the last send, then the time since it, all scaled to ±1. The reward is
    minus the discomfort and minus send_cost for a send, or else reward(request).
    """

    # What scales to 1: a move in K and in ppm, and a silence in seconds.
    _MOVES, _SILENCE = np.array([2.0, 400.0]), 12 * 3600

    def __init__(
        self, scenario: PathLike = "fresno-july", *, settings: Mapping[str, Any] | None = None, weather: PathLike | None = None,
        inputs: Inputs = ("band_position", "co2_excess_ppm"), send_cost: float = 0.05, reward: Reward | None = None,
        records: PathLike | None = None, render_mode: str | None = None,
    ) -> None:
        super().__init__(scenario, {**(settings or {}), "trigger.kind": "external"}, inputs, reward, weather, records, render_mode)
        if self.request.message["ask"] != "send":
            raise ValueError("the scenario's controller is external; Trigger-v0 needs a built-in one")
        self._send_cost = send_cost
        self.action_space = gymnasium.spaces.Discrete(2)

    def _flags(self) -> list[str]:
        # Gymnasium asks that a seed repeats an episode, and fresh encryption noise could round a command the other way.
        return ["--reproducible"]

    def _observe(self) -> Observation:
        request = self.request
        readings = request.table(["temp_c", "co2_ppm", "sent_temp_c", "sent_co2_ppm"])
        moves = (readings[:, :2] - readings[:, 2:]) / self._MOVES
        parts = [super()._observe(), moves.ravel(), np.array([request.elapsed_s / self._SILENCE])]
        observation: Observation = np.concatenate(parts, dtype=np.float32).clip(-1, 1)
        return observation

    def _members(self, action: np.int64) -> dict[str, Any]:
        return send_members(action)

    def _cost(self, members: dict[str, Any], steps: int) -> float:
        return self._send_cost if members["send"] else 0
