"""A stand-in for TRNSYS: it calls the Type 3157 script as that component is documented to.

It takes the script's name and the counts of inputs and outputs from the generated cards, and
exits with status 3 where TRNSYS would stop: when the script is not found, or raises.
"""

import argparse
import importlib
import math
import os
import re
import sys
import time
from pathlib import Path

import buildings

UNSET = -9999.0


class Array:
    """Like the numpy arrays of Type 3157, it is no list: JSON refuses it and its size is fixed."""

    __slots__ = ("values",)

    def __init__(self, size):
        self.values = [0.0] * size

    def __len__(self):
        return len(self.values)

    def __iter__(self):
        return iter(self.values)

    def __setitem__(self, index, value):
        self.values[index.__index__()] = float(value)


class Host:
    def __init__(self, options):
        self.options = options
        cards = (options.folder / "hvac_bridge.dck").read_text(encoding="utf-8")
        parameters = re.search(r"TYPE 3157.*\nPARAMETERS 4\n(\d+).*\n(\d+).*\n(\d+).*\n(\d+)", cards)
        self.inputs = Array(options.inputs or int(parameters[2]))
        self.outputs = Array(options.outputs or int(parameters[3]))
        self.mode = options.mode or int(parameters[4])
        script = options.folder / (options.label or re.search(r'LABELS 1\n"?([^"\n]*)', cards)[1])
        if script.suffix != ".py" or not script.is_file():
            print(f"TRNSYS stops: the label {script.name} is not the name of a Python file", file=sys.stderr)
            sys.exit(3)
        label = script.stem
        sys.path.insert(0, str(options.folder))
        self.script = importlib.import_module(label)
        self.unit = {"inputs": self.inputs, "outputs": self.outputs}
        self.data = {"another_script": {}, label: self.unit}

    def call(self, name, inputs=None):
        if inputs is not None:
            self.inputs.values = (inputs + [0.0] * len(self.inputs))[:len(self.inputs)]
        self.outputs.values = [UNSET] * len(self.outputs)
        try:
            getattr(self.script, name)(self.data)
        except Exception as error:
            print(f"TRNSYS stops in {name}: {error}", file=sys.stderr)
            sys.exit(3)
        assert name == "Initialization" or UNSET not in self.outputs.values, f"{name} left an output unset"
        assert self.unit["outputs"] is self.outputs, f"{name} replaced the array of outputs"
        return self.outputs.values

    def simulate(self, building):
        options, unit = self.options, self.unit
        step_h = options.step_h or options.control_step_s / options.substeps / 3600
        steps = building.control_steps * options.substeps + options.extra_steps
        self.call("Initialization", [math.nan] * len(self.inputs))
        unit.update({
            "time": options.start_h, "simulation time step": step_h, "current time step number": 0,
            "total number of time steps": steps + (0 if options.total_omits_step_zero else 1),
            "TRNSYS input file path": str(options.folder / "my deck.dck") + "   ",
        })
        for _ in range(options.units):
            outputs = self.call("StartTime", [])
        if options.end_of_step_zero:
            outputs = self.call("EndOfTimeStep", [])
        for step in range(1, steps + 1):
            unit["time"] += step_h  # It drifts, as a sum of 1/60 does.
            unit["current time step number"] = step
            if step == options.die_at:
                os._exit(4)
            if step == options.stop_at:
                break
            if step == options.pause_at:
                print("paused", flush=True)
                sys.stdin.readline()
            outputs = self.time_step(building, step, step_h, outputs)
        if options.last_call != "never":
            if options.last_call == "late":
                print("paused", flush=True)
                sys.stdin.readline()
            self.call("LastCallOfSimulation")

    def time_step(self, building, step, step_h, outputs):
        if self.mode == 1:
            # The deck converges with the unit in the loop, so only Iteration's outputs count.
            tried = [self.call("Iteration", [99.0 * n] * len(self.inputs)) for n in range(1 + step % self.options.iterations)]
            assert all(other == tried[0] for other in tried), "the outputs changed while the deck was converging"
            outputs = tried[0]
        inputs = building.advance(step, step_h * 3600, outputs)
        if self.mode == 2 and self.options.iterations:
            self.call("Iteration", inputs)
        return self.call("EndOfTimeStep", inputs)


def parse_options():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=lambda text: Path(text).resolve())
    parser.add_argument("--replay", help="feed the readings of this trace, and demand its flows")
    parser.add_argument("--office-days", type=int, help="simulate the office for this many days")
    parser.add_argument("--building", choices=buildings.HEATED, help="simulate this building for --days")
    parser.add_argument("--python", help="the version that the script is to take this Python for, such as 3.9")
    parser.add_argument("--last-call", choices=["prompt", "late", "never"], default="prompt")
    parser.add_argument("--temp-unit", choices=buildings.TEMP_UNITS, default="C")
    parser.add_argument("--flow-unit", choices=[*buildings.FLOW_UNITS, "1/h"], default="kg/hr")
    parser.add_argument("--label")
    parser.add_argument("--miswire", help="what is wired wrongly in the building wired")
    defaults = dict(
        mode=0, iterations=1, substeps=1, extra_steps=0, control_step_s=300, inputs=0, outputs=0, units=1, simulations=1, seed=1,
        days=365, power_factor=1.0, ideal_heating_c=-99.0, die_at=0, stop_at=0, pause_at=0, fail_sensor_at=0, start_h=0.0, step_h=0.0,
    )
    for name, default in defaults.items():
        parser.add_argument("--" + name.replace("_", "-"), type=type(default), default=default)
    for name in ("end-of-step-zero", "total-omits-step-zero", "no-co2", "co2-unconnected", "reversed"):
        parser.add_argument("--" + name, action="store_true")
    return parser.parse_args()


def main():
    options = parse_options()
    sys.dont_write_bytecode = True
    host = Host(options)
    if options.python:
        sys.version_info = (*map(int, options.python.split(".")), 0)
    for number in range(options.simulations):
        if options.replay:
            building = buildings.Replay(options)
        else:
            building = buildings.HEATED.get(options.building, buildings.Office)(options, options.seed + number)
        began = time.perf_counter()
        host.simulate(building)
        print(building.report(), f"in {time.perf_counter() - began:.2f} s", flush=True)


if __name__ == "__main__":
    main()
