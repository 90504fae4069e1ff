"""The unit-free summaries of a series from which its critical values are predicted.

Each is a continuous function of the data. The weights are fitted to exactly these definitions:
after any change here, run ``scripts/fit_calibration.py``.
"""

import math
from functools import lru_cache

import numpy as np

from ..._types import Floats

MAX_LENGTH = 4096
"""Longer series are averaged down to at most this many values."""

_BINS = 96
_COSINES = 64
_FREQUENCY_BANDS = 7
_TAIL_BANDS = 5
# Sizes are in units of the recursive scale. Anything far below this floor counts as zero, so
# ties and rounding noise cannot move a logarithm.
_FLOOR = 0.05
_VALUES_PER_BATCH = 1 << 16  # keeps the temporaries in the processor's cache

N_FEATURES = 2 + 2 * (_FREQUENCY_BANDS + 2) + 2 * _TAIL_BANDS
_SKEW = -2 * _TAIL_BANDS - 1
_UPPER = slice(-2 * _TAIL_BANDS, -_TAIL_BANDS)
_LOWER = slice(-_TAIL_BANDS, None)


def summarize(values: Floats, estimate: Floats, scale: Floats) -> Floats:
    """The (m, N_FEATURES) summaries of m series, given their means and recursive scales."""
    m, n = values.shape
    features = np.empty((m, N_FEATURES))
    rows = max(1, _VALUES_PER_BATCH // max(n, N_FEATURES))
    for start in range(0, m, rows):
        batch = slice(start, start + rows)
        series = _coarsen(values[batch] - estimate[batch, None], math.ceil(n / MAX_LENGTH))
        series /= scale[batch, None]
        features[batch] = _summarize_standardized(series)
    return features


def mirror(features: Floats) -> Floats:
    """The summaries of -x, from those of x: the two tails swap and the skew changes sign."""
    mirrored = features.copy()
    mirrored[:, _UPPER], mirrored[:, _LOWER] = features[:, _LOWER], features[:, _UPPER]
    mirrored[:, _SKEW] *= -1
    return mirrored


def _coarsen(series: Floats, width: int) -> Floats:
    """Sums of `width` consecutive values, over `width`. The last sum takes in the remainder."""
    if width <= 1:
        return series
    m, n = series.shape
    whole = n - n % width
    coarse: Floats = series[:, :whole].reshape(m, -1, width) @ np.full(width, 1 / width)
    if whole < n:
        coarse[:, -1] += series[:, whole:].sum(axis=1) / width
    return coarse


def _summarize_standardized(series: Floats) -> Floats:
    m, n = series.shape
    half = n // 2
    ordered = np.sort(series, axis=1)
    median = (ordered[:, half, None] + ordered[:, -half - 1, None]) / 2
    by_rank = _bands(half, _TAIL_BANDS)
    upper = ordered[:, -half:] @ by_rank[::-1].copy() - median
    lower = median - ordered[:, :half] @ by_rank

    # Squashing the outliers uncovers memory that a few huge values would hide.
    squashed = series - median
    squashed /= np.abs(squashed) + (upper[:, -1:] + lower[:, -1:] + _FLOOR)
    squashed -= squashed.mean(axis=1, keepdims=True)

    return np.concatenate(
        [
            np.full((m, 1), math.log(n)),
            np.log(_powers(series) + _FLOOR**2),
            np.log(_powers(squashed) + _FLOOR**4),
            np.arcsinh(-median),
            np.log(upper + _FLOOR),
            np.log(lower + _FLOOR),
        ],
        axis=1,
    )


def _powers(centred: Floats) -> Floats:
    """Mean squares of the slowest cosine components by band, of the values and of their steps."""
    n = centred.shape[1]
    binned = _coarsen(centred, n // _BINS)
    cosines = _cosines(binned.shape[1])
    slow = (binned @ cosines) ** 2 @ _bands(cosines.shape[1], _FREQUENCY_BANDS)
    steps = centred[:, 1:] - centred[:, :-1]
    total = np.einsum("ij,ij->i", centred, centred)
    fast = np.einsum("ij,ij->i", steps, steps)
    return np.concatenate([slow * n, total[:, None] / n, fast[:, None] / n], axis=1)


@lru_cache(maxsize=64)
def _cosines(length: int) -> Floats:
    half_cycles = np.arange(1, min(length - 1, _COSINES) + 1)
    times = (np.arange(length) + 0.5) / length
    return np.asarray(math.sqrt(2) / length * np.cos(np.pi * np.outer(times, half_cycles)))


@lru_cache(maxsize=64)
def _bands(length: int, count: int) -> Floats:
    """Weights that average positions 1..length in overlapping bands, evenly spaced in log."""
    position = np.log(np.arange(1, length + 1)) * (count - 1) / math.log(length)
    weights = np.exp(-2 * (position[:, None] - np.arange(count)) ** 2)
    return np.asarray(weights / weights.sum(axis=0))
