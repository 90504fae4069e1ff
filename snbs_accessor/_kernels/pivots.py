"""Block pivots: those with a floor on their scale, a selection among many, and their distance."""

from __future__ import annotations

import math

import numpy as np

from .jit import Matrix, OutMatrix, OutVector, Vector, helper, kernel, tiered

_RUN = 32  # values counted at a time, before looking whether any must be copied


@kernel
def between(
    values: Vector, low: float, high: float, fold: bool, band: OutVector
) -> tuple[int, int]:
    """Count the values (or sizes) below `low`, and those up to `high`, which go into `band`."""
    below = kept = 0
    for first in range(0, len(values), _RUN):
        # Counting is done in vectors. Copying is not, but most runs have nothing to copy.
        length = min(_RUN, len(values) - first)
        under = within = 0
        for i in range(length):
            value = abs(values[np.uint64(first + i)]) if fold else values[np.uint64(first + i)]
            under += value < low
            within += value <= high
        below += under
        if within > under:
            for i in range(first, first + length):
                value = abs(values[np.uint64(i)]) if fold else values[np.uint64(i)]
                band[np.uint64(kept)] = value
                kept += (value >= low) & (value <= high)
    return below, kept


@kernel
def ks_distances(first: Matrix, second: Matrix, out: OutVector) -> None:
    """Kolmogorov-Smirnov distance between matching rows, each sorted with its NaN last."""
    for row in range(first.shape[0]):
        a, b = first[row], second[row]
        na, nb = len(a), len(b)
        while na > 0 and a[na - 1] != a[na - 1]:
            na -= 1
        while nb > 0 and b[nb - 1] != b[nb - 1]:
            nb -= 1
        i = j = widest = 0
        while i < na and j < nb:
            point = min(a[i], b[j])
            while i < na and a[i] == point:
                i += 1
            while j < nb and b[j] == point:
                j += 1
            widest = max(widest, abs(i * nb - j * na))  # whole numbers, so ties are exact
        out[row] = widest / (na * nb) if na > 0 and nb > 0 else np.nan


@helper
def _accumulate(x: Vector, sums: OutMatrix) -> None:
    """The partial sums P of x after j values, and the running sums of P, jP, j^2 P and P^2."""
    partial = total = first = second = squares = j = 0.0
    for i in range(len(x)):
        j += 1.0
        partial += x[i]
        total += partial
        first += j * partial
        second += j * j * partial
        squares += partial * partial
        at = np.uint64(i + 1)
        sums[0, at], sums[1, at], sums[2, at] = partial, total, first
        sums[3, at], sums[4, at] = second, squares


@tiered(microseconds=8)
def floored(residuals: Matrix, floors: Vector, size: int, sloped: bool, out: OutMatrix) -> None:
    """Write each block's mean over its recursive scale, or over the row's floor if that is larger.

    With `sloped`, the slope times the standard deviation of 1..size takes the mean's place, and
    the scale is that of the residuals from the block's line.

    The rows sum to zero. Blocks take differences of running sums that restart every block length.
    Their rounding errors stay far below the floor, a fixed share of the whole row's scale.
    """
    b = np.float64(size)
    sum_k, sum_k2 = b * (b + 1.0) / 2.0, b * (b + 1.0) * (2.0 * b + 1.0) / 6.0
    spread = b * (b * b - 1.0) / 12.0  # also the sum of the arch k (b - k) / 2
    arch_squares = b * (b * b * b * b - 1.0) / 120.0
    inverse, per_spread = 1.0 / b, 1.0 / spread if sloped else 0.0
    unit = b * math.sqrt(spread if sloped else b)
    sums = np.zeros((5, 2 * size))
    for row in range(len(residuals)):
        least = floors[row] * floors[row] * (b * b * b)
        for start in range(0, out.shape[1], size):
            blocks = min(size, out.shape[1] - start)
            _accumulate(residuals[row, start : start + blocks + size - 1], sums)
            for i in range(blocks):
                end, j, base = np.uint64(i + size), float(np.int32(i)), sums[0, i]
                mean = (sums[0, end] - base) * inverse
                p0, p1 = sums[1, end] - sums[1, i], sums[2, end] - sums[2, i]
                # The same sums with k counted, and P measured, from the block's start.
                total = p0 - b * base
                first = p1 - j * p0 - sum_k * base
                second = sums[3, end] - sums[3, i] - j * (2.0 * p1 - j * p0) - sum_k2 * base
                squares = sums[4, end] - sums[4, i] - base * (p0 + total)
                slope = (mean * sum_k - total) * per_spread
                on_arch = 0.5 * (b * first - second - mean * b * spread)
                squares += mean * (mean * sum_k2 - 2.0 * first)
                squares += slope * (2.0 * on_arch + slope * arch_squares)
                squares = squares if squares > least else least
                estimate = slope if sloped else mean
                out[row, np.uint64(start + i)] = estimate * unit / np.sqrt(squares)
