"""The loops behind the calibrated rule: summaries of a series, and the network's layers."""

from __future__ import annotations

import numpy as np

from .jit import Matrix, OutMatrix, OutVector, Vector, helper, kernel, summing


@summing
def _dot(a: Vector, b: Vector) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@summing
def _squares(x: Vector) -> tuple[float, float]:
    """The sums of squares of the values and of their steps."""
    values, steps = x[0] * x[0], 0.0
    for i in range(len(x) - 1):
        later = x[np.uint64(i + 1)]
        values += later * later
        steps += (later - x[i]) * (later - x[i])
    return values, steps


@summing
def _squash(x: Vector, median: float, spread: float, out: OutVector) -> float:
    """Pull the values into (-1, 1), and return their mean there."""
    total = 0.0
    for i in range(len(x)):
        out[i] = value = (x[i] - median) / (abs(x[i] - median) + spread)
        total += value
    return total / len(x)


@helper
def _coarsen(x: Vector, origin: float, width: int, out: OutVector) -> None:
    """Sums of `width` deviations, over `width`. The last sum takes in the remainder."""
    for i in range(len(out)):
        total = 0.0
        for j in range(i * width, (i + 1) * width if i + 1 < len(out) else len(x)):
            total += x[np.uint64(j)] - origin
        out[i] = total / width


@helper
def _powers(
    x: Vector, width: int, cosines: Matrix, bands: Matrix, scratch: OutVector, out: OutVector
) -> None:
    binned, slow = scratch[: cosines.shape[1]], scratch[-len(cosines) :]
    _coarsen(x, 0.0, width, binned)
    for k in range(len(cosines)):
        component = _dot(binned, cosines[k])
        slow[k] = component * component
    for band in range(len(bands)):
        out[band] = _dot(slow, bands[band]) * len(x)
    values, steps = _squares(x)
    out[len(bands)], out[len(bands) + 1] = values / len(x), steps / len(x)


@kernel
def coarsen(values: Matrix, means: Vector, width: int, out: OutMatrix) -> None:
    for row in range(len(values)):
        _coarsen(values[row], means[row], width, out[row])


@kernel
def sort_sliding(values: Matrix, ordered: OutMatrix) -> int:
    """Sort the rows that are the row before moved on by one value, and count the rows done.

    `ordered[0]` comes sorted. Such a row takes one removal and one insertion.
    """
    n = values.shape[1]
    for row in range(1, len(values)):
        before, now, source, target = values[row - 1], values[row], ordered[row - 1], ordered[row]
        gone, new = before[0], now[n - 1]
        differences = 0
        for i in range(n - 1):
            differences += now[i] != before[np.uint64(i + 1)]
        if differences:
            return row
        hole = place = 0
        for i in range(n):
            target[i] = source[i]
            hole += source[i] < gone
            place += source[i] < new
        place -= hole < place
        for i in range(hole, place):
            target[np.uint64(i)] = source[np.uint64(i + 1)]
        for i in range(place, hole):
            target[np.uint64(i + 1)] = source[np.uint64(i)]
        target[place] = new
    return len(values)


@kernel
def summarize(
    values: Matrix,
    ordered: Matrix,
    means: Vector,
    scales: Vector,
    tails: Matrix,
    width: int,
    cosines: Matrix,
    bands: Matrix,
    floor: float,
    out: OutMatrix,
) -> None:
    """Write each standardized row's powers, those of its squashed form, its median and tails.

    `tails` holds weights by rank for the lower half, and then for the upper half.
    """
    n, half = values.shape[1], tails.shape[1]
    powers, count = len(bands) + 2, len(tails) // 2
    x, squashed, scratch = np.empty(n), np.empty(n), np.empty(cosines.shape[1] + len(cosines))
    for row in range(len(values)):
        mean, inverse, found = means[row], 1.0 / scales[row], out[row]
        for i in range(n):
            x[i] = (ordered[row, i] - mean) * inverse
        found[2 * powers] = median = (x[half] + x[n - half - 1]) / 2
        upper, lower = found[-2 * count : -count], found[-count:]
        for band in range(count):
            lower[band] = median - _dot(x[:half], tails[band])
            upper[band] = _dot(x[n - half :], tails[count + band]) - median

        for i in range(n):
            x[i] = (values[row, i] - mean) * inverse
        centre = _squash(x, median, upper[-1] + lower[-1] + floor, squashed)
        for i in range(n):
            squashed[i] -= centre
        for part in range(2):
            _powers(squashed if part else x, width, cosines, bands, scratch, found[part * powers :])


@kernel
def layer(signal: Matrix, weights: Matrix, offsets: Vector, out: OutMatrix) -> None:
    """signal @ weights.T + offsets. BLAS would start threads that compete with ours."""
    for row in range(len(signal)):
        for unit in range(len(weights)):
            out[row, unit] = offsets[unit] + _dot(signal[row], weights[unit])
