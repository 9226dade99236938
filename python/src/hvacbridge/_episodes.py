"""What the environments of version 1 share. Each episode is one run of the program."""

import json
import os
import shutil
from collections.abc import Callable, Iterable, Mapping
from datetime import date, timedelta
from typing import Any

import gymnasium
import numpy as np
from gymnasium.envs.registration import EnvSpec
from numpy.typing import NDArray

from ._inputs import Inputs, Range, Scale
from ._periods import Period, all_days_of, starts
from ._program import PathLike, set_flags
from ._record import scores, warn_of_commands
from ._running import Action, Observation, Running, new_folder

Info = dict[str, Any]
Reward = str | Mapping[str, float] | Callable[[Info], float] | None

# The scores that grow step by step, so that a reward can weigh them.
SUMS = ("thermal_discomfort_kh", "co2_discomfort_ppmh", "heating_kwh", "cooling_kwh", "electricity_kwh", "fuel_kwh", "cost", "sends")
DISCOMFORT = {"thermal_discomfort_kh": 1.0, "co2_discomfort_ppmh": 0.01}
_RANGES: dict[str, Range | None] = {"band_position": (-8, 8), "elapsed_s": (0, 12 * 3600), "moved_k": (-2, 2), "moved_ppm": (-400, 400)}


def with_sends(summary: dict[str, Any]) -> dict[str, float]:
    """Returns a summary's numbers, and the count of sends."""
    return {**scores(summary), "sends": round(summary["communication_rate_pct"] * summary["steps"] / 100)}


