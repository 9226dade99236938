"""Per-zone policies: on plaintext, and as a polynomial that runs on ciphertext."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from . import _fit
from ._answers import Policy, PolicyError, answers
from ._inputs import Inputs, Scale, check_name
from ._messages import INSETS, Array, Command, Request
from ._model import EncryptedPolicy, write_model
from ._program import PathLike

if TYPE_CHECKING:
    import gymnasium


def per_zone(policy: Policy, inputs: Inputs | None = None) -> Callable[[Request], Command]:
    """Returns the controller that applies a policy to each zone on plaintext. See encrypt_policy for the policy's form."""
    names = [inputs] if isinstance(inputs, str) else list(_parameters(policy) if inputs is None else inputs)
    for name in names:
        check_name(name)

    def control(request: Request) -> Command:
        given = answers(policy, request.table(names))
        if given.are_setpoints:
            parts: dict[str, Any] = dict(zip(given.names, given.values.T))
            return Command(**parts)
        flow, heat, cool = given.values.T
        zones = request.zones
        return Command(flow * zones.max_flow_kg_s, heat * zones.max_heat_w, cool * zones.max_cool_w)

    return control


def encrypt_policy(
    policy: Policy | Any, inputs: "Inputs | gymnasium.Env[Any, Any] | None" = None, *,
    out: PathLike = "policy.json", tolerance: float = 0.1, samples: int = 8000,
) -> EncryptedPolicy:
    """Fits a polynomial to a per-zone policy, and writes it as a model file that runs on CKKS ciphertext.

    policy: takes one zone's inputs as numbers, and returns shares from 0 to 1 of that zone's
        limits: the flow alone, (flow, heat), (flow, heat, cool), or a dict with those keys. For set
        points it returns a dict of heat_setpoint_c and cool_setpoint_c, or of heat_inset_k and cool_inset_k.
    inputs: their names in order, or a dict that gives each its (low, high). The default is the names
        of the policy's parameters. Under encryption, an input beyond its range counts as that end.
        Or a Building-v1 whose observation is one zone's, and the policy is then an agent of it.
    tolerance: the largest error allowed at any test point, as a share of the actuator's range.
    samples: the points for the fit. As many others test it.

    It raises PolicyError, and writes nothing, if the policy cannot be followed.
    """
    if hasattr(inputs, "unwrapped"):
        from .envs_v1 import zone_policy

        policy, inputs = zone_policy(policy, cast("gymnasium.Env[Any, Any]", inputs))
    scale = Scale(_parameters(policy) if inputs is None else inputs)
    if not tolerance > 0 or samples < 4 * _fit.MAX_TERMS:
        raise ValueError(f"tolerance must be above 0, and samples at least {4 * _fit.MAX_TERMS}")
    fitted_at, tested_at = _points(samples, len(scale.names))
    given = answers(policy, scale.unscaled(np.concatenate([fitted_at, tested_at])))
    shares, low, high = given.shares()
    fitted, wanted = shares[:samples], shares[samples:]
    if not np.allclose(answers(policy, scale.unscaled(fitted_at[:50])).values, given.values[:50], atol=1e-5):
        raise PolicyError("the policy gave two answers to the same inputs; it must keep no state and draw no random numbers")

    driven = np.flatnonzero(shares.sum(axis=0) + given.are_setpoints)
    if not len(driven):
        raise PolicyError("the policy leaves every actuator off, all over the ranges of its inputs")
    tries = []
    for degree in _fit.degrees(len(scale.names)):
        powers = _fit.powers(len(scale.names), degree)
        basis = _fit.terms(fitted_at, powers)
        coefficients = np.array([_fit.fit(basis, target) for target in fitted.T[driven]])
        errors = np.abs(np.clip(_fit.terms(tested_at, powers) @ coefficients.T, 0, 1) - wanted[:, driven])
        tries.append((degree, powers, coefficients, errors))
        if errors.max() <= min(tolerance, 0.1) / 20:
            break
    degree, powers, coefficients, errors = min(tries, key=lambda tried: float(tried[3].max()))
    outputs = [given.names[index] for index in driven]
    if errors.max() > tolerance:
        point, output = np.unravel_index(errors.argmax(), errors.shape)
        place = ", ".join(f"{name} = {value:.4g}" for name, value in zip(scale.names, scale.unscaled(tested_at[point])))
        raise PolicyError(
            f"the best polynomial, of degree {degree}, misses the policy's {outputs[output]} by {errors.max():.1%} of its range at {place}, "
            f"and the tolerance is {tolerance:.1%}; smooth the policy's jumps, give it fewer inputs or narrower ranges, or raise tolerance"
        )

    weights: dict[str, Any] = {name[:len("heat")]: row for name, row in zip(outputs, coefficients.tolist())}
    if given.are_setpoints:
        weights = {"setpoints": {"low": low, "high": high, "inside_band": outputs[0] in INSETS, **weights}}
    polynomial = {
        "inputs": [{"name": name, "low": low, "high": high} for name, low, high in zip(scale.names, scale.low.tolist(), scale.high.tolist())],
        "degrees": powers.tolist(), **weights,
    }
    path = Path(out).absolute()
    version = 3 if given.are_setpoints else 2
    actor = {"layout": "polynomial", "polynomial": polynomial}
    write_model(path, {"format_version": version, "scenario": "", "seed": 0, "step_s": 0, "actor": actor})
    rms_error = float(np.sqrt(np.mean(errors ** 2, axis=0)).max())
    return EncryptedPolicy(path, degree, len(powers), rms_error, float(errors.max()), "setpoints" if given.are_setpoints else "actuators")


def _parameters(policy: Policy) -> list[str]:
    return [name for name, parameter in inspect.signature(policy).parameters.items() if parameter.default is parameter.empty]


def _points(samples: int, inputs: int) -> tuple[Array, Array]:
    """Returns points to fit at, which crowd at the ends where polynomials stray, and points to test at.

    Some of both lie on the ends, where the building puts whatever is beyond them.
    """
    random = np.random.default_rng(0)
    fitted, tested = random.uniform(-1, 1, (2, samples, inputs))
    return np.clip(1.005 * np.sin(np.pi / 2 * fitted), -1, 1), np.clip(1.03 * tested, -1, 1)
