import datetime
import math
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLES, HEATED, REPOSITORY, SHORT, missing

import hvacbridge
from hvacbridge._inputs import USUAL_RANGES
from hvacbridge._program import program_path


@pytest.mark.parametrize("settings", [{"run.days": 4}, HEATED])
def test_a_copy_of_pi_gives_the_trace_of_the_built_in_one(settings):
    from pi import PI

    ours, built_in = (hvacbridge.run(controller=controller, trigger="delta", settings=settings) for controller in (PI(), "pi"))
    assert (ours.folder / "trace.csv").read_bytes() == (built_in.folder / "trace.csv").read_bytes()
    assert ours.trace.filter(regex="flow_kg_s|heat_w").nunique().max() > 10
    assert "plaintext" in ours.manifest["security_note"] and not ours.manifest["secure"]
    assert "taken as given" in ours.verify() and ours.report.is_file()


def test_requests_agree_with_the_trace():
    asked, told = [], []

    def control(request):
        told.append(request)
        return {"heat_w": [100, request.step]}

    trace = hvacbridge.run(controller=control, trigger=lambda request: asked.append(request) or request.step % 3 == 0, settings=HEATED).trace
    assert [request.step for request in told] == list(trace.step[trace.sent == 1]) == list(range(0, 576, 3))
    assert [request.step for request in asked] == list(range(1, 576))
    for request in told + asked:
        row = trace.loc[request.time]
        assert (request.outdoor_c, request.temp_c[1], request.min_temp_c[0]) == (row.outdoor_c, row["Küche_temp_measured_c"], row["a, b_min_temp_c"])
    early = asked[4]
    assert early.time == datetime.datetime(2016, 1, 11, 0, 25) and early.elapsed_s == 600 and list(early.heat_w) == [100, 3]
    assert (early.min_temp_c[0], early.next_min_temp_c[0], early.next_band_in_s[0]) == (19, 22, 7 * 3600 - 1500)
    assert list(early.sent_temp_c) == list(told[1].temp_c) and early.estimates["heat_gain_k"].min() > 0
    assert set(USUAL_RANGES) >= {*told[1].message, *told[1].estimates} - {"ask", "step", "time", "elapsed_s", "estimates"}
    page = (REPOSITORY / "docs/external.md").read_text(encoding="utf-8")
    assert [name for name in [*early.message, *early.estimates] if f"`{name}`" not in page] == []


def test_a_trigger_alone_keeps_the_encryption():
    record = hvacbridge.run(trigger=lambda request: request.elapsed_s >= 3600, settings=SHORT)
    assert record.manifest["secure"] and record.trace.sent.sum() == 24


@pytest.mark.parametrize("part, error", [("controller", ZeroDivisionError("mine")), ("trigger", KeyboardInterrupt())])
def test_an_exception_arrives_as_itself_with_the_record(part, error):
    def fail(request):
        if request.step == 20:
            raise error
        return 0

    with pytest.raises(type(error)) as caught:
        hvacbridge.run(**{part: fail}, settings=SHORT, out="a record")
    record = caught.value.record
    assert caught.value is error and record.folder == Path("a record").absolute()
    assert not record.summary["complete"] and type(error).__name__ in record.summary["stopped_because"]
    assert len(record.trace) in (20, 21) and "incomplete" in record.report.read_text(encoding="utf-8")


@pytest.mark.parametrize("parts, words", [
    ({"controller": lambda request: None}, "returned None"),
    ({"controller": lambda request: [0.1, 0.2]}, "4 zones"),
    ({"controller": lambda request: math.nan}, "not finite"),
    ({"controller": lambda request: {"flow": 1}}, "'flow'"),
    ({"trigger": lambda request: request.temp_c > 24}, "all zones together"),
    ({"controller": 3}, "neither a function"),
    ({"controller": "thermostat", "trigger": np.any}, "never ask"),
    ({"controller": np.sum, "scenario": "fresno-juli"}, "fresno-july"),
    ({"controller": np.sum, "weather": "absent.epw"}, "absent.epw"),
    ({"settings": {"run.dayz": 1}}, "days"),
])
def test_mistakes_get_clear_errors(parts, words):
    with pytest.raises((TypeError, ValueError), match=words):
        hvacbridge.run(**parts)


def test_a_killed_python_leaves_a_whole_record():
    script = "import hvacbridge, os; hvacbridge.run(controller=lambda request: os._exit(9) if request.step == 30 else 0.1, out='left')"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 9
    deadline = time.monotonic() + 120
    while not Path("left/report.html").exists() and time.monotonic() < deadline:
        time.sleep(0.02)
    assert len(hvacbridge.Record("left").trace) == 30 and "trace.csv" in hvacbridge.Record("left").manifest["sha256"]


def test_an_attached_simulator_is_the_building(monkeypatch):
    simulators = []

    class Notices:
        """Starts the simulator when the address is shown, as a user would."""

        def write(self, text):
            if text.startswith("Waiting for a simulator"):
                simulators.append(subprocess.Popen([program_path(), "simulate", "--connect", text.split()[-1], "--set=run.days=1"]))

        def flush(self):
            pass

    monkeypatch.setattr(sys, "stderr", Notices())
    record = hvacbridge.run(controller=lambda request: request.temp_c / 200, listen="tcp://127.0.0.1:0")
    assert simulators[0].wait() == 0 and record.manifest["plant"] == "socket" and record.summary["complete"]
    trace = record.trace[1:]
    assert len(trace) == 575 and np.allclose(trace.office_flow_kg_s, trace.office_temp_measured_c / 200, atol=0.00051)


