"""The mean and its recursive scale: of whole rows, of all their blocks, and of windows.

The scale is the distance of the partial sums from the chord between their ends. Differences of
running totals would let one spike spoil every later block, so each block is split at a cut and
summed outward from it, relative to the value before the cut. No outside value enters a block's
sums, and a constant block gives exactly zero.

Each side keeps the least-squares line through its partial sums and the residual sum of squares.
The distance from any other line then follows as a sum of positive terms, without cancellation.
"""

from __future__ import annotations

import math
from typing import TypeVar

import numpy as np

from .jit import (
    IntVector,
    Matrix,
    OutIntVector,
    OutMatrix,
    OutVector,
    Vector,
    helper,
    kernel,
    tiered,
)
from .lanes import WIDTH, Lanes, across, cumulative, filled, lane, larger, load, smaller

_Sum = TypeVar("_Sum", float, Lanes)

# What a side records after each step, as rows of its scratch array: the last partial sum, and the
# level, half the slope and the residual sum of squares of the line through all of them.
_END, _LEVEL, _HALF_SLOPE, _RESIDUAL = range(4)
SCRATCH_ROWS = 12  # two sides and four rows of weights, each one longer than the longest block
# NumPy's booleans, since numba compiles `_walk` anew for each literal True or False.
_LEFTWARD, _RIGHTWARD = np.True_, np.False_
_EXTREME = 1e60  # a row with values larger than this, or all smaller than its inverse, is rescaled
_RESCALED = 300  # the binary exponent of its largest value after that
_EPSILON = 2.3e-16  # float64's, rounded up


@helper
def _fill_weights(weights: OutMatrix) -> None:
    """For a line through k + 1 points: the factors of its level, slope and residual, and k + 1."""
    for j in range(1, weights.shape[1]):
        k = float(j)
        weights[0, j] = 1.0 / (k + 1.0)
        weights[1, j] = 3.0 / (k * (k + 1.0) * (k + 2.0))
        weights[2, j] = k * (k - 1.0) / ((k + 1.0) * (k + 2.0))
        weights[3, j] = k + 1.0


@helper
def _walk(
    x: Vector,
    cut: int,
    steps: int,
    leftward: np.bool_,
    factor: float,
    weights: Matrix,
    side: OutMatrix,
) -> None:
    """Record a side after 0..steps values. A left side is stored backwards, in time order."""
    origin = x[np.uint64(cut - 1)] * factor
    direction = -1 if leftward else 1
    source = cut - 1 if leftward else cut
    slot = steps if leftward else 0
    end = total = moment = level = half_slope = residual = 0.0
    for j in range(steps + 1):
        if j > 0:
            points = weights[3, j]
            end += x[np.uint64(source)] * factor - origin
            source += direction
            innovation = end - level - half_slope * points
            residual += weights[2, j] * innovation * innovation
            total += end
            moment += points * end - total  # twice the sums' moment about their middle
            level = total * weights[0, j]
            half_slope = moment * weights[1, j]
        at = np.uint64(slot)
        side[_END, at] = end
        side[_LEVEL, at] = level
        side[_HALF_SLOPE, at] = half_slope
        side[_RESIDUAL, at] = residual
        slot += direction


@helper
def _distance(side: Matrix, at: int, k: float, height: float, half_slope: float) -> float:
    """Sum of squares of a side's k + 1 partial sums around the line height + 2 half_slope j."""
    shift = side[_LEVEL, at] - height - k * half_slope
    tilt = side[_HALF_SLOPE, at] - half_slope
    spread = k * (k + 2.0) * (1.0 / 3.0)
    return float(side[_RESIDUAL, at] + (k + 1.0) * (shift * shift + spread * tilt * tilt))


