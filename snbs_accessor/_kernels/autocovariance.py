"""Running autocovariances and autocorrelations, each centred by its own prefix's mean.

Sums are kept centred and corrected as the mean moves (Welford's way), so neither an offset nor
a spike cancels digits, and constant values give exactly zero.
"""

from __future__ import annotations

import math

import numpy as np

from .jit import Matrix, OutMatrix, OutVector, Vector, helper, kernel

_LANES = 128  # blocks advanced together, so that the processor's vector units are used
_ORIGIN, _MEAN, _SQUARES, _CROSS, _SLACK, _AVERAGE, _SPREAD = range(0, 7 * _LANES, _LANES)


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
def blocks_with_gaps(
    values: Matrix,
    lag: int,
    normalize: bool,
    size: int,
    step: int,
    estimates: OutMatrix,
    scales: OutMatrix,
) -> None:
    """Write each block's estimate and scale, with the complete pairs as its items.

    A block with fewer than two of them has no scale.
    """
    path = np.empty(size)
    for row in range(values.shape[0]):
        for block in range(estimates.shape[1]):
            x = values[row, block * step : block * step + size]
            _fill_path(x, lag, normalize, path)
            final = path[size - 1]
            pairs = squares = 0.0
            for t in range(lag, size):
                if x[t] == x[t] and x[t - lag] == x[t - lag]:
                    pairs += 1.0
                    squares += (pairs * (path[t] - final)) ** 2
            estimates[row, block] = final if pairs > 0 else np.nan
            scales[row, block] = math.sqrt(squares / pairs) / pairs if pairs > 1 else np.nan


@helper
def _advance(
    state: OutVector,
    phases: Vector,
    here: int,
    back: int,
    lanes: int,
    t: int,
    lag: int,
    normalize: bool,
) -> None:
    """Give every lane its value number t, and fold the new estimate into its scale."""
    share, pairs = 1.0 / (t + 1), float(max(t - lag, 0))
    paired = 1.0 if t >= lag else 0.0
    k = pairs + 1.0
    gain = paired * 6.0 * k / ((k + 1.0) * (2.0 * k + 1.0))  # k^2 over the sum of squares to k
    weight = paired * k * k * (1.0 - gain)
    for j in range(lanes):
        value = phases[np.uint64(here + j)] - state[_ORIGIN + j]
        partner = phases[np.uint64(back + j)] - state[_ORIGIN + j]
        mean, squares, cross, slack = _add_value(
            value,
            share,
            pairs,
            state[_MEAN + j],
            state[_SQUARES + j],
            state[_CROSS + j],
            state[_SLACK + j],
        )
        cross += paired * (value - mean) * (partner - mean)
        slack += paired * ((value - mean) + (partner - mean))
        surprise = _estimate(cross, squares, share, normalize) - state[_AVERAGE + j]
        state[_MEAN + j], state[_SQUARES + j] = mean, squares
        state[_CROSS + j], state[_SLACK + j] = cross, slack
        state[_AVERAGE + j] += gain * surprise
        state[_SPREAD + j] += weight * surprise * surprise


@kernel
def blocks(
    values: Matrix,
    lag: int,
    normalize: bool,
    size: int,
    step: int,
    estimates: OutMatrix,
    scales: OutMatrix,
) -> None:
    """Write the estimate and scale of each block of rows without NaN, many blocks at a time."""
    width = _LANES + size // step
    # Values are regrouped by position modulo the step, which makes the lanes' inputs adjacent.
    phases = np.empty(min(step, size) * width)
    state = np.empty(7 * _LANES)
    items = float(size - lag)
    total_weight = items * (items + 1.0) * (2.0 * items + 1.0) / 6.0
    for row in range(values.shape[0]):
        for first in range(0, estimates.shape[1], _LANES):
            lanes = min(_LANES, estimates.shape[1] - first)
            for phase in range(min(step, size)):
                for j in range(lanes + (size - 1 - phase) // step):
                    phases[phase * width + j] = values[row, (first + j) * step + phase]
            for j in range(7 * _LANES):
                state[j] = phases[j] if j < lanes else 0.0
            for t in range(size):
                earlier = max(t - lag, 0)
                here = t % step * width + t // step
                back = earlier % step * width + earlier // step
                _advance(state, phases, here, back, lanes, t, lag, normalize)
            for j in range(lanes):
                final = _estimate(state[_CROSS + j], state[_SQUARES + j], 1.0 / size, normalize)
                squares = state[_SPREAD + j] + total_weight * (state[_AVERAGE + j] - final) ** 2
                estimates[row, first + j] = final
                scales[row, first + j] = math.sqrt(squares / items) / items