def test_a_busy_port_is_an_error():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(hvacbridge.BridgeError, match=str(taken.getsockname()[1])):
        hvacbridge.run(controller=np.sum, listen=f"tcp://127.0.0.1:{taken.getsockname()[1]}")


def test_energyplus_is_the_building():
    if not (os.environ.get("HVACBRIDGE_ENERGYPLUS") and os.environ.get("HVACBRIDGE_TESTDATA")):
        missing("HVACBRIDGE_ENERGYPLUS and HVACBRIDGE_TESTDATA do not name EnergyPlus and the public test data")
    model, weather = REPOSITORY / "examples/energyplus/two-rooms.idf", Path(os.environ["HVACBRIDGE_TESTDATA"], "ashrae140/denver.epw")
    record = hvacbridge.run(model, weather=weather, settings=SHORT, controller=lambda request: hvacbridge.Command(heat_w=request.step))
    assert record.manifest["plant"] == "energyplus" and record.summary["complete"]
    assert list(record.trace.filter(like="heat_w").iloc[:, 0]) == list(record.trace.step)


def test_the_manual_shows_the_first_example_as_it_is():
    assert (EXAMPLES / "quickstart.py").read_text() in (REPOSITORY / "docs/python.md").read_text(encoding="utf-8")


def test_a_tuple_is_the_flows_where_it_has_one_for_each_zone(caplog):
    record = hvacbridge.run(controller=lambda request: (0.1, 0), settings=HEATED)
    assert set(record.trace["a, b_flow_kg_s"]) == {0.1} and caplog.text.count("tuple is taken for the flows") == 1
    for answer in (0.1, 500, 0), (np.zeros(2), np.zeros(2)):
        with pytest.raises(TypeError, match="not a flow for each"):
            hvacbridge.run(controller=lambda request: answer, settings=HEATED)


def test_the_summary_warns_of_commands_that_do_nothing():
    warnings = hvacbridge.run(controller=lambda request: hvacbridge.Command(9, 500), settings=SHORT, record=False).summary["command_warnings"]
    assert len(warnings) == 2


def test_labels_reach_a_comparison():
    records = [hvacbridge.run(controller=lambda request: flow, settings=SHORT, label=f"<{flow}>") for flow in (0.1, 0.2)]
    comparison = hvacbridge.compare(*records)
    assert "<0.2>" in comparison.text and comparison.frame["cooling_kwh"].to_dict() == {r.label: r.summary["cooling_kwh"] for r in records}
    assert "&lt;0.1&gt;" in records[0]._repr_html_() and "cooling_kwh" in str(records[0])


def test_a_controller_sets_points_by_a_forecast():
    seen = []

    def control(request):
        ahead = request.forecast(hours=2)
        seen.append((request, ahead.price_per_kwh))
        assert ahead.min_temp_c.shape == (4, 3) and ahead.price_per_kwh[0] == request.price_per_kwh
        return hvacbridge.Command(cool_setpoint_c=23 if ahead.price_per_kwh[2] > request.price_per_kwh else 25)

    record = hvacbridge.run("fresno-tariff", controller=control, settings={**SHORT, "run.step_s": 3600})
    # The price rises at 14:00 and at 15:00, in standard time.
    assert record.trace[(record.trace.filter(like="cool_setpoint_c") == 23).all(axis=1)].index.hour.tolist() == [12, 13, 14] and record.verify()
    assert [prices[2] for _, prices in seen[:-2]] == [prices[0] for _, prices in seen[2:]]
    assert "step 0" in repr(seen[0][0]) and "temp_c" in seen[0][0]._repr_html_()
    with pytest.raises(RuntimeError, match="answered"):
        seen[0][0].forecast()
    with pytest.raises(ValueError, match="take set points"):
        hvacbridge.run("fresno-tariff", controller=lambda request: 0.1, settings=SHORT)


def test_a_controller_on_a_network_is_asked_for_the_sends_that_get_through():
    from pi import PI

    asked = []

    class Noted(PI):
        def control(self, request):
            asked.append(request.step)
            return super().control(request)

    settings = {"run.days": 1, "network.loss_pct": 30, "network.delay_s": 60, "network.jitter_s": 400}
    ours, built_in = (hvacbridge.run(controller=controller, trigger="always", settings=settings) for controller in (Noted(), "pi"))
    assert (ours.folder / "trace.csv").read_bytes() == (built_in.folder / "trace.csv").read_bytes()
    assert asked == ours.trace.query("sent == 1 and lost == 0").step.tolist() and ours.summary["lost_sends"] > 20
    subprocess.run([program_path(), "verify", ours.folder], check=True, capture_output=True)


def test_an_own_trigger_verifies_beside_a_fallback_and_late_answers(tmp_path):
    settings = {"run.days": 2, "network.delay_s": 400, "network.loss_pct": 30, "cloud.on_failure": "actor"}
    record = hvacbridge.run("fresno-july", trigger=lambda request: True, settings=settings, out=tmp_path / "run")
    assert record.summary["fallback_steps"] > 0
    record.verify()
