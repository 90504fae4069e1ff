"""Autocovariances and autocorrelations, with their recursive scales or standard errors.

`stretches` serves many stretches and lags at once, `paths` and `with_gaps` serve values with gaps,
and `lag_errors` the calibrated rule. Running sums are kept centred and corrected as the mean moves
(Welford's method), so neither an offset nor a spike cancels digits, and a constant gives zero.
"""

from __future__ import annotations

import math

import numpy as np

from .jit import IntVector, Matrix, OutMatrix, OutVector, Vector, helper, kernel, summing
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


@helper
def _add_value(
    value: float,
    share: float,
    pairs: float,
    mean: float,
    squares: float,
    cross: float,
    slack: float,
) -> tuple[float, float, float, float]:
    """Take in a value. `slack` is the sum of both members of all pairs, less the mean."""
    surprise = value - mean
    move = surprise * share
    mean += move
    pull = pairs * move
    return (
        mean,
        squares + surprise * (value - mean),
        cross + move * (pull - slack),
        slack - 2 * pull,
    )


@helper
def _estimate(cross: float, squares: float, share: float, normalize: bool) -> float:
    if normalize:
        return cross / squares if squares > 0.0 else 0.0
    return cross * share


@helper
def _fill_path(x: Vector, lag: int, normalize: bool, path: OutVector) -> None:
    origin = np.nan
    seen = pairs = mean = squares = cross = slack = estimate = 0.0
    for t in range(len(x)):
        if x[t] == x[t]:
            if seen == 0.0:
                origin = x[t]
            seen += 1.0
            value, share = x[t] - origin, 1.0 / seen
            mean, squares, cross, slack = _add_value(
                value, share, pairs, mean, squares, cross, slack
            )
            partner = x[np.uint64(t - lag)] - origin if t >= lag else np.nan
            if partner == partner:
                pairs += 1.0
                cross += (value - mean) * (partner - mean)
                slack += (value - mean) + (partner - mean)
            estimate = _estimate(cross, squares, share, normalize)
        path[t] = estimate


@kernel
def paths(values: Matrix, lag: int, normalize: bool, out: OutMatrix) -> None:
    """Write the estimate from every prefix of each row."""
    for row in range(values.shape[0]):
        _fill_path(values[row], lag, normalize, out[row])


@kernel
def with_gaps(
    x: Vector,
    starts: IntVector,
    lag: int,
    size: int,
    normalize: bool,
    rooted: bool,
    estimates: OutVector,
    scales: OutVector,
) -> None:
    """Write each stretch's estimate and scale, with the complete pairs as its items.

    A stretch with fewer than two of them has no scale. `rooted` asks for the square root.
    """
    path = np.empty(size)
    for i in range(len(starts)):
        stretch = x[starts[i] : starts[i] + size]
        _fill_path(stretch, lag, normalize, path)
        for t in range(size if rooted else 0):
            path[t] = math.sqrt(path[t])
        final = path[size - 1]
        pairs = squares = 0.0
        for t in range(lag, size):
            if stretch[t] == stretch[t] and stretch[t - lag] == stretch[t - lag]:
                pairs += 1.0
                squares += (pairs * (path[t] - final)) ** 2
        estimates[i] = final if pairs > 0 else np.nan
        scales[i] = math.sqrt(squares / pairs) / pairs if pairs > 1 else np.nan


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
