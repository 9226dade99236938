"""A model file that runs on ciphertext."""

from dataclasses import dataclass
from pathlib import Path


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
