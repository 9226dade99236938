import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas
import pytest
from scipy import stats

import hvacbridge
from conftest import REPOSITORY, SHORT, missing
from hvacbridge._program import call

MINE = """
import numpy as np
import helper

LIMIT = float(open("limit.txt").read())


def control(request, gain=0.1):
    assert isinstance(gain, float)
    return gain * (request.temp_c - helper.REFERENCE) + 0.01 * np.random.random()


class Both:
    def __init__(self, gain, every):
        self.gain, self.every = gain, every

    def reset(self, zones):
        self.count = len(zones)

    def control(self, request):
        return np.full(self.count, min(self.gain, LIMIT))

    def send(self, request):
        return request.step % self.every == 0
"""


@pytest.fixture
def mine():
    Path("code").mkdir()
    for name, text in {"mine.py": MINE, "helper.py": "REFERENCE = 23", "limit.txt": "0.5"}.items():
        Path("code", name).write_text(text)


def test_a_function_in_a_file_gives_what_it_gives_in_this_process(mine):
    record = hvacbridge.run(settings={**SHORT, "controller.python": "code/mine.py:control", "controller.parameters.gain": 1.0}, seed=5)
    np.random.seed(5)
    direct = hvacbridge.run(settings=SHORT, controller=lambda request: request.temp_c - 23 + 0.01 * np.random.random(), seed=5)
    assert record.trace.equals(direct.trace)
    assert set(record.manifest["inputs"]) == {"controller.python", "controller.python:helper.py", "controller.python:limit.txt"}
    Path("code/helper.py").write_text("open('ran', 'w')")
    assert "The record verifies" in record.verify() and not Path("code/ran").exists()
    # A function that is passed replaces the record's.
    assert hvacbridge.run(record, controller=lambda request: 0 * request.temp_c, record=False).summary["cooling_kwh"] == 0


def test_a_study_sweeps_parameters_and_outlasts_an_exception(mine):
    both = {"python": "code/mine.py:Both"}
    with pytest.raises(hvacbridge.BridgeError) as raised:
        hvacbridge.study({
            "seeds": [1, 2], "set": {**SHORT, "controller": {**both, "parameters": {"gain": 0.05}}, "trigger": both},
            "grid": {"trigger.parameters.every": np.array([2, 0, 4])},
        }, out="s")
    assert 'mine.py", line 24, in send' in str(raised.value) and "ZeroDivisionError" in str(raised.value) and "_worker" not in str(raised.value)
    frame = raised.value.study.frame
    np.testing.assert_array_equal(frame["communication_rate_pct"], [50, 50, np.nan, np.nan, 25, 25])
    assert frame["error"].notna().tolist() == [False, False, True, True, False, False]
    assert len(list(Path("s/failures").iterdir())) == 2


def test_a_study_follows_each_file_that_the_code_reads_and_a_bundle_holds_them(mine):
    def done_again():
        before = {path: path.stat().st_mtime_ns for path in Path("s/summaries").glob("*")}
        hvacbridge.study({"set": {**SHORT, "controller.python": "code/mine.py:control"}}, out="s")
        return before != {path: path.stat().st_mtime_ns for path in Path("s/summaries").glob("*")}

    subprocess.run([sys.executable, "-m", "py_compile", "code/helper.py"], check=True)
    assert done_again() and not done_again()
    for name, text in {"mine.py": MINE.replace("0.1", "0.2"), "helper.py": "REFERENCE = 23.5", "limit.txt": "0.6"}.items():
        Path("code", name).write_text(text)
        assert done_again(), name
    call("bundle", "s", "--out", "s.zip")
    shutil.rmtree("code")
    assert (hvacbridge.study("s.zip", out="again").folder / "results.csv").read_bytes() == Path("s/results.csv").read_bytes()


@pytest.mark.parametrize("text, name, message", [
    ("def f(request): pass", "g", "mine.py has no g; it defines f"), ("def f(:", "f", "SyntaxError"), ("f = 3", "f", "neither a function"),
    ("def f(request): return [1, 2]", "f", "4 zones"), ("import sys\ndef f(request): sys.exit(0)", "f", "SystemExit"),
    ("import os\ndef f(request): os._exit(0)", "f", "hung up"), ("def f(request, gain): pass", "f", "'gain'"),
])
def test_bad_code_is_named(text, name, message):
    Path("mine.py").write_text(text)
    with pytest.raises(hvacbridge.BridgeError, match=message):
        hvacbridge.run(settings={**SHORT, "controller.python": f"mine.py:{name}"}, record=False)


