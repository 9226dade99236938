"""The folder that a run leaves."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._program import InputError, PathLike, call

if TYPE_CHECKING:
    import pandas


class Record:
    """A run's folder, complete or not. docs/records.md describes its files."""

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder).absolute()
        if not (self.folder / "manifest.json").is_file():
            raise InputError(f"{folder} is not a run's record: it has no manifest.json")
        self.manifest: dict[str, Any] = json.loads((self.folder / "manifest.json").read_bytes())
        self.summary: dict[str, Any] = json.loads((self.folder / "summary.json").read_bytes())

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


@dataclass(frozen=True, repr=False)
class Comparison:
    """Runs side by side: the printed table, and the page with the runs overlaid."""

    text: str
    page: Path

    def __repr__(self) -> str:
        return self.text


def compare(*records: PathLike, out: PathLike = "comparison.html") -> Comparison:
    """Compares records, or their folders, as bridge compare does."""
    page = Path(out).absolute()
    return Comparison(call("compare", f"--out={page}", *(str(Path(record).absolute()) for record in records)), page)
