"""Autocorrelations at many lags, with the errors that their stretches' disagreement implies."""

from __future__ import annotations

import math

import numpy as np

from .jit import IntVector, Matrix, OutMatrix, OutVector, Vector, helper, kernel, summing


@summing
def _products(x: Vector, start: int, stop: int, lag: int) -> float:
    total = 0.0
    for t in range(start, stop):
        total += x[np.uint64(t)] * x[np.uint64(t + lag)]
    return total


@summing
def _deviations(x: Vector, origin: float, out: OutVector, present: OutVector) -> float:
    """Write the distances from `origin`, with 0 at gaps, and return the mean of their sizes."""
    size, share = 0.0, 1.0 / len(x)
    for t in range(len(x)):
        present[t] = 1.0 if x[t] == x[t] else 0.0
        out[t] = deviation = x[t] - origin if x[t] == x[t] else 0.0
        size += abs(deviation) * share
    return size


@summing
def _centre(x: OutVector, present: Vector, unit: float) -> float:
    """Divide by `unit` and subtract the mean, except at gaps. Return the number of values."""
    total = count = 0.0
    for t in range(len(x)):
        x[t] = value = x[t] / unit
        total += value
        count += present[t]
    mean = total / count
    for t in range(len(x)):
        x[t] -= mean * present[t]
    return count


@helper
def _error(parts: Vector) -> float:
    """The standard error of a sum, from the overlapping sums of three neighbouring parts."""
    square = _products(parts, 0, len(parts), 0)
    for apart in range(1, 3):
        square += 2 * (1 - apart / 3) * _products(parts, 0, len(parts) - apart, apart)
    return math.sqrt(max(square, 0.0))


@kernel
def lag_errors(
    values: Matrix,
    lags: IntVector,
    edges: IntVector,
    normalize: bool,
    variances: OutVector,
    correlations: OutMatrix,
    pairs: OutMatrix,
    errors: OutMatrix,
) -> None:
    """Write each row's variance, and for each lag its correlation, complete pairs and error.

    The error is that of the mean product over the variance, which counts as known unless
    `normalize`. A pair belongs to the stretch, between two `edges`, that holds its midpoint.
    """
    n, stretches = values.shape[1], len(edges) - 1
    x, present = np.empty(n), np.empty(n)
    excess, gains = np.empty(stretches), np.ones(stretches)
    parts, counts = np.empty(stretches), np.empty(stretches)
    for row in range(len(values)):
        first = 0
        while first < n - 1 and values[row, first] != values[row, first]:
            first += 1
        unit = _deviations(values[row], values[row, first], x, present)
        count = _centre(x, present, unit if unit > 0 else 1.0)
        squares = _products(x, 0, n, 0)
        variances[row] = squares / count * unit * unit
        for k in range(stretches):
            parts[k] = _products(x, edges[k], edges[k + 1], 0) / squares
            excess[k] = parts[k] - _products(present, edges[k], edges[k + 1], 0) / count
        for k in range(stretches if normalize else 0):
            # A volatile stretch pulls the ratio to its own, and so seems to agree with it.
            around = (parts[k - 1] if k else 0.0) + (parts[k + 1] if k + 1 < stretches else 0.0)
            gains[k] = 1 / max(1 - parts[k] - around / 2, 0.25)

        for entry in range(len(lags)):
            lag, cross, paired = lags[entry], 0.0, 0.0
            for k in range(stretches):
                start = max(edges[k] - lag // 2, 0)
                stop = max(min(edges[k + 1] - lag // 2, n - lag), start)
                parts[k] = _products(x, start, stop, lag)
                counts[k] = stop - start if count == n else _products(present, start, stop, lag)
                cross += parts[k]
                paired += counts[k]
            weight = count / (paired * squares)
            for k in range(stretches):
                expected = cross * (counts[k] / paired + (excess[k] if normalize else 0.0))
                parts[k] = (parts[k] - expected) * weight * gains[k]
            correlations[row, entry] = cross / squares if squares > 0 else 0.0
            pairs[row, entry], errors[row, entry] = paired, _error(parts)
