"""The spectral distribution of every prefix, and its recursive scale."""

from __future__ import annotations

import math

import numpy as np

from .jit import Matrix, OutVector, Vector, kernel


@kernel
def scales(
    values: Matrix,
    filtered: Matrix,
    taps: Vector,
    normalize: bool,
    estimates: OutVector,
    out: OutVector,
) -> None:
    """Write each row's estimate and scale.

    For k values, k F is the quadratic form of the centred values in the Toeplitz matrix of
    `taps`. `filtered[t]` is the sum of taps[t - i] * values[i] over i < t.
    """
    n = values.shape[1]
    path = np.empty(n)
    for row in range(values.shape[0]):
        quadratic = linear = constant = earlier_taps = total = mean = squares = 0.0
        for t in range(n):
            value, past = values[row, t], filtered[row, t]
            if t > 0:
                earlier_taps += taps[t]
            quadratic += value * (2.0 * past + taps[0] * value)
            linear += past + value * (taps[0] + earlier_taps)
            constant += taps[0] + 2.0 * earlier_taps
            innovation = value - mean
            total += value
            mean = total / (t + 1)
            squares += innovation * (value - mean)
            form = quadratic + mean * (mean * constant - 2.0 * linear)
            path[t] = form / (0.5 * squares if normalize else t + 1.0) if squares > 0.0 else 0.0
        spread = 0.0
        for t in range(n):
            spread += ((t + 1) * (path[t] - path[n - 1])) ** 2
        estimates[row] = path[n - 1]
        out[row] = math.sqrt(spread / n) / n
