"""Measures the environments: python benchmark.py [ENVIRONMENT | MODEL.idf WEATHER.epw [DAYS]]"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np

import hvacbridge

REPEATS = 5
RELEASE = Path(__file__).resolve().parents[1] / "bin/release-5376e94"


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


def rate(name: str) -> float:
    """Returns the steps a second on the house's four zones, with the reset."""
    flows = np.full(4, 0.2, np.float32)
    centred = 2 * flows - 1
    actions: dict[str, Callable[[int], Any]] = {
        "Building-v1": lambda _: centred, "Building-v0": lambda _: flows, "Trigger-v1": lambda step: int(step % 12 == 0),
    }
    with gymnasium.make("hvacbridge/" + name) as env:
        steps = episode(env, actions[name])
        clock, _ = seconds(lambda: episode(env, actions[name]))
    return steps / clock


def house() -> None:
    """Takes turns with a release's package and program, so each measure has a process of its own."""
    def measure(name: str, **variables: str) -> float:
        return float(subprocess.check_output([sys.executable, __file__, name], env=os.environ | variables, stderr=subprocess.DEVNULL))

    names = ["Building-v1", "Building-v0", "Trigger-v1"]
    release = {"PYTHONPATH": str(RELEASE / "python/src"), "HVACBRIDGE_PROGRAM": str(RELEASE / "bin/bridge")}
    rates = np.array([[measure("Building-v0", **release), *map(measure, names)] for _ in range(REPEATS)])
    print(f"Building-v0 of {RELEASE.name}: {np.median(rates[:, 0]):.0f} steps a second")
    for name, ours in zip(names, rates.T[1:]):
        print(f"{name}: {np.median(ours):.0f} steps a second, {np.median(ours / rates[:, 0]):.2f} times that")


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
    if len(sys.argv) > 2:
        energyplus(*sys.argv[1:])
    elif len(sys.argv) == 2:
        print(rate(sys.argv[1]))
    else:
        house()
