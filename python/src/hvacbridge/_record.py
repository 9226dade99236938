"""The folder that a run leaves."""

import functools
import html
import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from ._program import InputError, PathLike, call, log

if TYPE_CHECKING:
    import pandas

# The scores that a record shows of itself, where it has them.
HEADLINES = (
    "temp_violation_pct", "thermal_discomfort_kh", "co2_violation_pct", "heating_kwh", "cooling_kwh", "electricity_kwh", "fuel_kwh",
    "peak_electric_w", "cost", "communication_rate_pct",
)


def scores(summary: dict[str, Any]) -> dict[str, float]:
    """Returns the plain numbers of a summary.

    JSON writes a score of 0.0 as 0, and a vector environment casts all its scores to the type of the first.
    """
    kpis = {f"boptest_{name}": value for name, value in summary.get("boptest_kpis", {}).items()}
    numbers = ((name, value) for name, value in {**summary, **kpis}.items() if isinstance(value, (int, float)))
    return {name: value if isinstance(value, bool) or is_count(name) else float(value) for name, value in numbers}


@functools.cache
def is_count(name: str) -> bool:
    return name.endswith(("steps", "sends", "_answers", "_setpoints", "_bytes")) or name.startswith(("bytes_", "starts"))


def warn_of_commands(summary: dict[str, Any], warned: set[str]) -> None:
    """Logs what the building did not take as it came, unless it is in warned."""
    # Episodes differ only in a warning's numbers.
    texts = {"".join(filter(str.isalpha, text)): text for text in summary.get("command_warnings", [])}
    for kind in sorted(texts.keys() - warned):
        warned.add(kind)
        log.warning("%s", texts[kind])


class Record:
    """A run's folder, complete or not. docs/records.md describes its files."""

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder).absolute()
        if not (self.folder / "manifest.json").is_file():
            raise InputError(f"{folder} is not a run's record: it has no manifest.json")
        self.manifest: dict[str, Any] = json.loads((self.folder / "manifest.json").read_bytes())
        self.summary: dict[str, Any] = json.loads((self.folder / "summary.json").read_bytes())
        self.label: str | None = self.manifest.get("label")

    @cached_property
    def trace(self) -> "pandas.DataFrame":
        """Every step, indexed by the building's standard time."""
        import pandas  # It takes long, and an environment never needs it.

        frame = pandas.read_csv(self.folder / "trace.csv")
        frame["time"] = pandas.to_datetime(frame["time"].astype(str).str[:len("2016-07-01T00:00:00")])
        return frame.set_index("time")

    @property
    def report(self) -> Path:
        """The page that shows the run. It is written now if it is missing."""
        if not (page := self.folder / "report.html").exists():
            call("report", str(self.folder))
        return page

    def verify(self) -> str:
        """Replays the run and returns what was checked. It raises BridgeError where the record differs."""
        return call("verify", str(self.folder))

    def __fspath__(self) -> str:
        return str(self.folder)

    def __repr__(self) -> str:
        return f"Record({str(self.folder)!r})"

    def _headlines(self) -> tuple[str, dict[str, str]]:
        known = scores(self.summary)
        return self.label or repr(self), {name: f"{known[name]:,.2f}" for name in HEADLINES if name in known}

    def __str__(self) -> str:
        title, rows = self._headlines()
        return "\n".join([title, *(f"  {name:24}{value:>12}" for name, value in rows.items())])

    def _repr_html_(self) -> str:
        title, rows = self._headlines()
        body = "".join(f"<tr><th>{name}</th><td>{value}</td></tr>" for name, value in rows.items())
        return f"<table><caption>{html.escape(title)}</caption>{body}</table>"


class Unrecorded(Record):
    """A run that left only its summary."""

    def __init__(self, summary: dict[str, Any], label: str | None) -> None:
        self.summary, self.label = summary, label

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"a run with record=False has only its summary, and no {name}")

    def __repr__(self) -> str:
        return "<a run with no record>"


@dataclass(frozen=True, repr=False)
class Comparison:
    """Runs side by side: the printed table, the page with the runs overlaid, and `frame`."""

    text: str
    page: Path
    records: tuple[Record, ...] = field(default=(), compare=False)

    @property
    def frame(self) -> "pandas.DataFrame":
        """Every score, with a row for each run."""
        import pandas

        names = pandas.Index([record.label or record.folder.name for record in self.records], name="run")
        return pandas.DataFrame([scores(record.summary) for record in self.records], index=names)

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self.text)}</pre>"


def compare(*records: PathLike, out: PathLike = "comparison.html") -> Comparison:
    """Compares records, or their folders, as bridge compare does."""
    page = Path(out).absolute()
    folders = [str(Path(record).absolute()) for record in records]
    return Comparison(call("compare", f"--out={page}", *folders), page, tuple(map(Record, folders)))
