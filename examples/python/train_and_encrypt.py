"""Trains a policy with Stable-Baselines3, encrypts it, and compares it with the built-in controller.

    pip install stable-baselines3
    python train_and_encrypt.py

With --numpy, a small random search stands in for Stable-Baselines3. It learns on one
room in June, and is judged on the four rooms of the built-in house in July.
"""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np

import hvacbridge

INPUTS = {"band_position": (-2.0, 2.0), "co2_excess_ppm": (-400.0, 200.0)}
# From an observation of the environment to its action.
Network = Callable[[Any], Any]


def reward(request: hvacbridge.Request) -> float:
    """Keeps a margin to the limits, since any step beyond one counts as a violation."""
    off_centre, stuffy = max(0, abs(request.band_position[0]) - 0.3), max(0, request.co2_excess_ppm[0] + 150) / 150
    return -float(min(off_centre + stuffy, 3) + 0.2 * request.flow_kg_s[0] / request.zones.max_flow_kg_s[0])


def make_room(days: int) -> gymnasium.Env[Any, Any]:
    room = Path(__file__).with_name("room.toml")
    return gymnasium.make("hvacbridge/Building-v0", scenario=room, settings={"run.days": days}, inputs=INPUTS, reward=reward)


def train_ppo(steps: int) -> Network:
    import torch
    from stable_baselines3 import PPO

    torch.set_num_threads(1)
    with make_room(days=7) as env:
        agent = PPO("MlpPolicy", env, gamma=0.8, learning_rate=1e-3, batch_size=256, seed=1, policy_kwargs={"net_arch": [16, 16], "log_std_init": -2})
        agent.learn(steps)
    return lambda observation: agent.predict(observation, deterministic=True)[0]


def train_numpy(tries: int = 12) -> Network:
    random = np.random.default_rng(1)

    def network(weights: Any) -> Network:
        return lambda observation: np.logaddexp(0, weights[:2] * observation + weights[2:]).sum(keepdims=True) / 4

    with make_room(days=1) as env:
        def score(weights: Any) -> float:
            (observation, _), total, ended = env.reset(seed=1), 0.0, False
            while not ended:
                observation, gained, _, ended, _ = env.step(network(weights)(observation))
                total += float(gained)
            return total

        best = max(random.normal([6, 6, -1, -1], 1, (tries, 4)), key=score)
    return network(best)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--numpy", action="store_true", help="do without Stable-Baselines3")
    parser.add_argument("--steps", type=int, default=60_000, help="steps of training")
    parser.add_argument("--days", type=int, default=30, help="days of July to judge it on")
    parser.add_argument("--out", type=Path, default=Path("runs/policy"), help="a new folder for the results")
    options = parser.parse_args()
    options.out.mkdir(parents=True)
    network = train_numpy() if options.numpy else train_ppo(options.steps)

    def policy(*inputs: float) -> Any:
        # The network learned on the environment's observation, in which each range is -1 to 1.
        return network(np.array([np.interp(value, ends, (-1, 1)) for value, ends in zip(inputs, INPUTS.values())], dtype=np.float32))

    encrypted = hvacbridge.encrypt_policy(policy, INPUTS, out=options.out / "policy.json")
    print(encrypted)
    july = {"run.days": options.days}
    print(hvacbridge.compare(
        hvacbridge.run(controller=hvacbridge.per_zone(policy, INPUTS), settings=july, out=options.out / "plaintext"),
        hvacbridge.run(controller=encrypted, settings=july, out=options.out / "encrypted"),
        hvacbridge.run(settings=july, out=options.out / "built-in"),
        out=options.out / "comparison.html",
    ))


if __name__ == "__main__":
    main()