def test_the_follow_up_paper_has_scipys_intervals_and_compiles():
    shutil.copytree(REPOSITORY / "examples/follow-up", "paper", ignore=shutil.ignore_patterns("results"))
    assert sum(len(Path("paper", name).read_text().splitlines()) for name in ("paper.py", "study.toml", "paper.tex")) < 100
    subprocess.run([sys.executable, "paper/paper.py", "run.days=1", "run.warmup_days=0"], check=True)
    result = hvacbridge.Study("paper/results")
    runs = result.frame.set_index(["series", "network.loss_pct", "seed"]).sort_index()
    assert len(runs) == 30 and set(runs["circuit"]) == {"layered", "linear"}
    checked = 0
    for row in pandas.concat([result.means, result.differences]).to_dict("records"):
        values = runs.loc[row["series"], row["network.loss_pct"]][row["score"]].to_numpy()
        baseline = runs.loc["GrHDP", row["network.loss_pct"]][row["score"]].to_numpy() if row["baseline"] == "GrHDP" else 0 * values
        if row["runs"] == 5 and np.ptp(values - baseline) > 1e-6:
            checked += 1
            assert (row["ci95_low"], row["ci95_high"]) == pytest.approx(stats.ttest_rel(values, baseline).confidence_interval(), rel=1e-7, abs=1e-8)
    assert checked > 100

    if shutil.which("pdflatex") is None:
        missing("pdflatex is not on PATH")
    log = subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], cwd="paper", check=True, stdin=subprocess.DEVNULL, capture_output=True).stdout
    assert b"Overfull" not in log and os.path.getsize("paper/paper.pdf") > 100_000


GAIN_FROM_FILES = """
import glob


def control(request, path="gain*.txt"):
    return sum(float(open(name).read()) for name in glob.glob(path)) * (request.temp_c - 23)
"""


def write_files(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def test_copies_of_one_file_are_two_methods_and_a_new_data_file_counts():
    write_files({"a/c.py": GAIN_FROM_FILES, "b/c.py": GAIN_FROM_FILES, "a/gain.txt": "0.01", "b/gain.txt": "0.02"})
    study = {"set": SHORT, "grid": {"controller.python": ["a/c.py:control", "b/c.py:control"]}}
    a, b = hvacbridge.study(study, out="s").frame["cooling_kwh"]
    assert a < b
    untouched = sorted(path.stat().st_mtime_ns for path in Path("s/summaries").iterdir())
    write_files({"a/gain2.txt": "0.01"})
    assert hvacbridge.study(study, out="s").frame["cooling_kwh"].tolist() == [b, b]
    assert sum(path.stat().st_mtime_ns in untouched for path in Path("s/summaries").iterdir()) == 1


def test_a_bundle_uses_its_own_copy_or_says_that_it_could_not():
    gain = Path("project/gain.txt").absolute()
    fixed = f"def control(request):\n    return float(open({str(gain)!r}).read()) * (request.temp_c - 23)"
    write_files({"project/c.py": GAIN_FROM_FILES, "project/fixed.py": fixed, gain: "0.01"})
    given = hvacbridge.run(settings={**SHORT, "controller.python": "project/c.py:control", "controller.parameters.path": str(gain)}, out="given")
    hvacbridge.run(settings={**SHORT, "controller.python": "project/fixed.py:control"}, out="fixed")
    call("bundle", "given")
    call("bundle", "fixed")
    gain.write_text("0.5")
    assert hvacbridge.run("given.zip").trace.equals(given.trace)
    assert "gain.txt, has changed since its run" in " ".join(hvacbridge.run("fixed.zip").manifest["warnings"])


def test_a_copied_project_runs_its_own_helper_and_a_package_its_own_modules():
    code = "from .sub import GAIN\nfrom pkg import sub\ndef control(request):\n    return (GAIN + sub.GAIN) * (request.temp_c - 23)"
    write_files({"old/pkg/__init__.py": "", "old/pkg/c.py": code, "old/pkg/sub.py": "GAIN = 0.01", "signal.py": ""})
    first = hvacbridge.run(settings={**SHORT, "controller.python": "old/pkg/c.py:control"}, out="old/r")
    shutil.copytree("old", "copy")
    write_files({"old/pkg/sub.py": "GAIN = 0.5"})
    assert hvacbridge.run("copy/r").trace.equals(first.trace)
