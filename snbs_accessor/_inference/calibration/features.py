"""The unit-free summaries of a series from which its critical values are predicted.

Each is a continuous function of the data. The weights are fitted to exactly these definitions:
after any change here, run ``scripts/fit_calibration.py``.
"""

import math
from functools import lru_cache

import numpy as np

from ... import _kernels as kernels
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

_POWERS = _FREQUENCY_BANDS + 2
_FLOORS = np.repeat([0, _FLOOR**2, _FLOOR**4, 0, _FLOOR], [1, _POWERS, _POWERS, 1, 2 * _TAIL_BANDS])
N_FEATURES = len(_FLOORS)
_SKEW = -2 * _TAIL_BANDS - 1
_UPPER = slice(-2 * _TAIL_BANDS, -_TAIL_BANDS)
_LOWER = slice(-_TAIL_BANDS, None)


def summarize(values: Floats, estimate: Floats, scale: Floats) -> Floats:
    """The (m, N_FEATURES) summaries of m series, given their means and recursive scales.

    They are, in logs and for the standardized series: its length; the mean squares of its slowest
    cosine components by band, of its values and of its steps; the same once outliers are squashed,
    which uncovers memory that a few huge values would hide; the distance from the median to the
    mean; and the reach of the upper and the lower tail, by band of ranks.
    """
    if values.shape[1] > MAX_LENGTH:
        width = math.ceil(values.shape[1] / MAX_LENGTH)
        coarse = np.empty((len(values), values.shape[1] // width))
        kernels.calibration.coarsen(values, estimate, width, coarse)
        values, estimate = coarse, np.zeros(len(values))
    m, n = values.shape
    width = max(n // _BINS, 1)
    cosines = _cosines(n // width)
    weights = _tail_weights(n // 2), width, cosines, _bands(len(cosines), _FREQUENCY_BANDS)
    found = np.empty((m, N_FEATURES - 1))
    kernels.calibration.summarize(values, _sorted(values), estimate, scale, *weights, _FLOOR, found)

    features: Floats = np.column_stack([np.full(m, n), found]) + _FLOORS
    features[:, _SKEW] = 1.0
    np.log(features, out=features)
    features[:, _SKEW] = np.arcsinh(-found[:, _SKEW])
    return features


def mirror(features: Floats) -> Floats:
    """The summaries of -x, from those of x: the two tails swap and the skew changes sign."""
    mirrored = features.copy()
    mirrored[:, _UPPER], mirrored[:, _LOWER] = features[:, _LOWER], features[:, _UPPER]
    mirrored[:, _SKEW] *= -1
    return mirrored


def _sorted(values: Floats) -> Floats:
    """Each row in order. Rolling windows reuse the order of the window before."""
    ordered, done = np.empty_like(values), 0
    while done < len(values):
        ordered[done] = np.sort(values[done])
        slid = kernels.calibration.sort_sliding(values[done:], ordered[done:])
        done += slid
        if slid == 1:
            ordered[done:] = values[done:]
            ordered[done:].sort(axis=1)
            break
    return ordered


@lru_cache(maxsize=64)
def _cosines(length: int) -> Floats:
    half_cycles = np.arange(1, min(length - 1, _COSINES) + 1)
    times = (np.arange(length) + 0.5) / length
    return np.asarray(math.sqrt(2) / length * np.cos(np.pi * np.outer(half_cycles, times)))


@lru_cache(maxsize=64)
def _tail_weights(half: int) -> Floats:
    by_rank = _bands(half, _TAIL_BANDS)
    return np.concatenate([by_rank, by_rank[:, ::-1]])


@lru_cache(maxsize=64)
def _bands(length: int, count: int) -> Floats:
    """Weights that average positions 1..length in overlapping bands, evenly spaced in log."""
    position = np.log(np.arange(1, length + 1)) * (count - 1) / math.log(length)
    weights = np.exp(-2 * (position - np.arange(count)[:, None]) ** 2)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))
