"""The loops that summarize a series for the calibrated rule."""

from __future__ import annotations

import math

import numpy as np

from .jit import Matrix, OutMatrix, OutVector, Vector, helper, kernel, summing

_OCTAVES = 6


@summing
def _dot(a: Vector, b: Vector) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@summing
def _total(x: Vector, start: int, stop: int, origin: float) -> float:
    total = 0.0
    for i in range(start, stop):
        total += x[np.uint64(i)] - origin
    return total


@summing
def _squared_steps(x: Vector, count: int) -> float:
    total = 0.0
    for i in range(count - 1):
        step = x[np.uint64(i + 1)] - x[i]
        total += step * step
    return total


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
        stop = (i + 1) * width if i + 1 < len(out) else len(x)
        out[i] = _total(x, i * width, stop, origin) / width


@helper
def _octaves(x: OutVector, spare: OutVector, out: OutVector) -> None:
    """The power of the steps between averages of 1, 2, 4, ... values. Overwrites `x`."""
    count, width, power = len(x), 1, 0.0
    for octave in range(_OCTAVES):
        if count >= 4:  # with fewer averages, the octave before stands in
            power = _squared_steps(x, count) / (width * (count - 1))
            count, width = count // 2, 2 * width
            for i in range(count):
                spare[i] = x[np.uint64(2 * i)] + x[np.uint64(2 * i + 1)]
            x, spare = spare, x
        out[octave] = power


@helper
def _slow_powers(
    binned: Vector, n: int, cosines: Matrix, bands: Matrix, squares: OutVector, out: OutVector
) -> None:
    for k in range(len(cosines)):
        component = _dot(binned, cosines[k])
        squares[k] = component * component
    for band in range(len(bands)):
        out[band] = _dot(squares, bands[band]) * n


@summing
def _shape(x: Vector, floor: float) -> tuple[float, float]:
    """The log of one plus the kurtosis, and the squashed skewness, about zero."""
    second = third = fourth = 0.0
    for i in range(len(x)):
        square = x[i] * x[i]
        second += square
        third += square * x[i]
        fourth += square * square
    variance = second / len(x) + floor * floor
    skewness = third / (len(x) * variance * math.sqrt(variance))
    return math.log(1.0 + fourth / (len(x) * variance * variance)), math.asinh(skewness)


@helper
def _reach(distances: Vector, edges: Vector, out: OutVector) -> None:
    """The mean between each two edges, which may cut through a value."""
    for band in range(len(out)):
        start, stop = edges[band], edges[band + 1]
        first, last = int(start), math.ceil(stop) - 1
        total = _total(distances, first, last, 0.0)
        total += (stop - last) * distances[last] - (start - first) * distances[first]
        out[band] = total / (stop - start)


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
    edges: Vector,
    width: int,
    cosines: Matrix,
    bands: Matrix,
    floor: float,
    out: OutMatrix,
) -> None:
    """Write the summaries that `calibrated.mean_features.summarize` lists."""
    n, tails, slow = values.shape[1], len(edges) - 1, len(bands)
    half, powers = n // 2, slow + 1 + _OCTAVES
    x, squashed, spare, squares = np.empty(n), np.empty(n), np.empty(half), np.empty(len(cosines))
    binned, wider = np.empty(cosines.shape[1]), max(cosines.shape[1] // 16, 1)
    rebinned = np.empty(len(binned) // wider)
    for row in range(len(values)):
        mean, inverse, found, ranked = means[row], 1.0 / scales[row], out[row], ordered[row]
        shapes, reaches = found[1 + 2 * powers :], found[-2 * tails :]
        median = ((ranked[half] - mean) + (ranked[n - half - 1] - mean)) * inverse / 2
        for i in range(half):
            x[i] = (ranked[np.uint64(n - 1 - i)] - mean) * inverse - median
            spare[i] = median - (ranked[i] - mean) * inverse
        for side in range(2):
            _reach(spare if side else x, edges, reaches[side * tails : (side + 1) * tails])

        for i in range(n):
            x[i] = (values[row, i] - mean) * inverse
        centre = _squash(x, median, reaches[tails - 1] + reaches[-1] + floor, squashed)
        for i in range(n):
            squashed[i] -= centre
        for part in range(2):
            series, power = squashed if part else x, found[1 + part * powers :]
            _coarsen(series, 0.0, width, binned)
            _slow_powers(binned, n, cosines, bands, squares, power)
            power[slow] = _dot(series, series) / n
            _octaves(series, spare, power[slow + 1 :])
            for i in range(powers):
                power[i] = math.log(power[i] + (floor**4 if part else floor**2))
            if not part:
                _coarsen(binned, 0.0, wider, rebinned)
                shapes[0], shapes[2] = _shape(binned, floor)
                shapes[1], shapes[3] = _shape(rebinned, floor)

        found[0], shapes[4] = math.log(n), math.asinh(-median)
        for i in range(2 * tails):
            reaches[i] = math.log(reaches[i] + floor)