@helper
def _join(
    left: Matrix, at: int, before: float, right: Matrix, after: int, inverse: float
) -> tuple[float, float]:
    """Total (relative to the cut's origin) and scale of the block made of two sides."""
    k = float(np.int32(after))  # AVX2 converts only 32-bit integers in a vector
    total = left[_END, at] + right[_END, after]
    slope = total * inverse
    height = right[_END, after] - k * slope
    squares = _distance(left, at, before, -height, 0.5 * slope)
    squares += _distance(right, after, k, height, 0.5 * slope) - height * height
    return total, np.sqrt(squares * inverse) * inverse


@helper
def _add(total: _Sum, error: _Sum, value: _Sum) -> tuple[_Sum, _Sum]:
    """Add to a sum whose rounding errors are kept apart (Knuth's two-sum)."""
    updated = total + value
    kept = updated - total
    return updated, error + ((total - (updated - kept)) + (value - kept))


@helper
def _mean_and_size(x: Vector, factor: float) -> tuple[float, float]:
    """The mean and the largest size of x * factor."""
    spare = len(x) % WIDTH
    totals = errors = filled(0.0)
    lows = highs = filled(x[0] * factor)
    for i in range(spare, len(x), WIDTH):
        values = load(x, i) * factor
        totals, errors = _add(totals, errors, values)
        lows, highs = smaller(lows, values), larger(highs, values)
    total, error = 0.0, across(errors)
    low = high = x[0] * factor
    for j in range(WIDTH):
        total, error = _add(total, error, lane(totals, j))
        low, high = min(low, lane(lows, j)), max(high, lane(highs, j))
    for j in range(spare):
        total, error = _add(total, error, x[j] * factor)
        low, high = min(low, x[j] * factor), max(high, x[j] * factor)
    return low if low == high else (total + error) / len(x), max(high, -low)


@helper
def _partial_sums(x: Vector, factor: float, mean: float) -> tuple[float, float, float]:
    """The last partial sum P of x * factor - mean, and the sums of P^2 and of k P."""
    spare = len(x) % WIDTH
    partial = square = moment = 0.0
    for i in range(spare):
        partial += x[i] * factor - mean
        square += partial * partial
        moment += (i + 1.0) * partial
    squares = moments = filled(0.0)
    k = cumulative(filled(1.0)) + float(spare)
    for i in range(spare, len(x), WIDTH):
        steps = cumulative(load(x, i) * factor - mean)
        partials = steps + partial
        partial += lane(steps, WIDTH - 1)
        squares, moments, k = squares + partials * partials, moments + k * partials, k + WIDTH
    return partial, square + across(squares), moment + across(moments)


@tiered(microseconds=3)
def whole(values: Matrix, out: OutMatrix) -> None:
    """Write each row's mean, the mean's rounding error, its scale and a factor.

    The factor is a power of two that keeps squares within range. The first three outputs are
    multiplied by it.
    """
    n = values.shape[1]
    for row in range(values.shape[0]):
        factor = 1.0
        for _ in range(2):
            mean, largest = _mean_and_size(values[row], factor)
            if 1 / _EXTREME < largest < _EXTREME or factor != 1.0:
                break
            factor = math.ldexp(1.0, min(_RESCALED - math.frexp(largest)[1], 1000))
        partial, squares, moment = _partial_sums(values[row], factor, mean)
        k = float(n)
        tilt = partial / n
        squares += tilt * (tilt * k * (k + 1.0) * (2.0 * k + 1.0) / 6.0 - 2.0 * moment)
        # Trust the leftover only where it is no larger than the rounding of the mean itself.
        out[0, row] = mean
        out[1, row] = tilt if abs(tilt) <= _EPSILON * abs(mean) else 0.0
        out[2, row] = math.sqrt(abs(squares) / n) / n
        out[3, row] = factor


