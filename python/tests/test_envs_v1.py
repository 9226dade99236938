import os
from datetime import date, datetime

import gymnasium
import numpy as np
import pytest
from conftest import HEATED, missing
from gymnasium.utils.env_checker import check_env
from gymnasium.wrappers import RescaleAction, TimeAwareObservation, TimeLimit

import hvacbridge
from hvacbridge._inputs import USUAL_RANGES

BUILDING, TRIGGER = "hvacbridge/Building-v1", "hvacbridge/Trigger-v1"
DAY = {"run.days": 1, "run.warmup_days": 1, "run.step_s": 900}
PRICED = {**DAY, "tariff.file": "builtin:fresno"}


def play(env, action=None, **how):
    observation, info = env.reset(**how)
    env.action_space.seed(1)
    observations, rewards, infos, truncated = [observation], [], [info], False
    while not truncated:
        observation, reward, terminated, truncated, info = env.step(env.action_space.sample() if action is None else action)
        assert observation in env.observation_space and not terminated
        observations.append(observation)
        rewards.append(reward)
        infos.append(info)
    return np.array(observations), np.array(rewards), infos


@pytest.mark.parametrize("name", [BUILDING, TRIGGER])
@pytest.mark.parametrize("scenario", ["fresno-july", "fresno-tariff"])
def test_check_env_has_no_warning(name, scenario):
    with gymnasium.make(name, scenario=scenario, settings=DAY) as env:
        assert env.unwrapped.zones.take_setpoints == (scenario == "fresno-tariff")
        check_env(env.unwrapped)


@pytest.mark.parametrize("name, how", [
    (BUILDING, {}), (BUILDING, {"actions": "setpoints", "reward": "cost"}), (TRIGGER, {}), (TRIGGER, {"settings": {**DAY, "run.warmup_days": 0}}),
])
def test_rewards_add_up_to_the_summary(name, how):
    with gymnasium.make(name, **{"settings": PRICED, "records": "episodes", **how}) as env:
        _, rewards, infos = play(env, seed=3)
        weights = env.unwrapped.weights
        assert len(rewards) == env.unwrapped.episode_steps == env.spec.max_episode_steps
    record = hvacbridge.Record(infos[-1]["record"])
    summary = {**record.summary, "sends": record.trace.tail(96)["sent"].sum()}
    assert rewards.sum() < 0 and rewards.sum() == pytest.approx(-sum(weight * summary.get(score, 0) for score, weight in weights.items()))
    # The last step, which reads the summary, makes up for no earlier error.
    assert abs(rewards[-1]) <= 2 * np.abs(rewards[:-1]).max() and rewards.tolist() == [sum(info["terms"].values()) for info in infos[1:]]
    assert infos[-2]["time"] == record.trace.index[-1].isoformat() and record.verify()


def test_observations_have_names_and_units():
    inputs = ["temp_c", "weekday", "price_per_kwh", "price_per_kwh_in_2h", "outdoor_c_in_1h", "occupants"]
    with gymnasium.make(BUILDING, settings=PRICED, actions="setpoints", inputs=inputs, scaled=False, records="episodes") as env:
        names = env.unwrapped.observation_names
        observations, _, infos = play(env, np.array([1] * 4 + [-1] * 4, np.float32), seed=1)
        zone = env.unwrapped.zones.names[1]
    trace, seen = hvacbridge.Record(infos[-1]["record"]).trace.tail(96), dict(zip(names, observations[:-1].T))
    assert np.allclose(seen[f"{zone}.temp_c"], trace[f"{zone}_temp_measured_c"]) and (seen["weekday"] == trace.index.day_of_week).all()
    assert np.array_equal(seen[f"{zone}.occupants"], trace[f"{zone}_occupants"])
    assert seen["price_per_kwh"].std() > 0 and np.array_equal(seen["price_per_kwh_in_2h"][:-8], seen["price_per_kwh"][8:])
    assert np.allclose(seen["outdoor_c_in_1h"][:-4], trace["outdoor_c"][4:], atol=0.01)
    assert (trace[f"{zone}_heat_setpoint_c"] == 23).all() and (trace[f"{zone}_cool_setpoint_c"] == 23.5).all()


