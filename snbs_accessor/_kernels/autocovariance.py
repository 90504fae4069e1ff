"""Running autocovariances and autocorrelations of values that may have gaps.

Sums are kept centred and corrected as the mean moves (Welford's way), so neither an offset nor
a spike cancels digits, and constant values give exactly zero.
"""

from __future__ import annotations

import math

import numpy as np

from .jit import IntVector, Matrix, OutMatrix, OutVector, Vector, helper, kernel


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
