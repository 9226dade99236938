import os
import subprocess
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).resolve().parents[2]
EXAMPLES = REPOSITORY / "examples/python"
SHORT = {"run.days": 1, "run.warmup_days": 0}
HEATED = {
    "run.start": "2016-01-11", "run.days": 2, "run.warmup_days": 0,
    "zones": [{"name": "a, b", "max_heat_w": 3000, "max_cool_w": 500, "setback_k": 3}, {"name": "Küche", "max_heat_w": 2000, "max_flow_kg_s": 0}],
}


def missing(reason):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


@pytest.fixture(autouse=True)
def tidy(tmp_path, monkeypatch):
    """Each test has a folder of its own, and must leave no process behind."""
    started = []

    class Noted(subprocess.Popen):
        def __init__(self, *args, **keywords):
            super().__init__(*args, **keywords)
            started.append(self)

    monkeypatch.setattr(subprocess, "Popen", Noted)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(EXAMPLES)
    yield
    left = [process for process in started if process.returncode is None]
    for process in left:
        process.kill()
        process.communicate()
    assert not left
