"""The Gymnasium environments of version 1. docs/python.md lists their arguments."""

from collections.abc import Mapping
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

from ._actions import ActionMap, Actions, ranges_of
from ._answers import Policy, PolicyError, acting
from ._episodes import DISCOMFORT, Episodes, Info
from ._inputs import Inputs, Range
from ._messages import ACTUATORS, INSETS, SETPOINTS, send_members
from ._program import PathLike
from ._running import Observation


class BuildingEnv(Episodes[NDArray[np.float32]]):
    """The action is the command, with a number from -1 to 1 for each of `action_names`."""

    def __init__(
        self, scenario: PathLike = "fresno-july", *, inputs: Inputs = ("soft_band_position", "co2_excess_ppm", "outdoor_c", "hour"),
        actions: Actions | None = None, **others: Any,
    ) -> None:
        self._ranges = {} if actions is None else ranges_of(actions)
        self._own_keys = {"controller.kind": "external", "trigger.kind": "always", "cloud.url": ""}
        self._outputs = list(self._ranges)
        for drives, names in {"actuators": ACTUATORS, "setpoints": (*SETPOINTS, *INSETS)}.items():
            if not self._ranges.keys().isdisjoint(names):
                others["settings"] = {**(others.get("settings") or {}), "controller.drives": drives}
        super().__init__(scenario, inputs, **others)
        self._ranges = self._ranges or ranges_of("setpoints" if self.zones.take_setpoints else "actuators")
        self._outputs = list(self._ranges)
        self._map = ActionMap(self._ranges, self.zones, self._together)
        self.action_names = self._map.names
        self.action_space = gymnasium.spaces.Box(-1, 1, (len(self.action_names),), np.float32)

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Observation, Info]:
        first = super().reset(seed=seed, options=options)
        self._map = ActionMap(self._ranges, self._zones, self._together)  # EnergyPlus sizes the limits for the weather.
        if self._map.names != self.action_names:
            self.close()
            raise ValueError("options cannot change which actuators there are")
        return first

    def _usual_weights(self, metered: bool) -> dict[str, float]:
        return {**DISCOMFORT, **({"electricity_kwh": 0.1, "fuel_kwh": 0.03} if metered else {"heating_kwh": 0.03, "cooling_kwh": 0.03})}

    def _numbers(self, action: NDArray[np.float32]) -> list[float]:
        return self._map.numbers(np.asarray(action, dtype=float))


class TriggerEnv(Episodes[np.int64]):
    """The action is 1 to send and 0 to hold. The scenario's controller answers each send, on ciphertext."""

    # Gymnasium asks that a seed repeats an episode, and fresh encryption noise could round a command the other way.
    _flags = ("--reproducible",)
    _own_keys = {"trigger.kind": "external"}
    _outputs = ["send"]

    def __init__(
        self, scenario: PathLike = "fresno-july", *,
        inputs: Inputs = ("soft_band_position", "co2_excess_ppm", "moved_k", "moved_ppm", "elapsed_s"), **others: Any,
    ) -> None:
        super().__init__(scenario, inputs, **others)
        if self._ask != "send":
            raise ValueError("the scenario's controller is external; Trigger-v1 needs a built-in one")
        self.action_names = ["send"]
        self.action_space = gymnasium.spaces.Discrete(2)

    def _usual_weights(self, metered: bool) -> dict[str, float]:
        return {**DISCOMFORT, "sends": 0.005}

    def _numbers(self, action: np.int64) -> list[float]:
        return [float(send_members(action)["send"])]


def zone_policy(agent: Any, wrapped: gymnasium.Env[Any, Any]) -> tuple[Policy, Mapping[str, Range]]:
    """Returns an environment's agent as a per-zone policy, and that policy's inputs."""
    if not isinstance(env := wrapped.unwrapped, BuildingEnv):
        raise PolicyError("only an agent of hvacbridge/Building-v1 can be encrypted")
    while isinstance(wrapped, gymnasium.Wrapper):
        same_spaces = (wrapped.observation_space, wrapped.action_space) == (env.observation_space, env.action_space)
        if isinstance(wrapped, (gymnasium.ObservationWrapper, gymnasium.ActionWrapper)) or not same_spaces:
            raise PolicyError(f"{type(wrapped).__name__} changes what the agent sees or does; put that into the agent, and give env.unwrapped")
        wrapped = wrapped.env
    if len(env.zones) > 1 and not env._together or not env._scaled:
        raise PolicyError('the agent must see one zone, scaled: make the environment with zones="together", or on a building of one zone')
    if acted := env._ranges.keys() - {*ACTUATORS, *SETPOINTS, *INSETS}:
        raise PolicyError(f"an encrypted policy answers for zones, and cannot act on {', '.join(acted)}")
    act, scale, ranges = acting(agent), env._scale, env._ranges
    names = [name.rpartition(".")[2] for name in env.action_names]

    def policy(*inputs: float) -> dict[str, float]:
        action = np.ravel(act(scale.scaled(np.array(inputs)).astype(np.float32)))
        if len(action) != len(names):
            raise PolicyError(f"the agent gave {len(action)} numbers for the actions {', '.join(names)}")
        return {name[:len("heat")] if name in ACTUATORS else name: np.interp(value, (-1, 1), ranges[name]) for name, value in zip(names, action)}

    return policy, dict(zip(scale.names, zip(scale.low.tolist(), scale.high.tolist())))
