import gc

import gymnasium
import numpy as np
import pytest
from conftest import HEATED, SHORT
from gymnasium.utils.env_checker import check_env

import hvacbridge

NAMES = ["hvacbridge/Building-v0", "hvacbridge/Trigger-v0"]
HOURLY = {**SHORT, "run.step_s": 3600}


def play(env, action, **how):
    observations, rewards, truncated = [env.reset(**how)[0]], [], False
    while not truncated:
        observation, reward, terminated, truncated, info = env.step(action)
        assert observation in env.observation_space and not terminated
        observations.append(observation)
        rewards.append(reward)
    return np.array(observations), np.array(rewards), info


@pytest.mark.parametrize("name", NAMES)
def test_check_env_has_no_warning(name):
    # pyproject.toml makes every warning an error.
    with gymnasium.make(name, scenario="fresno-july") as env:
        check_env(env.unwrapped)


def test_an_episode_is_the_run_of_its_seed():
    with gymnasium.make(NAMES[0], settings=HEATED, inputs={"temp_c": (-30, 70)}, records="episodes") as env:
        assert env.unwrapped.actuators == [("a, b", "flow_kg_s"), ("a, b", "heat_w"), ("a, b", "cool_w"), ("Küche", "heat_w")]
        observations, rewards, info = play(env, np.array([0, 0.25, 0.5, 2], np.float32), seed=7)
        with pytest.raises(gymnasium.error.ResetNeeded):
            env.step(env.action_space.sample())
    record = hvacbridge.run(settings=HEATED, seed=7, controller=lambda request: hvacbridge.Command(0, [750, 2000], 250))
    trace = record.trace
    assert hvacbridge.Record(info["record"]).trace.equals(trace) and info["summary"]["heating_kwh"] == record.summary["heating_kwh"]
    assert np.allclose(20 + 50 * observations, trace.filter(like="temp_measured"), atol=1e-4)

    temps, levels = trace.filter(like="temp_measured").to_numpy(), trace.filter(like="co2_measured").to_numpy()
    low = np.column_stack([trace["a, b_min_temp_c"], np.full(len(trace), 22)])
    outside = (low - temps).clip(0) + (temps - (47 - low)).clip(0) + (levels - 800).clip(0) / 100
    assert outside.max() > 0 and np.allclose(rewards, -outside.mean(axis=1)[1:] - 0.1 * 1.75 / 2)


def test_seeds_repeat_a_series_of_episodes():
    with gymnasium.make(NAMES[0], settings=HOURLY) as env:
        action = np.full(4, 0.2, np.float32)
        first, second, again, second_again = (play(env, action, seed=seed)[0] for seed in (3, None, 3, None))
        assert np.array_equal(first, again) and np.array_equal(second, second_again) and not np.array_equal(first, second)
        assert len(first) == 24 and len(play(env, action, options={"run.days": 2})[0]) == 48


def test_the_trigger_sends_on_ciphertext():
    with gymnasium.make(NAMES[1], settings=SHORT) as env:
        silent, talking = play(env, 0, seed=1), play(env, 1, seed=1)
    assert silent[2]["summary"]["communication_rate_pct"] == 100 / 288 and silent[0][-1, -1] == 1
    summary = talking[2]["summary"]
    assert summary["communication_rate_pct"] == 100 and 0 < summary["max_encryption_error"] < 1e-4
    assert summary["thermal_discomfort_kh"] < silent[2]["summary"]["thermal_discomfort_kh"]


@pytest.mark.parametrize("mode", ["sync", "async"])
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_vector_environments_reset_themselves(mode):
    envs = gymnasium.make_vec(NAMES[0], 2, mode, settings=HOURLY)
    try:
        observations, _ = envs.reset(seed=5)
        assert not np.array_equal(*observations)
        ends = [step for step in range(50) if envs.step(np.full((2, 4), 0.2, np.float32))[3].all()]
        assert ends == [22, 46]
    finally:
        envs.close()


def test_a_wrong_action_changes_nothing():
    with gymnasium.make(NAMES[0], settings=SHORT).unwrapped as env:
        env.reset()
        for action in [0.1], [np.nan] * 4:
            with pytest.raises(ValueError, match="4 numbers"):
                env.step(action)
        assert env.step([0.1] * 4)[4]["step"] == 1


def test_a_dropped_environment_ends_its_process():
    env = gymnasium.make(NAMES[0], settings=SHORT)
    env.reset()
    session = env.unwrapped._session
    del env
    gc.collect()
    with pytest.raises(hvacbridge.BridgeError, match="interrupted"):
        session.program.wait()
    session.close()


def test_a_vector_environment_keeps_the_fractions_of_a_score_that_is_0_in_the_first():
    vector = gymnasium.make_vec(NAMES[0], 2, "sync", settings=HOURLY)
    vector.reset(seed=1)
    action, info = np.stack([vector.single_action_space.low, vector.single_action_space.high]), {}
    while "summary" not in info:
        info = vector.step(action)[-1]
    vector.close()
    first, second = info["summary"]["cooling_kwh"]
    assert first == 0 and second % 1 > 0
