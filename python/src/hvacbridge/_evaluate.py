"""Scoring an agent on the periods that it has not seen."""

from collections.abc import Callable, Iterable
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from ._answers import acting
from ._model import EncryptedPolicy
from ._periods import Period, all_days_of
from ._record import HEADLINES
from ._run import run

if TYPE_CHECKING:
    import gymnasium
    import pandas


def evaluate(agent: Any, env: "gymnasium.Env[Any, Any]", periods: Iterable[Period] | None = None, *, seed: int = 1) -> "pandas.DataFrame":
    """Runs an agent and the thermostat on each held-out period, and returns a row of scores for each run.

    agent: a function of the observation, an object with predict as in Stable-Baselines3, or an EncryptedPolicy.
    env: an environment of version 1, with its wrappers.
    periods: in place of the environment's held_out. Each is scored whole, after a warm-up, on weather without noise.
    """
    import pandas

    from ._episodes import Episodes, with_sends

    if not isinstance(core := env.unwrapped, Episodes):
        raise TypeError("evaluate needs hvacbridge/Building-v1 or hvacbridge/Trigger-v1")
    if not (chosen := core.held_out if periods is None else all_days_of(periods)):
        raise ValueError("nothing is held out; give the environment held_out=, or give periods=")
    rows = {}
    for first, last in chosen:
        keys = {"run.start": str(first - timedelta(core.warmup_days)), "run.days": (last - first).days + 1, "run.seed": seed, "weather.noise_k": 0}
        settings = {**core.settings, **keys}
        if isinstance(agent, EncryptedPolicy):
            ours = with_sends(run(core.scenario, controller=agent, settings=settings, record=False).summary)
        else:
            ours = _play(acting(agent), env, keys)
        theirs = with_sends(run(core.scenario, controller="thermostat", settings=settings, record=False).summary)
        for name, summary in ("agent", ours), ("thermostat", theirs):
            weighted = {"weighted": -sum(weight * summary.get(score, 0) for score, weight in core.weights.items())} if core.weights else {}
            rows[f"{first} to {last}", name] = {**weighted, **{score: summary[score] for score in HEADLINES if score in summary}}
    return pandas.DataFrame(list(rows.values()), pandas.MultiIndex.from_tuples(list(rows), names=["period", "controller"]))


def _play(act: Callable[[Any], Any], env: "gymnasium.Env[Any, Any]", keys: dict[str, Any]) -> dict[str, float]:
    observation, _ = env.reset(options=keys)
    while True:
        observation, _, _, _, info = env.step(act(observation))
        # A wrapper's time limit does not end a period. Only a run's own summary has this score.
        if "communication_rate_pct" in info["summary"]:
            return dict(info["summary"])
