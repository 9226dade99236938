"""Running a study."""

import json
import os
import tempfile
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._program import BridgeError, PathLike, Program, set_flags, toml

if TYPE_CHECKING:
    import pandas


class Study:
    """A study's folder. docs/studies.md describes its files."""

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder).absolute()
        self.page = self.folder / "index.html"

    @cached_property
    def frame(self) -> "pandas.DataFrame":
        """A row for each run."""
        return self._read("results.csv")

    @cached_property
    def means(self) -> "pandas.DataFrame":
        """A row for each grid point and score, with the mean over the seeds and its 95% confidence interval."""
        return self._read("tables/means.csv")

    @cached_property
    def differences(self) -> "pandas.DataFrame":
        """The same for the paired differences from the baseline."""
        return self._read("tables/differences.csv")

    def _read(self, name: str) -> "pandas.DataFrame":
        import pandas

        # An id may look like a number, and a series may be called None.
        texts = dict.fromkeys(["series", "baseline", "run_id", "model_id"], str)
        return pandas.read_csv(self.folder / name, dtype=texts, keep_default_na=False, na_values=[""])

    def __fspath__(self) -> str:
        return str(self.folder)

    def __repr__(self) -> str:
        return f"Study({str(self.folder)!r})"


def study(
    file: PathLike | Mapping[str, Any], *, out: PathLike | None = None, settings: Mapping[str, Any] | None = None,
    series: str | Iterable[str] = (), seed: int | None = None, jobs: int | None = None, verbose: bool = False,
) -> Study:
    """Does the runs of a study that its folder does not hold yet, and writes its tables and figures.

    file: a built-in study, a TOML file, a bundle, or a dict with such a file's keys. A dict's paths start from the current folder.
    out: the study's folder. The default is studies/NAME.
    settings: scenario keys to change in every run.
    The others are the flags of bridge study. verbose shows its progress.

    If a run fails, the others go on. The BridgeError at the end then has their results as its `study`.
    """
    arguments = ["study", "--json", "--stop-on-eof", *set_flags(settings or {})]
    arguments += [f"--series={name}" for name in ([series] if isinstance(series, str) else series)]
    given = {"out": None if out is None else os.fspath(out), "seed": seed, "jobs": jobs}
    arguments += [f"--{flag}={value}" for flag, value in given.items() if value is not None]
    if not isinstance(file, Mapping):
        return _run([*arguments, "--", os.fspath(file)], verbose)
    with tempfile.TemporaryDirectory() as folder:
        written = Path(folder, "study.toml")
        written.write_text("".join(f"{toml(key)} = {toml(value)}\n" for key, value in file.items()), encoding="utf-8")
        return _run([*arguments, "--paths-from=.", "--", str(written)], verbose)


def _run(arguments: list[str], verbose: bool) -> Study:
    program = Program(arguments, verbose=verbose)
    try:
        return Study(json.loads(program.wait())["folder"])
    except BridgeError as error:
        if program.output:
            error.study = Study(json.loads(program.output)["folder"])
        raise
    finally:
        program.stop()