def test_the_program_knows_every_input():
    with gymnasium.make(BUILDING, settings=PRICED, inputs=set(USUAL_RANGES) - {"humidity_pct"}, scaled=False, zones="together") as env:
        assert len(env.reset()[0]) == len(USUAL_RANGES) - 1


def test_only_present_actuators_have_an_action():
    with gymnasium.make(BUILDING, settings=HEATED, records="episodes") as env:
        assert env.unwrapped.action_names == ["a, b.flow_kg_s", "a, b.heat_w", "Küche.heat_w", "a, b.cool_w"]
        trace = hvacbridge.Record(play(env, np.array([-1, -0.5, 7, 0]))[2][-1]["record"]).trace
        env.reset()
    assert trace[["a, b_flow_kg_s", "a, b_heat_w", "Küche_heat_w", "a, b_cool_w"]].drop_duplicates().values.tolist() == [[0, 750, 2000, 250]]
    assert os.listdir("episodes") == ["episode-1"]


def test_energy_counts_where_nothing_is_metered():
    with gymnasium.make(BUILDING, settings=DAY) as env:
        assert sum(info["terms"]["cooling_kwh"] for info in play(env)[2][1:]) < -1


def test_time_wrappers_keep_the_scores():
    with TimeAwareObservation(gymnasium.make(BUILDING, settings=DAY)) as env:
        assert play(env)[0][-1, -1] == 96
    with TimeLimit(gymnasium.make(BUILDING, settings=DAY, reward=lambda info: -info["cooling_kwh"] + 0 * info["inputs"]["hour"]), 10) as env:
        _, rewards, infos = play(env)
    assert infos[-1]["summary"]["steps"] == 10 and infos[-1]["summary"]["cooling_kwh"] == pytest.approx(-rewards.sum()) and rewards.sum() < 0


def test_episodes_keep_out_of_what_is_held_out():
    with gymnasium.make(BUILDING, settings=DAY, period=("2016-06-01", date(2016, 6, 7)), held_out=[("2016-06-04", "2016-06-05")]) as env:
        env.reset(seed=1)
        assert {datetime.fromisoformat(env.reset()[1]["time"]).day for _ in range(20)} == {2, 3, 7}


def test_the_seed_of_the_settings_and_the_noise_repeat():
    def outdoor(noise, **how):
        with gymnasium.make(BUILDING, settings={**DAY, "run.seed": 5}, inputs=["outdoor_c", "temp_c"], scaled=False, weather_noise_k=noise) as env:
            return play(env, np.zeros(4), **how)[0]

    noisy = outdoor(2)
    assert np.array_equal(noisy, outdoor(2, seed=5)) and 0.05 < np.abs(noisy - outdoor(0))[:, 0].mean() < 6


def test_an_agent_is_evaluated_and_encrypted_as_it_is():
    def agent(observation):
        return np.array([-0.2, 0.3 * observation[0] - 0.4])

    how = {"actions": "setpoints", "zones": "together", "inputs": ["price_per_kwh_in_1h"], "reward": "cost", "weather_noise_k": 2}
    with gymnasium.make(BUILDING, settings={**PRICED, "run.warmup_days": 0}, held_out=[("2016-08-10", "2016-08-12")], **how) as env:
        plain = hvacbridge.evaluate(agent, env).loc["2016-08-10 to 2016-08-12"]
        encrypted = hvacbridge.evaluate(hvacbridge.encrypt_policy(agent, env, samples=2000), env).droplevel(0)
        assert hvacbridge.evaluate(agent, TimeLimit(env, 5)).droplevel(0).equals(plain)
        with pytest.raises(hvacbridge.PolicyError, match="RescaleAction changes"):
            hvacbridge.encrypt_policy(agent, RescaleAction(env, np.float32(0), np.float32(1)))
    settings = {**PRICED, "run.start": "2016-08-10", "run.warmup_days": 0, "run.days": 3, "controller.drives": "setpoints"}
    assert plain["cost"]["thermostat"] == hvacbridge.run(controller="thermostat", settings=settings, seed=1, record=False).summary["cost"]
    assert plain["cost"]["agent"] != pytest.approx(plain["cost"]["thermostat"], rel=0.03)
    assert encrypted["cost"]["agent"] == pytest.approx(plain["cost"]["agent"], rel=0.002) and not os.path.exists("runs")


