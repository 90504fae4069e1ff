"""Order statistics and tail counts of pivots."""

from __future__ import annotations

import numpy as np

from .jit import IntVector, Matrix, OutIntVector, OutVector, Vector, helper, kernel

_RUN = 32


@helper
def _fill_pivots(
    blocks: Matrix, first: int, count: int, centre: float, slack: float, fold: bool, out: OutVector
) -> None:
    for i in range(count):
        deviation = blocks[0, np.uint64(first + i)] - centre
        inverse_scale = blocks[1, np.uint64(first + i)]
        is_zero = (inverse_scale == np.inf) & (abs(deviation) <= slack)
        pivot = 0.0 if is_zero else deviation * inverse_scale
        out[i] = abs(pivot) if fold else pivot


@helper
def _select(values: OutVector, count: int, rank: int) -> float:
    """Quickselect: the value at `rank`, counted from zero, among the first `count`."""
    low, high = 0, count - 1
    while low < high:
        split = values[rank]
        i, j = low, high
        while i <= j:
            while values[i] < split:
                i += 1
            while values[j] > split:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i += 1
                j -= 1
        if j < rank:
            low = i
        if rank < i:
            high = j
    return float(values[rank])


@helper
def _gather(
    values: Vector, count: int, low: float, high: float, fold: bool, band: OutVector
) -> tuple[int, int]:
    below = kept = 0
    for first in range(0, count, _RUN):
        # Counting is done in vectors. Copying is not, but most runs have nothing to copy.
        length = min(_RUN, count - first)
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
def between(
    values: Vector, low: float, high: float, fold: bool, band: OutVector
) -> tuple[int, int]:
    """Count the values (or sizes) below `low`, and those up to `high`, which go into `band`."""
    return _gather(values, len(values), low, high, fold, band)


@kernel
def window_quantiles(
    blocks: Matrix,
    firsts: IntVector,
    counts: IntVector,
    centres: Vector,
    tolerances: Vector,
    ranks: IntVector,
    fold: bool,
    scratch: OutVector,
    out: OutVector,
) -> None:
    """Write one order statistic of each window's pivots, or of their sizes if `fold`.

    `blocks` holds block means and inverse scales that the windows share. A window's answer is
    near the one before, so only pivots in a band around that are searched. The band decides
    the speed, never the result.
    """
    half = len(scratch) // 2
    pivots, band = scratch[:half], scratch[half:]
    previous, reach = np.nan, 0.0
    for w in range(len(firsts)):
        count = counts[w]
        _fill_pivots(blocks, firsts[w], count, centres[w], tolerances[w], fold, pivots)
        found = np.nan
        width = reach
        for _ in range(4 if abs(previous) < np.inf else 0):
            low, high = previous - width, previous + width
            below, kept = _gather(pivots, count, low, high, False, band)
            if below <= ranks[w] < below + kept:
                found = _select(band, kept, ranks[w] - below)
                break
            width = 4.0 * width + 0.01 * abs(previous)
        if found != found:
            found = _select(pivots, count, ranks[w])
        move = abs(found - previous)
        reach = 0.8 * reach + 0.6 * move if move < np.inf else 0.0
        out[w] = previous = found


@kernel
def window_tails(
    blocks: Matrix,
    firsts: IntVector,
    counts: IntVector,
    centres: Vector,
    tolerances: Vector,
    scales: Vector,
    value: float,
    fold: bool,
    scratch: OutVector,
    at_most: OutIntVector,
    at_least: OutIntVector,
) -> None:
    """Count each window's pivots whose lower bound is at most `value`, or upper at least."""
    for w in range(len(firsts)):
        _fill_pivots(blocks, firsts[w], counts[w], centres[w], tolerances[w], fold, scratch)
        centre, scale = centres[w], scales[w]
        lower = upper = 0
        for i in range(counts[w]):
            margin = scale * scratch[i]
            lower += centre - margin <= value
            upper += (centre + margin if fold else centre - margin) >= value
        at_most[w], at_least[w] = lower, upper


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
