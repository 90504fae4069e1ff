"""Autocovariances and their recursive scales, for many stretches and lags at once.

Stretches advance side by side, in lanes, and their running means and variances serve every lag.
Sums are kept centred and corrected as the mean moves (Welford's way), so neither an offset nor a
spike cancels digits, and constant values give exactly zero. What a lane computes for a lag does
not depend on the other lanes or lags.
"""

from __future__ import annotations

import math

import numpy as np

from .jit import IntVector, Matrix, OutMatrix, OutVector, Vector, helper, kernel
from .lanes import WIDTH, gather, inverse, load, root, store

_TILE = 64  # values that the lanes take in before the lags take their turns
_MOST_TERMS = 4096
# What the lanes record after each value of a tile, and what they keep for each lag.
_MEAN, _MOVE, _FACTOR, _RECORD = range(0, 4 * WIDTH, WIDTH)
_CROSS, _SLACK, _AVERAGE, _SPREAD, _STATE = range(0, 5 * WIDTH, WIDTH)
# The terms that go with item number k, counted from 1.
_EARLIER, _SHARE, _GAIN, _WEIGHT, _TERMS = range(5)


@helper
def _fill_terms(terms: OutMatrix, first: int, last: int) -> None:
    for t in range(first, last):
        at, k = np.uint64(t & (len(terms) - 1)), t + 1.0
        gain = 6.0 * k / ((k + 1.0) * (2.0 * k + 1.0))  # k^2 over the sum of squares to k
        terms[at, _EARLIER], terms[at, _SHARE] = t, 1.0 / k
        terms[at, _GAIN], terms[at, _WEIGHT] = gain, k * k * (1.0 - gain)


@helper
def _take_pairs(
    recent: Vector,
    records: Vector,
    terms: Matrix,
    state: OutVector,
    lag: int,
    tile: int,
    stop: int,
    rooted: np.bool_,
) -> None:
    """Take in the pairs that end in a tile, and fold each new estimate into the scale.

    The slack is the sum of both members of all pairs, less the mean.
    """
    cross, slack = load(state, _CROSS), load(state, _SLACK)
    average, spread = load(state, _AVERAGE), load(state, _SPREAD)
    ring, term_ring = len(recent) // WIDTH - 1, len(terms) - 1
    for t in range(max(tile, lag), stop):
        at, pair = (t - tile) * _RECORD, np.uint64((t - lag) & term_ring)
        move = load(records, at + _MOVE)
        partner = load(recent, ((t - lag) & ring) * WIDTH) - load(records, at + _MEAN)
        slack = slack - terms[pair, _EARLIER] * move
        cross = cross + move * (terms[np.uint64(t & term_ring), _EARLIER] * partner - slack)
        slack = slack + (partner + float(lag) * move)
        estimate = cross * load(records, at + _FACTOR)
        surprise = (root(estimate) if rooted else estimate) - average
        average = average + terms[pair, _GAIN] * surprise
        spread = spread + terms[pair, _WEIGHT] * surprise * surprise
    store(state, _CROSS, cross)
    store(state, _SLACK, slack)
    store(state, _AVERAGE, average)
    store(state, _SPREAD, spread)


@helper
def _finish(record: Vector, state: OutVector, items: int, rooted: bool) -> None:
    """Turn the average and the spread around it into the final estimate and its scale."""
    final = load(state, _CROSS) * load(record, _FACTOR)
    final = root(final) if rooted else final
    drift = load(state, _AVERAGE) - final
    total = items * (items + 1.0) * (2.0 * items + 1.0) / 6.0
    norm = 1.0 / (items * math.sqrt(items))
    store(state, _SPREAD, root(load(state, _SPREAD) + total * drift * drift) * norm)
    store(state, _AVERAGE, final)


@kernel
def stretches(
    x: Vector,
    starts: IntVector,
    lags: IntVector,
    sizes: IntVector,
    normalize: bool,
    rooted: bool,
    estimates: OutMatrix,
    scales: OutMatrix,
) -> None:
    """Write, for each lag, the estimate and scale of its `sizes` values from each start.

    `rooted` asks for the square root. `x` must hold the largest size from every start, and a
    stretch with a NaN gives NaN.
    """
    slots, longest = _TILE, 0
    for i in range(len(lags)):
        longest = max(longest, sizes[i])
        while slots < lags[i] + _TILE:
            slots *= 2
    recent, records = np.empty(slots * WIDTH), np.empty(_TILE * _RECORD)
    terms = np.empty((max(slots, _MOST_TERMS), _TERMS))
    states, firsts = np.empty(len(lags) * _STATE), np.empty(WIDTH, np.int64)
    for first in range(0, len(starts), WIDTH):
        lanes = min(WIDTH, len(starts) - first)
        for j in range(len(states)):
            states[j] = 0.0
        mean = squares = zero = load(states, 0)
        for j in range(WIDTH):
            firsts[j] = starts[first + min(j, lanes - 1)]
        origin = gather(x, firsts, 0)
        for tile in range(0, longest, _TILE):
            end = min(tile + _TILE, longest)
            if first == 0 or longest > len(terms):
                _fill_terms(terms, tile, end)
            for t in range(tile, end):
                share, at = terms[np.uint64(t & (len(terms) - 1)), _SHARE], (t - tile) * _RECORD
                value = gather(x, firsts, t) - origin
                surprise = value - mean
                mean = mean + surprise * share
                squares = squares + surprise * (value - mean)
                store(recent, (t & (slots - 1)) * WIDTH, value)
                store(records, at + _MEAN, mean)
                store(records, at + _MOVE, surprise * share)
                store(records, at + _FACTOR, inverse(squares) if normalize else zero + share)
            for i in range(len(lags)):
                lag, size, state = lags[i], sizes[i], states[i * _STATE :]
                if rooted:  # as a constant, it costs the inner loop nothing
                    _take_pairs(recent, records, terms, state, lag, tile, min(end, size), np.True_)
                else:
                    _take_pairs(recent, records, terms, state, lag, tile, min(end, size), np.False_)
                if tile < size <= end:
                    _finish(records[(size - 1 - tile) * _RECORD :], state, size - lag, rooted)
        for i in range(len(lags)):
            for j in range(lanes):
                estimates[i, np.uint64(first + j)] = states[np.uint64(i * _STATE + _AVERAGE + j)]
                scales[i, np.uint64(first + j)] = states[np.uint64(i * _STATE + _SPREAD + j)]
