"""Linear controllers with a state, as a model file that runs on ciphertext."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._answers import ACTUATOR_SHARES
from ._inputs import Inputs, Scale
from ._messages import Array
from ._model import EncryptedLinear, write_model
from ._program import PathLike, log


def encrypt_linear(
    A: Any, B: ArrayLike | None = None, C: ArrayLike | None = None, D: ArrayLike | None = None, *,
    inputs: Inputs, reference: Mapping[str, float] | None = None, outputs: Sequence[str] = ("flow",),
    states: ArrayLike | None = None, zones: str = "each", out: PathLike = "linear.json",
) -> EncryptedLinear:
    """Writes a linear controller as a model file that runs on CKKS ciphertext.

    With e the inputs less their reference, the command is Cx + De and the next state is Ax + Be.
    The state starts at 0, and moves once for each answered send.

    A, B, C, D: the matrices. Or A alone is a discrete StateSpace of python-control or SciPy, with dt in seconds.
    inputs: a dict that gives each input its (low, high). Beyond that, an input counts as that end.
    reference: what is taken off each input. The default is 0.
    outputs: any of flow, heat and cool. Each is a share of that actuator's limit, cut to 0 to 1.
    states: the (low, high) that every state is cut to, or a list with a pair for each.
    zones: "each" runs a copy in every zone. With "all", one controller takes the first zone's inputs,
        then the second's, and so on, and gives its outputs in the same way.
    """
    sample_time_s = 0.0
    if B is None and C is None and D is None and hasattr(A, "dt"):
        if not A.dt:
            raise ValueError("the system is not discrete; sample it first, as with system.sample(300) for a step of 300 s")
        A, B, C, D, sample_time_s = _realisation(A)
    elif B is None or C is None or D is None:
        raise TypeError("give all of A, B, C and D, or one discrete StateSpace")
    scale, names = Scale(inputs), [outputs] if isinstance(outputs, str) else list(outputs)
    references = dict(reference or {})
    if not names or len(set(names)) < len(names) or not set(names) <= set(ACTUATOR_SHARES):
        raise ValueError(f"outputs is {outputs!r}, and must name some of {', '.join(ACTUATOR_SHARES)}, each once")
    if not set(references) <= set(scale.names) or not np.isfinite(list(references.values())).all():
        raise ValueError(f"reference is {references}, and must give finite numbers for some of the inputs {scale.names}")
    if zones not in ("each", "all"):
        raise ValueError(f'zones is {zones!r}, and must be "each" or "all"')

    order = len(np.atleast_1d(A)) if np.size(A) else 0
    copies = 1 if zones == "each" else max(1, (np.size(C) // order if order else len(np.atleast_2d(D))) // len(names))
    width, height = copies * len(scale.names), copies * len(names)
    if np.ndim(D) == 0 and D == 0:
        D = np.zeros((height, width))
    a, b, c, d = (_matrix(*given) for given in (("A", A, order, order), ("B", B, order, width), ("C", C, height, order), ("D", D, height, width)))
    if order and (radius := np.abs(np.linalg.eigvals(a)).max()) > 1 + 1e-6:
        log.warning("A has an eigenvalue of size %.4g, so the state magnifies the encryption's error, and a record may not verify", radius)

    path = Path(out).absolute()
    write_model(path, {"format_version": 4, "scenario": "", "seed": 0, "step_s": 0, "linear": {
        "a": a.tolist(), "b": b.tolist(), "c": c.tolist(), "d": d.tolist(),
        "inputs": [
            {"name": name, "low": low, "high": high, "reference": float(references.get(name, 0))}
            for name, low, high in zip(scale.names, scale.low.tolist(), scale.high.tolist())
        ],
        "outputs": names, "states": _ranges(states, order).tolist(), "zones": zones, "sample_time_s": sample_time_s,
    }})
    return EncryptedLinear(path, degree=1, terms=order + width, rms_error=0, max_error=0, states=order)


def _realisation(system: Any) -> tuple[ArrayLike, ArrayLike, ArrayLike, ArrayLike, float]:
    if not hasattr(system, "A"):
        raise TypeError("the system has no states to give ranges to; make it a StateSpace first, as with control.ss(system)")
    return system.A, system.B, system.C, system.D, 0.0 if system.dt is True else float(system.dt)


def _matrix(name: str, given: Any, rows: int, columns: int) -> Array:
    """A number or a flat list serves where the shape leaves no doubt."""
    values = np.asarray(given)
    if np.iscomplexobj(values) or not np.isfinite(values.astype(float)).all():
        raise ValueError(f"{name} must hold real, finite numbers")
    if values.size == rows * columns and (values.size == 0 or values.ndim < 2 and min(rows, columns) == 1):
        values = values.reshape(rows, columns)
    if values.shape != (rows, columns):
        raise ValueError(f"{name} has the shape {values.shape}, and the states, inputs and outputs need {(rows, columns)}")
    return values.astype(float)


def _ranges(states: ArrayLike | None, order: int) -> Array:
    if order == 0:
        return np.zeros((0, 2))
    if states is None:
        raise TypeError("ciphertext holds only bounded numbers, so give the range of the states, as states=(low, high)")
    ranges = np.asarray(states, dtype=float)
    if ranges.shape not in ((2,), (order, 2)):
        raise ValueError(f"states must be (low, high), or a list of {order} such pairs")
    low, high = (ranges := np.broadcast_to(ranges, (order, 2))).T
    if not (np.isfinite(ranges).all() and (low <= 0).all() and (high >= 0).all() and (low < high).all()):
        raise ValueError(f"states is {states}; a state starts at 0, so each range must be finite and hold 0")
    return ranges
