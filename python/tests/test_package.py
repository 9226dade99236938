import ast
import graphlib
import socket
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import hvacbridge
from hvacbridge import _eager


def test_no_module_imports_itself_by_way_of_others():
    imports = {
        path.stem: {
            name for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if isinstance(node, ast.ImportFrom) and node.level
            for name in ([node.module] if node.module else [alias.name for alias in node.names])
        }
        for path in Path(hvacbridge.__file__).parent.glob("*.py")
    }
    assert "_program" in imports["_record"]
    graphlib.TopologicalSorter(imports).prepare()


@pytest.mark.skipif(sys.platform != "linux", reason="the reader stays awake on Linux alone")
def test_the_reader_loses_little_on_a_shared_core(monkeypatch):
    """The clock is made up. An answer takes 100 µs, and one yield in three loses a time slice of 3 ms."""
    clock = SimpleNamespace(now=0.0, due=0.0, yields=0)

    def give_way():
        clock.yields += 1
        clock.now += 3e-3 if clock.yields % 3 == 0 else 1e-4

    def sleep_until_due():
        clock.now = max(clock.now, clock.due)
        return b"\n"

    monkeypatch.setattr(_eager, "time", SimpleNamespace(perf_counter=lambda: clock.now))
    monkeypatch.setattr(_eager, "os", SimpleNamespace(sched_yield=give_way))
    with socket.socket() as source:
        reader = _eager.EagerReader(source)
        reader.close()
    reader._watched, reader._lines = SimpleNamespace(poll=lambda _: clock.now >= clock.due), SimpleNamespace(readline=sleep_until_due)
    for _ in range(50_000):
        clock.due = clock.now + 1e-4
        reader.readline()
    assert 5 <= clock.now < 5.1
