"""What a per-zone policy answers, as the shares from 0 to 1 that a circuit gives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._messages import INSETS, SETPOINTS, Array

ACTUATOR_SHARES = ("flow", "heat", "cool")
Policy = Callable[..., Any]


class PolicyError(ValueError):
    """No polynomial that the circuit can take follows the policy."""


@dataclass(frozen=True)
class Answers:
    """A policy's answers at many points: a column of `values` for each of `names`."""

    names: tuple[str, ...]
    values: Array

    @property
    def are_setpoints(self) -> bool:
        return self.names != ACTUATOR_SHARES

    def shares(self) -> tuple[Array, float, float]:
        """Returns the values as shares, and what 0 and 1 stand for."""
        if not self.are_setpoints:
            return self.values, 0, 1
        low = float(self.values.min())
        high = max(float(self.values.max()), low + 1)
        return (self.values - low) / (high - low), low, high


def answers(policy: Policy, rows: Array) -> Answers:
    """Applies a policy to each row of inputs."""
    names: tuple[str, ...] = ()
    table = []
    for row in rows.tolist():
        answer = policy(*row)
        given, numbers = _parts(answer)
        if not 0 < len(numbers) <= len(given) or not np.isfinite(numbers).all() or names not in ((), given):
            raise PolicyError(
                f"at {row} the policy returned {answer!r}; it must return finite shares of the {', '.join(ACTUATOR_SHARES)}, "
                f"or always the same keys from {SETPOINTS} or from {INSETS}"
            )
        names = given
        table.append([*numbers, *[0] * (len(names) - len(numbers))])
    values = np.array(table, dtype=float)
    return Answers(names, np.clip(values, 0, 1) if names == ACTUATOR_SHARES else values)


def _parts(answer: Any) -> tuple[tuple[str, ...], Array]:
    names: tuple[str, ...] = ACTUATOR_SHARES
    if isinstance(answer, Mapping):
        if not set(answer) <= set(names):
            names = next((tuple(name for name in pair if name in answer) for pair in (SETPOINTS, INSETS) if set(answer) <= set(pair)), ())
        answer = [answer.get(name, 0) for name in names]
    return names, np.asarray(answer, dtype=float).ravel()


def acting(agent: Any) -> Callable[[Any], Any]:
    """Returns the function from an observation to the agent's action."""
    if hasattr(agent, "predict"):
        return lambda observation: agent.predict(observation, deterministic=True)[0]
    if not callable(agent):
        raise TypeError(f"{agent!r} is no agent; give a function of the observation, or an object with predict")
    function: Callable[[Any], Any] = agent
    return function
