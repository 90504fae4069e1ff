"""Least-absolute-deviation fits of every prefix, each started from the one before.

A general linear-program solver starts afresh each time, which is about a thousand times slower.
"""

from __future__ import annotations

import numpy as np

from .jit import IntVector, Matrix, OutIntVector, OutMatrix, OutVector, Vector, helper, kernel

_TOLERANCE = 1e-9  # smaller slopes of the loss, and relative rates of residuals, count as zero


@helper
def _solve(inverse: Matrix, basis: IntVector, response: Vector, out: OutVector) -> None:
    for a in range(len(basis)):
        out[a] = 0.0
        for j in range(len(basis)):
            if basis[j] >= 0:
                out[a] += inverse[a, j] * response[basis[j]]


@helper
def _entering_row(residuals: Vector, rates: OutVector, rows: int, descent: float) -> int:
    """Follow an edge past the residuals that change sign, until the loss stops falling."""
    nearest = -1
    while descent > 0.0:
        shortest, found = np.inf, -1
        for i in range(rows):
            if residuals[i] * rates[i] > 0.0 and residuals[i] / rates[i] < shortest:
                shortest, found = residuals[i] / rates[i], i
        if found < 0:
            break
        nearest = found
        descent -= 2.0 * abs(rates[found])
        rates[found] = 0.0
    return nearest


@kernel
def extend_path(
    design: Matrix,
    response: Vector,
    jittered: Vector,
    first: int,
    last: int,
    basis: OutIntVector,
    path: OutMatrix,
) -> None:
    """Write to path[k] the fit to rows 0..k, for k in first..last - 1.

    This is the simplex method: the fit passes through the rows in `basis`, and one is swapped
    while that lowers the loss. An entry of -1 pins a coefficient at zero, and the fit is NaN
    until none is left. The search uses `jittered`, so that ties cannot make it circle.
    """
    p = design.shape[1]
    square, fit, pull = np.empty((p, p)), np.empty(p), np.empty(p)
    residuals, rates = np.empty(last), np.empty(last)
    for k in range(first, last):
        settled = False
        for _ in range(1000):
            for j in range(p):
                for a in range(p):
                    square[j, a] = design[basis[j], a] if basis[j] >= 0 else 1.0 * (a == j)
            inverse = np.asarray(np.linalg.inv(square), np.float64)
            _solve(inverse, basis, jittered, fit)
            for i in range(k + 1):
                residuals[i] = jittered[i]
                for a in range(p):
                    residuals[i] -= design[i, a] * fit[a]
            for j in range(p):
                if basis[j] >= 0:
                    residuals[basis[j]] = 0.0
            for a in range(p):
                pull[a] = 0.0
                for i in range(k + 1):
                    pull[a] += np.sign(residuals[i]) * design[i, a]

            leaving, descent, direction = -1, 0.0, 0.0
            for j in range(p):
                gain = 0.0
                for a in range(p):
                    gain += pull[a] * inverse[a, j]
                if abs(gain) - (basis[j] >= 0) > descent + _TOLERANCE:
                    leaving, descent, direction = j, abs(gain) - (basis[j] >= 0), np.sign(gain)
            entering = -1
            if leaving >= 0:
                for i in range(k + 1):
                    rate = magnitude = 0.0
                    for a in range(p):
                        rate += design[i, a] * inverse[a, leaving]
                        magnitude += abs(design[i, a] * inverse[a, leaving])
                    rates[i] = direction * rate if abs(rate) > _TOLERANCE * magnitude else 0.0
                entering = _entering_row(residuals, rates, k + 1, descent - _TOLERANCE)
            if entering < 0:
                settled = True
                break
            basis[leaving] = entering
        _solve(inverse, basis, response, path[k])
        if not settled or basis.min() < 0:
            path[k] = np.nan
