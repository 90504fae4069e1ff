"""Least squares of many series on one design of harmonics. NaN values are left out.

A design has one row a regressor. It comes in tiles along time, so that it stays in cache.
BLAS would start threads that compete with ours, and round by the size of the batch.
"""

from __future__ import annotations

import math

import numpy as np

from .jit import IntVector, Matrix, OutMatrix, Vector, helper, kernel, summing

# A regressor that keeps less of its mean square than this, given those before it, is dropped.
_REDUNDANT = 1e-4


@summing
def _dot(a: Vector, b: Vector) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@summing
def _count_and_size(x: Vector, origin: float) -> tuple[int, float]:
    count, size = 0, 0.0
    for i in range(len(x)):
        deviation = abs(x[i] - origin)
        count += deviation < math.inf
        size += deviation if deviation < math.inf else 0.0
    return count, size


@kernel
def standardize(values: Matrix, out: OutMatrix, summary: OutMatrix) -> None:
    """Shift and scale each row, with 0 for what is not finite. A constant row becomes exactly 0.

    `summary` gets each row's count, first and last position, origin, unit and sum of squares.
    """
    for row in range(len(values)):
        x, y = values[row], out[row]
        first, last = 0, len(x) - 1
        while first < last and not abs(x[first]) < math.inf:
            first += 1
        while first < last and not abs(x[last]) < math.inf:
            last -= 1
        origin = x[first]
        count, size = _count_and_size(x, origin)
        unit = size / count if 1e-300 < size < math.inf else 1.0
        factor = 1.0 / unit
        for i in range(len(x)):
            deviation = (x[i] - origin) * factor
            y[i] = deviation if abs(deviation) < math.inf else 0.0
        summary[0, row], summary[1, row], summary[2, row] = count, first, last
        summary[3, row], summary[4, row], summary[5, row] = origin, unit, _dot(y, y)


@kernel
def fill(cosine: Vector, sine: Vector, out: OutMatrix) -> None:
    """The cosine and sine of each multiple of an angle, in pairs of rows."""
    for k in range(0, len(out), 2):
        for i in range(len(cosine)):
            before_cos = out[k - 2, i] if k else 1.0
            before_sin = out[k - 1, i] if k else 0.0
            out[k, i] = before_cos * cosine[i] - before_sin * sine[i]
            out[k + 1, i] = before_sin * cosine[i] + before_cos * sine[i]


@summing
def _dots(x: Vector, y: Vector, a: Vector, b: Vector) -> tuple[float, float, float, float]:
    xa = xb = ya = yb = 0.0
    for i in range(len(x)):
        xa += x[i] * a[i]
        xb += x[i] * b[i]
        ya += y[i] * a[i]
        yb += y[i] * b[i]
    return xa, xb, ya, yb


@kernel
def project(values: Matrix, start: int, tile: Matrix, out: OutMatrix) -> None:
    """Add each row's products with the regressors. Two by two, they need half the loads."""
    stop = start + tile.shape[1]
    for row in range(0, len(values), 2):
        other = min(row + 1, len(values) - 1)
        x, y = values[row, start:stop], values[other, start:stop]
        for j in range(0, len(tile), 2):
            xa, xb, ya, yb = _dots(x, y, tile[j], tile[j + 1])
            out[row, j] += xa
            out[row, j + 1] += xb
            if other > row:
                out[other, j] += ya
                out[other, j + 1] += yb


@kernel
def forget_missing(values: Matrix, start: int, tile: Matrix, grams: OutMatrix) -> None:
    """Take each row's missing times out of the lower half of its flattened Gram matrix."""
    size, length = tile.shape
    missing, times = np.empty((size, length)), np.empty(length, np.int64)
    for row in range(len(values)):
        count = 0
        for i in range(length):
            times[count] = i
            count += not abs(values[row, start + i]) < math.inf
        for j in range(size if count else 0):
            for i in range(count):
                missing[j, i] = tile[j, times[i]]
            for k in range(j + 1):
                grams[row, j * size + k] -= _dot(missing[j, :count], missing[k, :count])


@kernel
def subtract(coefficients: Matrix, start: int, tile: Matrix, values: OutMatrix) -> None:
    """Subtract each row's fit. Regressors come in pairs, and unused pairs cost nothing."""
    for row in range(len(values)):
        x, weights = values[row, start : start + tile.shape[1]], coefficients[row]
        j = 0
        while j < len(tile):
            a, b, first, second = weights[j], weights[j + 1], tile[j], tile[j + 1]
            if j + 4 <= len(tile) and weights[j + 2] != 0.0:  # two pairs a pass save stores
                c, d, third, fourth = weights[j + 2], weights[j + 3], tile[j + 2], tile[j + 3]
                for i in range(len(x)):
                    x[i] -= a * first[i] + b * second[i] + (c * third[i] + d * fourth[i])
                j += 2
            elif a != 0.0 or b != 0.0:
                for i in range(len(x)):
                    x[i] -= a * first[i] + b * second[i]
            j += 2


@helper
def _factor(gram: Vector, wanted: Vector, lower: OutMatrix) -> None:
    """Cholesky's factor with its diagonal inverted, and zeros for regressors left out."""
    size = len(wanted)
    for j in range(size):
        lower[j, j] = 0.0
        if wanted[j]:
            for k in range(j + 1):
                rest = gram[j * size + k]
                for i in range(k):
                    rest -= lower[j, i] * lower[k, i]
                if k < j:
                    lower[j, k] = rest * lower[k, k]
                elif rest > _REDUNDANT * gram[0]:
                    lower[j, j] = 1.0 / math.sqrt(rest)


@helper
def _forward(lower: Matrix, x: OutMatrix, row: int) -> None:
    for j in range(len(lower)):
        rest = x[row, j]
        for k in range(j if lower[j, j] else 0):
            rest -= lower[j, k] * x[row, k]
        x[row, j] = rest * lower[j, j]


@kernel
def solve(
    grams: Matrix,
    which: IntVector,
    wanted: Matrix,
    scores: OutMatrix,
    coefficients: OutMatrix,
    inflation: OutMatrix,
) -> None:
    """Fit the `wanted` regressors, of which the first two are a constant and a line.

    `scores` come as the products with the regressors. They leave as the roots of what each adds
    to the explained sum of squares. `inflation` gets the factors by which the other regressors
    raise the variance of the level and of the slope, under white noise.
    """
    size = wanted.shape[1]
    lower, probes = np.zeros((size, size)), np.zeros((2, size))
    level = slope = 1.0
    for row in range(len(wanted)):
        changed = row == 0 or which[row] != which[row - 1]
        for j in range(size):
            changed |= wanted[row, j] != wanted[row - 1, j]
        if changed:
            gram = grams[which[row]]
            _factor(gram, wanted[row], lower)
            for j in range(size):
                probes[0, j] = probes[1, j] = 0.0
            probes[0, 0], probes[0, 1], probes[1, 1] = 1.0, gram[size] / gram[0], 1.0
            for probe in range(2):
                _forward(lower, probes, probe)
            level = _dot(probes[0], probes[0]) * gram[0]
            slope = _dot(probes[1], probes[1]) / lower[1, 1] ** 2 if lower[1, 1] else 1.0
        inflation[0, row], inflation[1, row] = level, slope
        _forward(lower, scores, row)
        for j in range(size - 1, -1, -1):
            rest = scores[row, j]
            for k in range(j + 1, size if lower[j, j] else 0):
                rest -= lower[k, j] * coefficients[row, k]
            coefficients[row, j] = rest * lower[j, j]
