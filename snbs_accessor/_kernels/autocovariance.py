"""Autocovariances and autocorrelations, with their recursive scales or standard errors.

`stretches` serves many stretches and lags at once, `paths` and `with_gaps` serve values with gaps,
and `lag_errors` the calibrated rule. Running sums are kept centred and corrected as the mean moves
(Welford's method), so neither an offset nor a spike cancels digits, and a constant gives zero.
"""

from __future__ import annotations

import math

import numpy as np

from .jit import IntVector, Matrix, OutMatrix, OutVector, Vector, helper, kernel, summing
from .lanes import WIDTH, Lanes, filled, fused, gather, inverse, load, root, store

_TILE = 64  # values that the lanes take in before the lags take their turns
# What the lanes record after each value of a tile: the mean before it, the sum of that and the new
# mean, the mean's move, and the factor from a sum of products to an estimate.
_MEAN, _MEANS, _MOVE, _FACTOR, _RECORD = range(0, 5 * WIDTH, WIDTH)
# What they keep of recent values: each, and its distance from the mean before it times its index.
_VALUE, _EXCESS, _SLOT = range(0, 3 * WIDTH, WIDTH)
# What they keep for each lag: the sum of products, the mean of the first `lag` values, and the
# estimates' average and sum of squares around it, with the k-th weighted by k^2.
_CROSS, _HEAD, _AVERAGE, _SPREAD, _STATE = range(0, 5 * WIDTH, WIDTH)


@helper
def _sum_of_squares(k: float) -> float:
    return k * (k + 1.0) * (2.0 * k + 1.0) * (1.0 / 6.0)


@helper
def _add_pair(
    cross: Lanes, head: Lanes, recent: Vector, records: Vector, t: int, lag: int
) -> Lanes:
    """The centred sum of products once value t joins, which moves the mean of all pairs."""
    at, slot = (t & (_TILE - 1)) * _RECORD, ((t - lag) * _SLOT) & (len(recent) - 1)
    apart = (load(recent, slot + _VALUE) - load(records, at + _MEANS)) + head
    gain = fused(float(lag), apart, load(recent, slot + _EXCESS))
    return fused(load(records, at + _MOVE), gain, cross)


@helper
def _take_pairs(
    recent: Vector,
    records: Vector,
    state: OutVector,
    lag: int,
    tile: int,
    stop: int,
    rooted: np.bool_,
) -> None:
    """Take in the pairs that end in a tile, and fold their estimates into the scale.

    The estimates are summed as distances from the average so far, which moves once a tile.
    """
    start = max(tile, lag)
    if start >= stop:
        return
    cross, head, average = load(state, _CROSS), load(state, _HEAD), load(state, _AVERAGE)
    if start == lag:  # the first estimate stands in for the average
        at = (lag - tile) * _RECORD
        head = load(records, at + _MEAN)
        average = _add_pair(cross, head, recent, records, lag, lag) * load(records, at + _FACTOR)
        average = root(average) if rooted else average
    k, offset = start - lag + 1.0, filled(0.0) - average
    weight, rise = filled(k * k), filled(2.0 * k + 1.0)
    total = squares = filled(0.0)
    for t in range(start, stop):
        cross = _add_pair(cross, head, recent, records, t, lag)
        factor = load(records, (t & (_TILE - 1)) * _RECORD + _FACTOR)
        distance = root(cross * factor) + offset if rooted else fused(cross, factor, offset)
        weighted = weight * distance
        total, squares = total + weighted, fused(weighted, distance, squares)
        weight, rise = weight + rise, rise + 2.0
    move = total * (1.0 / _sum_of_squares(float(stop - lag)))
    store(state, _CROSS, cross)
    store(state, _HEAD, head)
    store(state, _AVERAGE, average + move)
    store(state, _SPREAD, load(state, _SPREAD) + (squares - move * total))


@helper
def _finish(record: Vector, state: OutVector, items: float, rooted: bool) -> None:
    """Turn the average and the spread around it into the final estimate and its scale."""
    final = load(state, _CROSS) * load(record, _FACTOR)
    final = root(final) if rooted else final
    drift = load(state, _AVERAGE) - final
    squares = load(state, _SPREAD) + _sum_of_squares(items) * drift * drift
    store(state, _SPREAD, root(squares * (1.0 / (items * items * items))))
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
    stretch with a NaN gives NaN. Stretches advance side by side, in lanes, and their running
    moments serve every lag. What a lane computes does not depend on the other lanes or lags.
    """
    slots, longest = _TILE, 0
    for i in range(len(lags)):
        longest = max(longest, sizes[i])
        while slots < lags[i] + _TILE:
            slots *= 2
    recent, records = np.empty(slots * _SLOT), np.empty(_TILE * _RECORD)
    states, firsts = np.empty(len(lags) * _STATE), np.empty(WIDTH, np.int64)
    for first in range(0, len(starts), WIDTH):
        lanes = min(WIDTH, len(starts) - first)
        for j in range(len(states)):
            states[j] = 0.0
        mean = squares = filled(0.0)
        for j in range(WIDTH):
            firsts[j] = starts[first + min(j, lanes - 1)]
        origin = gather(x, firsts, 0)
        for tile in range(0, longest, _TILE):
            end = min(tile + _TILE, longest)
            for t in range(tile, end):
                share, at, slot = 1.0 / (t + 1.0), (t - tile) * _RECORD, (t & (slots - 1)) * _SLOT
                value = gather(x, firsts, t) - origin
                innovation, before = value - mean, mean
                mean = fused(share, innovation, mean)
                squares = fused(innovation, value - mean, squares)
                store(recent, slot + _VALUE, value)
                store(recent, slot + _EXCESS, innovation * float(t))
                store(records, at + _MEAN, before)
                store(records, at + _MEANS, before + mean)
                store(records, at + _MOVE, innovation * share)
                store(records, at + _FACTOR, inverse(squares) if normalize else filled(share))
            for i in range(len(lags)):
                lag, size, state = lags[i], sizes[i], states[i * _STATE :]
                if rooted:  # as a constant, it costs the inner loop nothing
                    _take_pairs(recent, records, state, lag, tile, min(end, size), np.True_)
                else:
                    _take_pairs(recent, records, state, lag, tile, min(end, size), np.False_)
                if tile < size <= end:
                    _finish(
                        records[(size - 1 - tile) * _RECORD :], state, float(size - lag), rooted
                    )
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
    innovation = value - mean
    move = innovation * share
    mean += move
    pull = pairs * move
    return (
        mean,
        squares + innovation * (value - mean),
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
            # Leverage: a stretch with much of the variance pulls the overall correlation towards
            # its own, which shrinks its residual. The gain undoes that, up to a factor of 4.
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
