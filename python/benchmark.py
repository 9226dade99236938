"""Measures the environments: python benchmark.py [MODEL.idf WEATHER.epw [DAYS]]"""

import resource
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any

import gymnasium
import numpy as np

import hvacbridge

REPEATS = 5


def seconds(work: Callable[[], object]) -> tuple[float, float]:
    """Returns the time on the clock, and the processor time of all processes together."""
    def processor() -> float:
        return sum(sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))

    began, used = time.perf_counter(), processor()
    work()
    return time.perf_counter() - began, processor() - used


def episode(env: gymnasium.Env[Any, Any], action: Callable[[int], Any]) -> int:
    env.reset(seed=1)
    steps = 1
    while not env.step(action(steps))[3]:
        steps += 1
    return steps


def house() -> None:
    flows = np.full(4, 0.2, np.float32)
    centred = 2 * flows - 1
    actions: dict[str, Callable[[int], Any]] = {
        "Building-v1": lambda _: centred, "Building-v0": lambda _: flows, "Trigger-v1": lambda step: int(step % 12 == 0),
    }
    for name, action in actions.items():
        with gymnasium.make("hvacbridge/" + name) as env:
            steps = episode(env, action)
            clock, processor = map(statistics.median, zip(*(seconds(lambda: episode(env, action)) for _ in range(REPEATS))))
        print(f"{name}, four zones, resets included: {steps / clock:.0f} steps a second, {steps / processor:.0f} a processor second")


def energyplus(model: str, weather: str, days: str = "30") -> None:
    settings = {"run.days": int(days)}
    with gymnasium.make("hvacbridge/Building-v1", scenario=model, weather=weather, settings=settings) as env, tempfile.TemporaryDirectory() as folder:
        action = np.full(env.action_space.shape or (), -0.6, np.float32)
        pairs = [(
            seconds(lambda: episode(env, lambda _: action)),
            seconds(lambda: hvacbridge.run(model, weather=weather, settings=settings, out=f"{folder}/{i}")),
        ) for i in range(REPEATS)]
    for kind, (ours, plain) in zip(("clock", "processor"), np.median(pairs, axis=0).T):
        print(f"EnergyPlus, {kind} time: an episode {ours:.2f} s, bridge run {plain:.2f} s, ratio {ours / plain:.2f}")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        energyplus(*sys.argv[1:])
    else:
        house()
