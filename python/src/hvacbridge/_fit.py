"""Fitting a polynomial, as a sum of products of Chebyshev polynomials.

Those stay within ±1, as CKKS needs its inputs, and keep the coefficients small at any degree.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ._messages import Array

Powers = NDArray[np.int64]

# The program's limits. Each term adds about 7 bytes a zone to a send.
MAX_TERMS, MAX_DEGREE, MAX_COEFFICIENT_SUM = 500, 40, 100


def degrees(inputs: int) -> list[int]:
    """Returns the degrees worth trying, up to the highest that fits."""
    highest = max(degree for degree in range(1, MAX_DEGREE + 1) if math.comb(inputs + degree, degree) <= MAX_TERMS)
    return [degree for degree in (1, 2, 3, 5, 8, 12, 18) if degree < highest] + [highest]


def powers(inputs: int, degree: int) -> Powers:
    """Returns a row for each term: the degree of its factor in each input."""
    def rows(count: int, left: int) -> Iterator[tuple[int, ...]]:
        for first in range(left + 1):
            yield from ([(first,)] if count == 1 else ((first, *rest) for rest in rows(count - 1, left - first)))

    return np.array(list(rows(inputs, degree)), dtype=np.int64)


def terms(points: Array, table: Powers) -> Array:
    """Returns each term's value at each point within ±1."""
    values = np.ones((len(points), len(table)))
    for column, degree in zip(points.T, table.T):
        values *= np.polynomial.chebyshev.chebvander(column, degree.max())[:, degree]
    return values


def fit(basis: Array, target: Array) -> Array:
    """Returns the coefficients whose sum, cut to 0 to 1 as the building cuts it, is nearest to the target.

    Where the target is at an end and the sum lies beyond it, there is no error. So a corner
    at off or at full costs no degree. The loss is convex and piecewise quadratic, and this is
    Newton's method on it. A penalty on the coefficients rises until the circuit can take them.
    """
    penalty = 1e-7
    while np.abs(coefficients := _fit(basis, target, penalty)).sum() > MAX_COEFFICIENT_SUM:
        penalty *= 10
    return coefficients


def _fit(basis: Array, target: Array, penalty: float) -> Array:
    ridge = penalty * len(basis) * np.eye(basis.shape[1])

    def errors(coefficients: Array) -> Array:
        error: Array = basis @ coefficients - target
        error[(target <= 0) & (error < 0) | (target >= 1) & (error > 0)] = 0
        return error

    def loss(coefficients: Array) -> float:
        return float(np.sum(errors(coefficients) ** 2) + coefficients @ ridge @ coefficients)

    best: Array = np.linalg.solve(basis.T @ basis + ridge, basis.T @ target).astype(np.float64)
    for _ in range(20):
        counted = (errors(best) != 0) | (target > 0) & (target < 1)
        rows = basis[counted]
        step = np.linalg.solve(rows.T @ rows + ridge, rows.T @ target[counted]) - best
        better = min((best + share * step for share in (1, 0.5, 0.2, 0.05)), key=loss)
        if loss(better) >= 0.999 * loss(best):
            break
        best = better
    return best