@tiered(microseconds=12)
def block_pivots(
    values: Matrix,
    fit: Matrix,
    mean_share: float,
    scale_share: float,
    quiet_share: float,
    floor_share: float,
    size: int,
    first: int,
    last: int,
    scratch: OutMatrix,
    pivots: OutMatrix,
    flat: OutIntVector,
    quiet: OutIntVector,
) -> None:
    """Write the pivots of blocks first..last - 1 of each row, and count the flat and quiet.

    `fit` comes from `whole`. A flat block has the pivot 0 if it is within `mean_share` of the row's
    mean plus `scale_share` of its scale. A block is quiet below `quiet_share` of that scale, and
    its own is raised to `floor_share` of it.
    """
    left, right, weights = scratch[:4], scratch[4:8], scratch[8:]
    _fill_weights(weights)
    inverse = 1.0 / size
    for row in range(values.shape[0]):
        x = values[row]
        factor, slack = fit[3, row], mean_share * abs(fit[0, row]) + scale_share * fit[2, row]
        limit, floor = quiet_share * fit[2, row], floor_share * fit[2, row]
        flats = quiets = 0
        for start in range(first, last, size):
            blocks = min(size, last - start)
            cut = start + size
            _walk(x, cut, size, _LEFTWARD, factor, weights, left)
            _walk(x, cut, blocks - 1, _RIGHTWARD, factor, weights, right)
            offset = (x[cut - 1] * factor - fit[0, row]) - fit[1, row]
            for i in range(blocks):
                total, scale = _join(left, i, float(np.int32(size - i)), right, i, inverse)
                deviation = offset + total * inverse
                is_zero = (scale == 0.0) & (abs(deviation) <= slack)
                raised = floor if floor > scale else scale
                pivots[row, np.uint64(start + i)] = 0.0 if is_zero else deviation / raised
                flats += scale == 0.0
                quiets += scale < limit
        flat[row], quiet[row] = flats, quiets


@tiered(microseconds=12)
def window_moments(
    x: Vector,
    starts: IntVector,
    stops: IntVector,
    scratch: OutMatrix,
    means: OutVector,
    scales: OutVector,
) -> None:
    """Write the mean and scale of windows of any lengths. Those that span one cut share it."""
    left, right, weights = scratch[:4], scratch[4:8], scratch[8:]
    _fill_weights(weights)
    first = 0
    while first < len(starts):
        start, cut = starts[first], stops[first]
        last, reach = first, cut
        while last < len(starts) and start <= starts[last] < cut <= stops[last]:
            reach = max(reach, stops[last])
            last += 1
        _walk(x, cut, cut - start, _LEFTWARD, 1.0, weights, left)
        _walk(x, cut, reach - cut, _RIGHTWARD, 1.0, weights, right)
        for i in range(first, last):
            length = stops[i] - starts[i]
            before = float(cut - starts[i])
            total, scales[i] = _join(
                left, starts[i] - start, before, right, stops[i] - cut, 1.0 / length
            )
            means[i] = x[cut - 1] + total / length
        first = last


@kernel
def moving_moments(values: Matrix, size: int, means: OutMatrix, variances: OutMatrix) -> None:
    """Write the mean and variance (divisor `size`) of every run of `size` values.

    Runs are summed outward from a cut, as blocks are, so a constant run has a variance of zero.
    """
    runs = means.shape[1]
    for row in range(values.shape[0]):
        x, mean_of, variance_of = values[row], means[row], variances[row]
        for start in range(0, runs, size):
            cut = start + size
            origin = x[cut - 1]
            total = mean = squares = 0.0
            for k in range(1, size + 1):
                value = x[np.uint64(cut - k)] - origin
                innovation = value - mean
                total += value
                mean = total / k
                squares += innovation * (value - mean)
                if cut - k < runs:
                    mean_of[cut - k], variance_of[cut - k] = total, squares
            total = mean = squares = 0.0
            for k in range(min(size, runs - start)):
                if k > 0:
                    value = x[np.uint64(cut + k - 1)] - origin
                    innovation = value - mean
                    total += value
                    mean = total / k
                    squares += innovation * (value - mean)
                i = np.uint64(start + k)
                gap = mean_of[i] / (size - k) - mean
                between = gap * gap * (k * (size - k)) / size
                variance_of[i] = (variance_of[i] + squares + between) / size
                mean_of[i] = origin + (mean_of[i] + total) / size
