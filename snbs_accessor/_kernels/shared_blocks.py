"""The pivots of many windows, from blocks that the windows share.

`blocks` holds the blocks' estimates and inverse scales, and a window has `counts` of them from
its entry in `firsts` on. `fits` holds each window's estimate, how far from it a flat block still
has the pivot 0, and a cap on inverse scales. A block with a NaN has no pivot.
"""

from __future__ import annotations

import numpy as np

from .jit import IntVector, Matrix, OutIntVector, OutVector, Vector, helper, kernel

_CENTRE, _SLACK, _CAP = range(3)  # the rows of `fits`
_ABOVE, _BELOW, _UNSURE = range(3)  # a block's pivot beside a band; the last two are bits
_TRIES = 4  # bands that may miss the wanted rank, before all of a window's pivots are searched
_RUN = 32  # neighbouring windows that `count_above` tries to settle in one pass


@helper
def _least(a: float, b: float) -> float:
    """The smaller, or `a` if either is NaN."""
    return b if b < a else a


@helper
def _most(a: float, b: float) -> float:
    return b if b > a else a


@helper
def _pivot(blocks: Matrix, i: int, centre: float, slack: float, cap: float, fold: bool) -> float:
    deviation, inverse = blocks[0, np.uint64(i)] - centre, blocks[1, np.uint64(i)]
    is_zero = (inverse == np.inf) & (abs(deviation) <= slack)
    pivot = 0.0 if is_zero else deviation * _least(inverse, cap)
    return float(abs(pivot) if fold else pivot)


@helper
def _classify(
    blocks: Matrix,
    start: int,
    stop: int,
    fits: Matrix,
    first: int,
    last: int,
    low: float,
    high: float,
    fold: bool,
    kinds: OutIntVector,
) -> None:
    """Tell which blocks lie below or above the band for all of the windows first..last - 1."""
    lowest = tightest = np.inf
    highest = slack = loosest = -np.inf
    for w in range(first, last):
        lowest, highest = _least(lowest, fits[_CENTRE, w]), _most(highest, fits[_CENTRE, w])
        tightest, loosest = _least(tightest, fits[_CAP, w]), _most(loosest, fits[_CAP, w])
        slack = _most(slack, fits[_SLACK, w])
    for i in range(stop - start):
        estimate, inverse = blocks[0, np.uint64(start + i)], blocks[1, np.uint64(start + i)]
        least, most = estimate - highest, estimate - lowest
        may_be_zero = (inverse == np.inf) & (least <= slack) & (most >= -slack)
        if fold:
            least, most = _most(_most(least, -most), 0.0), _most(most, -least)
        small, large = _least(inverse, tightest), _least(inverse, loosest)
        least *= small if least > 0.0 else large
        most *= large if most > 0.0 else small
        kind = _BELOW if most < low else _UNSURE if least <= high else _ABOVE
        kinds[i] = _UNSURE if may_be_zero else kind


@helper
def _select(values: OutVector, labels: OutIntVector, count: int, rank: int) -> float:
    """Quickselect: the value at `rank`, counted from 0. The labels move with the values."""
    low, high = 0, count - 1
    while low < high:
        split = values[np.uint64(rank)]
        i, j = low, high
        while i <= j:
            while values[np.uint64(i)] < split:
                i += 1
            while values[np.uint64(j)] > split:
                j -= 1
            if i <= j:
                a, b = np.uint64(i), np.uint64(j)
                values[a], values[b] = values[b], values[a]
                labels[a], labels[b] = labels[b], labels[a]
                i += 1
                j -= 1
        if j < rank:
            low = i
        if rank < i:
            high = j
    return float(values[np.uint64(rank)])


@helper
def _from_an_end(values: Vector, count: int, rank: int, best: OutVector) -> float:
    """The value at `rank`, by listing the most extreme ones. NaN if all of them are."""
    present = 0
    for i in range(count):
        present += values[i] == values[i]
    sign, depth = (-1.0, rank) if 2 * rank < present else (1.0, present - 1 - rank)
    if not present:
        return np.nan
    for j in range(depth + 1):
        best[j] = -np.inf
    for i in range(count):
        value, j = sign * values[i], depth
        if value > best[np.uint64(j)]:
            while j > 0 and value > best[np.uint64(j - 1)]:
                best[np.uint64(j)] = best[np.uint64(j - 1)]
                j -= 1
            best[np.uint64(j)] = value
    return float(sign * best[depth])


