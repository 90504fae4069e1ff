"""Counts of values within limits, and the distance between two sets of pivots."""

from __future__ import annotations

import numpy as np

from .jit import IntVector, Matrix, OutIntVector, OutVector, Vector, helper, kernel

_RUN = 32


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


@helper
def _count(values: Vector, start: int, stop: int, limit: float) -> int:
    count = 0
    for i in range(stop - start):
        count += values[np.uint64(start + i)] > limit
    return count


@kernel
def count_above(
    values: Vector, firsts: IntVector, counts: IntVector, limits: Vector, out: OutIntVector
) -> None:
    """Count each window's values above its limit. Mostly there are none in a whole run of them.

    Neither the windows' first values nor their last ever move back.
    """
    has_none = False
    for w in range(len(firsts)):
        if w % _RUN == 0:
            run = limits[w : w + _RUN]
            last, lowest = w + len(run) - 1, np.inf
            for limit in run:
                lowest = limit if limit < lowest else lowest
            stop = firsts[last] + counts[last]
            overlap = stop - firsts[w] < 4 * counts[w]
            has_none = overlap and _count(values, firsts[w], stop, lowest) == 0
        out[w] = 0 if has_none else _count(values, firsts[w], firsts[w] + counts[w], limits[w])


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