def test_refused_set_points_are_logged_and_an_own_reward_has_no_weights(caplog):
    with gymnasium.make(BUILDING, settings=DAY, actions={"cool_setpoint_c": (15, 20)}, zones="together", reward=lambda info: 0) as env:
        assert "weighted" not in hvacbridge.evaluate(lambda observation: [0], env, [("2016-07-09", "2016-07-09")])
    assert "384 times a zone's set points were crossed" in caplog.text and caplog.text.count("crossed") == 1


@pytest.mark.parametrize("how, message", [
    ({"reward": "cost"}, "needs a tariff"), ({"inputs": ["price_per_kwh"]}, "tariff.file"), ({"inputs": ["temp"]}, "temp_c"),
    ({"actions": ["heat_w", "cool_setpoint_c"]}, "only one kind"), ({"actions": {"supply_c": (12, 18)}}, "no output"),
    ({"held_out": [("2016-07-02", "2016-07-09")]}, "no episode"), ({"period": "2016"}, "no period"), ({"reward": {"joy": 1}}, "cannot weigh"),
    ({"reward": ["cost"]}, "must be"), ({"held_out": ("2016-07-02", "2016-07-09")}, "no list"), ({"actions": {"cool_setpoint_c": (72, 80)}}, "°C"),
])
def test_bad_arguments_are_named(how, message):
    with pytest.raises(ValueError, match=message):
        gymnasium.make(BUILDING, settings=DAY, **how)


def test_energyplus_takes_named_inputs_and_actions():
    if "HVACBRIDGE_ENERGYPLUS" not in os.environ:
        missing("HVACBRIDGE_ENERGYPLUS names no EnergyPlus")
    settings = {
        "run.days": 1, "run.warmup_days": 0, "energyplus.observe.lamps_w": "Lights Electricity Rate, Core_ZN_Lights",
        "energyplus.act.dim_w": "Lights, Electricity Rate, Core_ZN_Lights",
    }
    with gymnasium.make(
        BUILDING, scenario="public:doe-small-office", weather="public:chicago", settings=settings, zones="together", scaled=False,
        inputs=["lamps_w", "humidity_pct", "outdoor_c"], actions={"cool_setpoint_c": None, "dim_w": (100, 300)}, weather_noise_k=2,
    ) as env:
        first, second = (play(env, np.array([0, 0.5]), seed=seed)[0] for seed in (1, 2))
    assert np.allclose(first[2:, 0], 250) and 0 < first[:, 1].min() < 100 and np.abs(first - second)[:, 2].mean() > 0.05


@pytest.mark.parametrize("name", [BUILDING, TRIGGER])
def test_time_and_rewards_follow_the_run_on_a_network(name):
    settings = {**DAY, "network.loss_pct": 30, "network.delay_s": 1000}
    with gymnasium.make(name, settings=settings) as env:
        _, rewards, infos = play(env, seed=1)
        again = play(env, seed=1)[1]
    summary, passed = infos[-1]["summary"], [info["control_steps"] for info in infos[1:]]
    assert summary["lost_sends"] > 0 and max(passed) > 1 and rewards.tolist() == again.tolist()
    assert infos[-1]["time"] == "2016-07-03T00:00:00"
    assert sum(info["thermal_discomfort_kh"] for info in infos[1:]) == pytest.approx(summary["thermal_discomfort_kh"])


def test_version_0_counts_the_steps_at_which_the_agent_is_not_asked():
    for network in ({}, {"network.delay_s": 400, "network.loss_pct": 30}):
        with gymnasium.make("hvacbridge/Building-v0", settings={"run.days": 1, "run.warmup_days": 0, **network}, reward=lambda request: -1.0) as env:
            first, total, ended = env.reset(seed=1)[1]["step"], 0.0, False
            while not ended:
                _, reward, _, ended, _ = env.step(env.action_space.low)
                total += reward
            assert total == first - 287
