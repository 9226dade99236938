import control
import numpy as np
import pytest

import hvacbridge

TEMP = {"inputs": {"temp_c": (15, 32)}, "reference": {"temp_c": 23.5}}
PI = 1, 0.01, 1, 0.15


def readings_and_flows(record):
    trace = record.trace[record.trace["sent"] == 1]
    if "lost" in trace:
        trace = trace[trace["lost"] == 0]
    return trace.filter(like="_temp_measured_c").to_numpy(), trace.filter(regex="_answer_flow_kg_s$" if "lost" in trace else "_flow_kg_s$").to_numpy()


def test_a_state_space_across_zones_follows_python_control_on_a_lossy_network():
    coupling = 0.8 * np.eye(4) + 0.05 * np.tri(4)
    system = control.ss(0.99 * np.eye(4), 0.02 * coupling, np.eye(4), 0.15 * coupling, dt=300)
    model = hvacbridge.encrypt_linear(system, **TEMP, states=(-5, 5), zones="all")
    record = hvacbridge.run(controller=model, settings={"run.days": 3, "network.loss_pct": 20, "zones.*.max_flow_kg_s": 0.4})
    temps, flows = readings_and_flows(record)
    wanted = control.forced_response(system, U=(temps - 23.5).T).outputs.T.clip(0, 1) * 0.4
    assert np.abs(flows - wanted).max() < 0.00051 and flows.std() > 0.01
    assert record.manifest["circuit"] == "linear" and record.manifest["secure"] and "verifies" in record.verify()


def test_a_pi_follows_its_twin_for_a_year_in_the_house():
    model = hvacbridge.encrypt_linear(*PI, **TEMP, states=(0, 1))
    temps, flows = readings_and_flows(hvacbridge.run(model=model, settings={"run.days": 365, "zones.*.max_flow_kg_s": 0.4}))
    state, wanted = np.zeros(4), []
    for error in temps.clip(15, 32) - 23.5:
        wanted.append(0.4 * (state + 0.15 * error).clip(0, 1))
        state = (state + 0.01 * error).clip(0, 1)
    assert len(flows) == 366 * 288 and np.abs(flows - wanted).max() < 0.00051


def test_a_gain_needs_no_state():
    model = hvacbridge.encrypt_linear(control.ss([], [], [], [[0.2]], dt=True), **TEMP)
    temps, flows = readings_and_flows(hvacbridge.run(controller=model, settings={"run.days": 1, "zones.*.max_flow_kg_s": 1}))
    assert np.abs(flows - 0.2 * (temps - 23.5).clip(0)).max() < 0.00051


@pytest.mark.parametrize("system, keys, message", [
    ((control.ss(*PI),), {}, "not discrete"), ((control.tf([1], [1, -1], 300),), {}, "StateSpace"), (PI[:3], {}, "all of A"),
    ((np.eye(2), [[1, 2]], [1, 2], 0), {}, "B has the shape"), ((np.nan, 1, 1, 1), {}, "finite"), (PI, {"states": (0.1, 1)}, "starts at 0"),
    (PI, {"states": None}, "states="), (PI, {"outputs": ["fan"]}, "outputs is"), (PI, {"reference": {"temp": 23}}, "reference is"),
])
def test_what_does_not_fit_is_refused(system, keys, message, tmp_path):
    with pytest.raises((TypeError, ValueError), match=message):
        hvacbridge.encrypt_linear(*system, **{**TEMP, "states": (0, 1), **keys})
    assert not list(tmp_path.iterdir())
