import random
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLES, HEATED

import hvacbridge


def test_every_actuator_follows_its_policy_on_ciphertext():
    def policy(band_position, outdoor_c, free_temp_c):
        return {"flow": 0.2 + 0.1 * np.tanh(band_position), "heat": 0.2 - 0.5 * band_position - outdoor_c / 100, "cool": (free_temp_c / 50) ** 2}

    fitted = hvacbridge.encrypt_policy(policy, samples=2000)
    assert fitted.rms_error < fitted.max_error < 0.005
    record = hvacbridge.run(controller=fitted, settings=HEATED)
    assert record.manifest["secure"] and 0 < record.summary["max_encryption_error"] < 1e-4 and record.verify()
    plain = hvacbridge.run(controller=hvacbridge.per_zone(policy), settings=HEATED)
    for column, limit in {"a, b_flow_kg_s": 0.35, "a, b_heat_w": 3000, "a, b_cool_w": 500, "Küche_heat_w": 2000}.items():
        assert plain.trace[column].std() > 0 and (record.trace[column] - plain.trace[column]).abs().mean() < 0.005 * limit


def test_a_corner_at_off_or_full_costs_no_degree():
    fitted = hvacbridge.encrypt_policy(lambda temp: 0.3 * (temp - 23), {"temp_c": (15, 30)}, samples=2000)
    assert fitted.degree == 1 and fitted.max_error < 1e-3


@pytest.mark.parametrize("policy, words", [
    (lambda temp_c: 0.6 if temp_c > 24 else 0.2, r"misses the policy's flow by .* at temp_c = 2(4|3\.9)"),
    (lambda temp_c: random.random(), "two answers"),
    (lambda temp_c: np.nan, "finite shares"),
    (lambda temp_c: {"flow_kg_s": 1}, "finite shares"),
    (lambda temp_c: 0, "every actuator off"),
    (lambda temp: 1, "'temp' is no input"),
    (lambda heat_w: 1, "needs a range"),
])
def test_a_policy_that_cannot_be_followed_is_refused(policy, words):
    with pytest.raises(ValueError, match=words):
        hvacbridge.encrypt_policy(policy, samples=2000)
    assert not list(Path().iterdir())


def test_the_example_stays_near_its_plaintext_run(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["example", "--numpy", "--days=4", "--out=results"])
    runpy.run_path(str(EXAMPLES / "train_and_encrypt.py"), run_name="__main__")
    plain, encrypted = hvacbridge.Record("results/plaintext"), hvacbridge.Record("results/encrypted")
    assert encrypted.manifest["secure"] and "WARNING" not in capsys.readouterr().out
    for score in "temp_violation_pct", "co2_violation_pct":
        assert abs(encrypted.summary[score] - plain.summary[score]) <= 0.5
    assert encrypted.summary["cooling_kwh"] == pytest.approx(plain.summary["cooling_kwh"], rel=0.01)


@pytest.mark.parametrize("name, base", [("cool_setpoint_c", 23), ("cool_inset_k", 0)])
def test_set_points_follow_the_price_on_ciphertext(name, base):
    def policy(price_per_kwh_in_2h):
        return {name: base + 2 * price_per_kwh_in_2h}

    day = {"run.days": 1, "run.step_s": 900}
    record = hvacbridge.run("fresno-tariff", controller=hvacbridge.encrypt_policy(policy, samples=2000), settings=day)
    plain = hvacbridge.run("fresno-tariff", controller=hvacbridge.per_zone(policy), settings=day)
    ours, twin = (run.trace.filter(like="_setpoint_c") for run in (record, plain))
    assert record.manifest["secure"] and record.verify() and twin.std().max() > 0 and np.allclose(ours, twin, atol=0.011)