class Episodes(Running[Action]):
    """A subclass gives the keys that make it external, its outputs, and the numbers of an action."""

    _flags: tuple[str, ...] = ()
    _own_keys: Mapping[str, Any]
    _outputs: list[str]

    def __init__(
        self, scenario: PathLike, inputs: Inputs, *, settings: Mapping[str, Any] | None = None, weather: PathLike | None = None,
        zones: str = "each", scaled: bool = True, reward: Reward = None, period: Period | None = None, held_out: Iterable[Period] = (),
        weather_noise_k: float | None = None, records: PathLike | None = None, render_mode: str | None = None,
    ) -> None:
        super().__init__(render_mode)
        if zones not in ("each", "together"):
            raise ValueError(f'zones is {zones!r}, and must be "each" or "together"')
        stated = {"weather.file": weather, "weather.noise_k": weather_noise_k}
        self.scenario = os.fspath(scenario)
        self.settings = {**(settings or {}), **{key: value for key, value in stated.items() if value is not None}}
        self.held_out = all_days_of(held_out)
        self._records, self._together, self._scaled = records, zones == "together", scaled
        self._unused_folder: str | None = None
        self._seeded = False
        if not isinstance(inputs, (str, Mapping)):
            inputs = list(inputs)
        self._names = [inputs] if isinstance(inputs, str) else list(dict.fromkeys(inputs))
        # The spaces depend on the zones, which only the program can tell.
        first = self._begin({}, "--no-record", skip_warmup=False)
        self.close()
        self.zones, self.step_s, self._ask = self._zones, float(first["step_s"]), first["ask"]
        self.warmup_days = round(first["warmup_steps"] * self.step_s / 86400)
        self.episode_steps: int = first["steps"] - max(first["warmup_steps"], first["step"])
        self._lay_out(inputs, first)
        self._choose_reward(reward, first)
        days, begin = round(first["steps"] * self.step_s / 86400), date.fromisoformat(first["start"])
        self._starts = starts(period or (begin, begin + timedelta(days - 1)), self.held_out, days)

    def _lay_out(self, inputs: Inputs, first: dict[str, Any]) -> None:
        more = {**_RANGES, **dict.fromkeys(first.get("observe", []))}
        self._scale = Scale(inputs if self._scaled else dict.fromkeys(self._names, (0, 1)), more)
        counts = [1 if shared else len(self.zones) for shared in first["shared"]]
        self._end, self._totals = 1 + sum(counts), first["totals"]
        self._edges = np.cumsum([0, *counts[:-1]])
        self.observation_names: list[str] = []
        for name, shared in zip(self._names, first["shared"]):
            self.observation_names += [name] if shared or self._together else [f"{zone}.{name}" for zone in self.zones.names]
        self._by_entry = self._scale if self._together else self._scale.repeated(counts)
        bound = 1 if self._scaled else 1e12
        self.observation_space = gymnasium.spaces.Box(-bound, bound, (len(self.observation_names),), np.float32)
        for name, edge in zip(self._names, self._edges):
            if name.startswith(("price_per_kwh", "sun_w_m2", "humidity_pct", "outdoor_c")) and first["values"][1 + edge] is None:
                raise ValueError(f"this scenario gives no {name}" + "; set tariff.file" * name.startswith("price"))

    def _choose_reward(self, reward: Reward, first: dict[str, Any]) -> None:
        self._own_reward = reward if callable(reward) else None
        if isinstance(reward, Mapping):
            self.weights = {name: float(weight) for name, weight in reward.items()}
        elif reward == "cost":
            self.weights = {**DISCOMFORT, "cost": 1.0}
        elif self._own_reward is not None:
            self.weights = {}
        elif reward is not None:
            raise ValueError(f'the reward is {reward!r}, and must be "cost", a dict of weights, or a function of info')
        else:
            self.weights = self._usual_weights(self.zones.take_setpoints or first.get("price_per_kwh") is not None)
        if unknown := self.weights.keys() - set(SUMS):
            raise ValueError(f"the reward cannot weigh {', '.join(unknown)}; the scores are {', '.join(SUMS)}")
        if "cost" in self.weights and first.get("price_per_kwh") is None:
            raise ValueError('a reward of cost needs a tariff, such as settings={"tariff.file": "builtin:fresno"}')

    def _begin(self, keys: Mapping[str, Any], record_flag: str, skip_warmup: bool = True) -> dict[str, Any]:
        flags = [record_flag, *self._flags, *set_flags({**self.settings, **self._own_keys, **keys})]
        request = self._launch(self.scenario, flags, inputs=self._names, outputs=self._outputs, skip_warmup=skip_warmup)
        self._zones = request.zones
        return request.message

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Observation, Info]:
        """Starts a run, and leaves its warm-up to a thermostat.

        A seed is its run.seed, and seeds those that follow. options are scenario keys for this run alone.
        """
        if seed is None and not self._seeded:
            seed = self.settings.get("run.seed")
        self._seeded = True
        super().reset(seed=seed)
        self.close()
        keys: dict[str, Any] = {"run.seed": seed if seed is not None and seed < 2 ** 63 else int(self.np_random.integers(2 ** 31))}
        keys["run.start"] = self._starts[self.np_random.integers(len(self._starts))].isoformat()
        if "boptest.period" in (options or {}):
            del keys["run.start"]  # The period sets it.
        self._unused_folder = None if self._records is None else new_folder(self._records)
        first = self._begin({**keys, **(options or {})}, "--no-record" if self._unused_folder is None else f"--out={self._unused_folder}")
        if self._zones.names != self.zones.names or first["step_s"] != self.step_s:
            self.close()
            raise ValueError("options cannot change the zones or the step")
        self._step, self._summary = 0, dict.fromkeys(SUMS, 0.0)
        self._time, self._stride = np.datetime64(first["time"], "s"), np.timedelta64(round(self.step_s), "s")
        self._values, self._run_steps = first["values"], first["steps"]
        return self._observe(), {"step": 0, "time": str(self._time)}

    def step(self, action: Action) -> tuple[Observation, float, bool, bool, Info]:
        if (session := self._session) is None:
            raise gymnasium.error.ResetNeeded("the episode has ended or not begun; call reset")
        numbers, before, run_step = self._numbers(action), self._summary, self._values[0]
        self._unused_folder = None
        info: Info = {}
        try:
            values = session.answer_list(numbers)
            if values is None:
                warn_of_commands(whole := json.loads(session.program.wait()), self._warned)
                summary = with_sends(whole)
                if session.program.folder is not None:
                    info["record"] = str(session.program.folder)
                self.close()
            else:
                self._values = values
                summary = scores(dict(zip(self._totals, values[self._end:])))
        except BaseException:
            self.close()
            raise
        self._step += 1
        # The agent is not asked at a step whose send is lost, nor while an answer is under way.
        info["control_steps"] = passed = (self._run_steps if values is None else values[0]) - run_step
        self._time += passed * self._stride
        self._summary = summary
        for name in SUMS:
            info[name] = summary.get(name, 0.0) - before.get(name, 0.0)
        info["terms"] = terms = {name: -weight * info[name] for name, weight in self.weights.items()}
        info["step"], info["time"], info["summary"] = self._step, str(self._time), summary.copy()
        observation = self._observe()
        if self._own_reward is None:
            return observation, float(sum(terms.values())), False, values is None, info
        info["inputs"] = dict(zip(self.observation_names, self._raw().tolist()))
        reward = float(self._own_reward(info))
        info["terms"] = {"own": reward}
        return observation, reward, False, values is None, info

    def close(self) -> None:
        super().close()
        if self._unused_folder is not None:
            shutil.rmtree(self._unused_folder, ignore_errors=True)
            self._unused_folder = None

    @property
    def spec(self) -> EnvSpec | None:
        """Wrappers read the episode's length here."""
        spec: EnvSpec | None = vars(self).get("spec")
        return spec

    @spec.setter
    def spec(self, spec: EnvSpec | None) -> None:
        if spec is not None and spec.max_episode_steps is None:
            spec.max_episode_steps = self.episode_steps
        vars(self)["spec"] = spec

    def _raw(self) -> NDArray[np.float64]:
        values = np.array(self._values[1:self._end], dtype=float)
        if not self._together:
            return values
        known = values == values
        with np.errstate(invalid="ignore"):
            means: NDArray[np.float64] = np.add.reduceat(np.where(known, values, 0), self._edges) / np.add.reduceat(known, self._edges, dtype=int)
        return means

    def _observe(self) -> Observation:
        values = self._raw()
        return (self._by_entry.scaled(values) if self._scaled else np.nan_to_num(values)).astype(np.float32)

    def _usual_weights(self, metered: bool) -> dict[str, float]:
        raise NotImplementedError

    def _numbers(self, action: Action) -> list[float]:
        raise NotImplementedError
