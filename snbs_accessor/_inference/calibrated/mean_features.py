"""The unit-free summaries of a series from which its critical values are predicted.

Each is a continuous function of the data. The weights are fitted to exactly these definitions:
after any change here, run ``python -m scripts.fit_calibration``.
"""

import math
from functools import lru_cache

import numpy as np

from ... import _kernels as kernels
from ..._types import Floats

MAX_LENGTH = 4096
"""Longer series are averaged down to at most this many values."""

_BINS = 64
_COSINES = 32
_FREQUENCY_BANDS = 6
_TAIL_BANDS = 8
# Sizes are in units of the recursive scale. Anything far below this floor counts as zero, so
# ties and rounding noise cannot move a logarithm.
_FLOOR = 0.05

N_FEATURES = 48
_SKEWS = slice(-2 * _TAIL_BANDS - 3, -2 * _TAIL_BANDS)
_UPPER = slice(-2 * _TAIL_BANDS, -_TAIL_BANDS)
_LOWER = slice(-_TAIL_BANDS, None)


def summarize(values: Floats, estimate: Floats, scale: Floats) -> Floats:
    """The (m, N_FEATURES) summaries of m series, given their means and recursive scales.

    For the standardized series they are, in logs unless they have a sign:

    - its length;
    - 13 powers: of its slowest cosine components by band, of its values, and of the steps between
      its averages over 1, 2, 4, ... 32 values;
    - the same once outliers are squashed, which uncovers memory that a few huge values would hide;
    - the kurtosis and the skewness of its averages over 64ths and 16ths of its length, which
      tell a few bursts from many;
    - the distance from the median to the mean;
    - the reach of the upper and of the lower tail, in 8 bands of ranks each.
    """
    if values.shape[1] > MAX_LENGTH:
        width = math.ceil(values.shape[1] / MAX_LENGTH)
        coarse = np.empty((len(values), values.shape[1] // width))
        kernels.calibration.coarsen(values, estimate, width, coarse)
        values, estimate = coarse, np.zeros(len(values))
    m, n = values.shape
    width = max(n // _BINS, 1)
    cosines = _cosines(n // width)
    tables = _rank_edges(n // 2), width, cosines, _bands(len(cosines))
    features = np.empty((m, N_FEATURES))
    kernels.calibration.summarize(
        values, _sorted(values), estimate, scale, *tables, _FLOOR, features
    )
    return features


def mirror(features: Floats) -> Floats:
    """The summaries of -x, from those of x: the two tails swap and the skews change sign."""
    mirrored = features.copy()
    mirrored[:, _UPPER], mirrored[:, _LOWER] = features[:, _LOWER], features[:, _UPPER]
    mirrored[:, _SKEWS] *= -1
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


@lru_cache(maxsize=128)
def _cosines(length: int) -> Floats:
    half_cycles = np.arange(1, min(length - 1, _COSINES) + 1)
    times = (np.arange(length) + 0.5) / length
    return np.asarray(math.sqrt(2) / length * np.cos(np.pi * np.outer(half_cycles, times)))


@lru_cache(maxsize=128)
def _rank_edges(half: int) -> Floats:
    """The extreme value is a band of its own. The others are evenly spaced in log."""
    return np.array([0.0] + [half ** (band / (_TAIL_BANDS - 1)) for band in range(_TAIL_BANDS)])


@lru_cache(maxsize=_COSINES)
def _bands(length: int) -> Floats:
    """Weights that average positions 1..length in overlapping bands, evenly spaced in log."""
    position = np.log(np.arange(1, length + 1)) * (_FREQUENCY_BANDS - 1) / math.log(length)
    weights = np.exp(-2 * (position - np.arange(_FREQUENCY_BANDS)[:, None]) ** 2)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))
