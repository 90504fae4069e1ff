"""The unit-free summaries of a series from which its critical values are predicted.

Each is a continuous function of the data. The weights are fitted to exactly these definitions:
after any change here, run ``python -m scripts.fit_calibration``.

The power of slow cycles, and of steps between short averages, shows memory; with outliers squashed,
it shows memory hidden under a few huge values. The skew and kurtosis of long averages show whether
a few bursts carry the mean. The distance from the median to the mean, and each tail's reach, show
skew, heavy tails and ceilings. The length says how far to trust the rest.
"""

import math
from functools import cache, lru_cache

import numpy as np

from ... import _kernels as kernels
from ..._types import Floats
from ..batches import times_matrix

MAX_LENGTH = 4096
"""Longer series are averaged down to at most this many values."""

_BINS = 64  # averages, at least, that stand for a series in its cosine transform
_COSINES = 32  # the slowest components, which are kept
_FREQUENCY_BANDS = 6  # into which their power is averaged
_TAIL_BANDS = 8  # of ranks, on each side of the median
# Sizes are in units of the recursive scale. Anything far below this floor counts as zero, so
# ties and rounding noise cannot move a logarithm.
_FLOOR = 0.05

N_FEATURES = 48
# Where each kind of summary lies among them.
_POWERS, _KURTOSES = slice(1, 27), slice(27, 29)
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
    tails = _tails(values, estimate, scale)
    median, reaches = tails[:, 0], tails[:, 1:]
    spread = reaches[:, _TAIL_BANDS - 1] + reaches[:, -1] + _FLOOR
    powers, moments = _powers_and_moments(values, [estimate, 1 / scale, median, spread])
    variance = moments[:, ::3] + _FLOOR**2
    kurtosis = moments[:, 2::3] / (variance * variance)
    skewness = moments[:, 1::3] / (variance * np.sqrt(variance))
    features = np.ones((m, N_FEATURES))
    features[:, 0], features[:, _POWERS], features[:, _KURTOSES] = n, powers, kurtosis
    features[:, _UPPER.start :] = reaches
    features += _floors()
    np.log(features, out=features)
    features[:, _SKEWS] = np.arcsinh(np.concatenate([skewness, -median[:, None]], axis=1))
    return features


def mirror(features: Floats) -> Floats:
    """The summaries of -x, from those of x: the two tails swap and the skews change sign."""
    mirrored = features.copy()
    mirrored[:, _UPPER], mirrored[:, _LOWER] = features[:, _LOWER], features[:, _UPPER]
    mirrored[:, _SKEWS] *= -1
    return mirrored


def _powers_and_moments(values: Floats, fitted: list[Floats]) -> tuple[Floats, Floats]:
    m, n = values.shape
    padded, width = m + -m % kernels.lanes.WIDTH, max(n // _BINS, 1)
    fits, moments = np.ones((4, padded)), np.empty((padded, kernels.calibration.MOMENTS))
    fits[:, :m] = fitted
    bins = np.empty((2 * padded, n // width))
    fast = np.empty((2 * padded, 1 + kernels.calibration.OCTAVES))
    kernels.calibration.summarize(values.ravel(), n, fits, width, bins, fast, moments)
    components = times_matrix(bins, _cosines(n // width))
    components *= components
    slow = n * times_matrix(components, frequency_bands(components.shape[1]))
    parts = slow[:m], fast[:m], slow[padded:][:m], fast[padded:][:m]
    return np.concatenate(parts, axis=1), moments[:m]


def _tails(values: Floats, estimate: Floats, scale: Floats) -> Floats:
    """Each row's median and reaches. Rolling windows reuse the order of the window before."""
    found, edges = np.empty((len(values), 1 + 2 * _TAIL_BANDS)), _rank_edges(values.shape[1] // 2)
    done, sorting = 0, 1
    while done < len(values):
        rest = slice(done, None)
        ordered = np.sort(values[done : done + sorting], axis=1)
        count = kernels.calibration.tails(
            values[rest], ordered, estimate[rest], scale[rest], edges, found[rest]
        )
        done, sorting = done + count, 1 if count > 1 else len(values)
    return found


@cache
def _floors() -> Floats:
    """What each summary is raised by before its logarithm. Squashed values are much smaller."""
    floors = np.zeros(N_FEATURES)
    floors[_POWERS] = np.repeat([_FLOOR**2, _FLOOR**4], len(floors[_POWERS]) // 2)
    floors[_KURTOSES], floors[_UPPER], floors[_LOWER] = 1.0, _FLOOR, _FLOOR
    return floors


@lru_cache(maxsize=128)
def _cosines(length: int) -> Floats:
    half_cycles = np.arange(1, min(length - 1, _COSINES) + 1)
    times = (np.arange(length) + 0.5) / length
    return np.asarray(math.sqrt(2) / length * np.cos(np.pi * np.outer(times, half_cycles)))


@lru_cache(maxsize=128)
def _rank_edges(half: int) -> Floats:
    """The extreme value is a band of its own. The others are evenly spaced in log."""
    return np.array([0.0] + [half ** (band / (_TAIL_BANDS - 1)) for band in range(_TAIL_BANDS)])


@lru_cache(maxsize=128)
def frequency_bands(length: int) -> Floats:
    """Columns that average components 1..length in overlapping bands, evenly spaced in log."""
    position = np.log(np.arange(1, length + 1)) * (_FREQUENCY_BANDS - 1) / math.log(max(length, 2))
    weights = np.exp(-2 * (position - np.arange(_FREQUENCY_BANDS)[:, None]) ** 2)
    return np.ascontiguousarray(weights.T / weights.sum(axis=1))