@kernel
def extremes(
    blocks: Matrix,
    firsts: IntVector,
    counts: IntVector,
    fits: Matrix,
    ranks: IntVector,
    fold: bool,
    pivots: OutVector,
    best: OutVector,
    out: OutVector,
) -> None:
    """`quantiles` for each window by itself. `best` must reach from an end to each rank."""
    for w in range(len(firsts)):
        centre, slack, cap = fits[_CENTRE, w], fits[_SLACK, w], fits[_CAP, w]
        first = firsts[w]
        for i in range(counts[w]):
            pivots[i] = _pivot(blocks, first + i, centre, slack, cap, fold)
        out[w] = _from_an_end(pivots, counts[w], ranks[w], best)


@kernel
def quantiles(
    blocks: Matrix,
    firsts: IntVector,
    counts: IntVector,
    fits: Matrix,
    ranks: IntVector,
    fold: bool,
    below: OutIntVector,
    unsure: OutIntVector,
    pivots: OutVector,
    out: OutVector,
) -> None:
    """Write one order statistic of each window's pivots, or of their sizes if `fold`.

    Neighbouring windows have similar answers and estimates. So one pass serves a run of them: it
    sets aside the blocks that stay below or above a band around the last answer, and each window
    searches only the few others. The band decides the speed, never the result. The three
    scratch arrays must hold over twice the largest count.
    """
    previous = width = 0.0
    w, misses = 0, _TRIES
    while w < len(firsts):
        first, start, stop = w, firsts[w], firsts[w] + counts[w]
        last, reach = w + 1, stop + counts[w] // 4
        low, high = -np.inf, np.inf
        if misses < _TRIES:
            low, high = previous - width, previous + width
            while last < len(firsts) and (last - first) * (last - first) < counts[first]:
                if firsts[last] < start or firsts[last] + counts[last] > reach:
                    break
                if firsts[last] + counts[last] > stop:
                    stop = firsts[last] + counts[last]
                last += 1
        _classify(blocks, start, stop, fits, first, last, low, high, fold, below)
        under = kept = 0
        for i in range(stop - start):
            kind, below[i], unsure[np.uint64(kept)] = below[i], under, start + i
            under += kind & _BELOW
            kept += kind >> 1
        below[stop - start] = under

        guess, drift = previous, 0.0
        while w < last:
            begin, end = firsts[w], firsts[w] + counts[w]
            rank = ranks[w] - (below[end - start] - below[begin - start])
            centre, slack, cap = fits[_CENTRE, w], fits[_SLACK, w], fits[_CAP, w]
            inside = 0
            for i in range(kept):
                is_inside = (begin <= unsure[i]) & (unsure[i] < end)
                pivot = _pivot(blocks, unsure[i], centre, slack, cap, fold)
                pivots[i] = pivot if is_inside else np.inf
                inside += is_inside
            found = _select(pivots, unsure, kept, rank) if 0 <= rank < inside else np.nan
            if not (low <= found <= high or misses == _TRIES):
                break
            out[w] = previous = found
            drift = _most(drift, abs(found - guess))
            w += 1
        misses = misses + 1 if w == first else 0
        if w == last:
            width = 0.7 * width + 0.15 * drift
        else:
            width = (1.3 + misses) * width + 0.01 * abs(previous)
        width = width if width < np.inf else 0.0


@kernel
def tails(
    blocks: Matrix,
    firsts: IntVector,
    counts: IntVector,
    fits: Matrix,
    scales: Vector,
    value: float,
    fold: bool,
    has_flat: bool,
    at_most: OutIntVector,
    at_least: OutIntVector,
) -> None:
    """Count each window's pivots whose lower bound is at most `value`, or upper at least."""
    for w in range(len(firsts)):
        centre, slack, cap = fits[_CENTRE, w], fits[_SLACK, w], fits[_CAP, w]
        first, scale = firsts[w], scales[w]
        lower = upper = 0
        is_plain = cap == np.inf and not has_flat
        for i in range(counts[w]):
            if is_plain:  # with constants, the compiler drops the checks
                margin = scale * _pivot(blocks, first + i, centre, np.nan, np.nan, fold)
            else:
                margin = scale * _pivot(blocks, first + i, centre, slack, cap, fold)
            lower += centre - margin <= value
            upper += (centre + margin if fold else centre - margin) >= value
        at_most[w], at_least[w] = lower, upper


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
