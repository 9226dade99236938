"""A model file that runs on ciphertext."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class EncryptedPolicy:
    """A model file, and how well it follows its policy. Errors are shares of an actuator's range."""

    path: Path
    degree: int
    terms: int
    rms_error: float
    max_error: float
    drives: str = "actuators"

    def __fspath__(self) -> str:
        return str(self.path)

    def __str__(self) -> str:
        error = f"error {self.rms_error:.2%} of the range (RMS), at most {self.max_error:.2%}"
        return f"{self.path.name}: degree {self.degree}, {self.terms} terms, {error}"


@dataclass(frozen=True)
class EncryptedLinear(EncryptedPolicy):
    """The model file of a linear controller. Nothing is fitted, so its errors are 0."""

    states: int = 0

    def __str__(self) -> str:
        return f"{self.path.name}: a linear controller of order {self.states}"


def write_model(path: Path, model: dict[str, Any]) -> None:
    """Replaces the file in one step."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_text(json.dumps(model) + "\n", encoding="utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
