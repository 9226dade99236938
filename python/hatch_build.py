"""Puts the Go program into the wheel.

It is compiled from the clone around this folder. make dist instead names an unpacked
archive in HVACBRIDGE_WHEEL_FROM, with HVACBRIDGE_WHEEL_PLATFORM and HVACBRIDGE_WHEEL_VERSION.
"""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

CLONE = Path(__file__).resolve().parent.parent

TAGS = {
    "windows-amd64": "win_amd64",
    "windows-arm64": "win_arm64",
    "linux-amd64": "manylinux_2_17_x86_64.manylinux2014_x86_64",
    "linux-arm64": "manylinux_2_17_aarch64.manylinux2014_aarch64",
    "darwin-amd64": "macosx_12_0_x86_64",
    "darwin-arm64": "macosx_12_0_arm64",
}


class Version(MetadataHookInterface):
    """The package has the program's version."""

    def update(self, metadata: dict[str, Any]) -> None:
        source = CLONE / "internal/base/version/version.go"
        if not source.exists():
            raise RuntimeError("the package needs the whole repository around it; install it from a clone, or install a wheel")
        stated = re.findall(r'^var Version = "(.*)"', source.read_text(encoding="utf-8"), re.MULTILINE)[0]
        metadata["version"] = os.environ.get("HVACBRIDGE_WHEEL_VERSION", stated)


class Program(BuildHookInterface):  # type: ignore[type-arg,unused-ignore]
    """Adds the program and the licences, and tags the wheel with their platform."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch = tempfile.TemporaryDirectory()
        if "HVACBRIDGE_WHEEL_FROM" in os.environ:
            folder = Path(os.environ["HVACBRIDGE_WHEEL_FROM"])
            build_data["tag"] = "py3-none-" + TAGS[os.environ["HVACBRIDGE_WHEEL_PLATFORM"]]
            build_data["extra_metadata"][str(folder / "THIRD-PARTY-LICENSES.txt")] = "THIRD-PARTY-LICENSES.txt"
        else:
            folder = Path(self.root, "src/hvacbridge/bin") if version == "editable" else Path(self.scratch.name)
            compile_program(folder)
            build_data["infer_tag"] = True
        build_data["pure_python"] = False
        build_data["extra_metadata"][str(CLONE / "LICENSE")] = "LICENSE"
        if version != "editable":
            program = next(folder.glob("bridge*"))
            build_data["force_include"][str(program)] = "hvacbridge/bin/" + program.name

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()


def compile_program(folder: Path) -> None:
    go = shutil.which("go")
    if go is None:
        raise RuntimeError("installing from source needs Go (https://go.dev/dl/); a wheel from make dist does not")
    subprocess.run([go, "build", "-o", f"{folder}{os.sep}", "./cmd/bridge"], cwd=CLONE, check=True)
