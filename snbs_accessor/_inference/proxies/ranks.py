"""A quantile by ranks: its error is that of the share of values below it.

That share splits into a part that moves with the mean of the normal scores, and a rest. The
scores show memory that a series of zeros and ones hides.
"""

import math

import numpy as np

from ..._types import Floats
from ..numerics.scores import normal_scores
from .base import Proxy, Setting
from .quantile_function import QuantileFunction

_FEWEST_BEYOND = 2
_BINS = 512
_SLOW_COSINES = 24


def by_ranks(values: Floats, q: float, setting: Setting) -> Proxy:
    if setting.weights is None:
        link = QuantileFunction(np.sort(values, axis=1), None, q)
    else:
        order = np.argsort(values, axis=1)
        ordered = np.take_along_axis(values, order, axis=1)
        weights = np.take_along_axis(setting.weights, order, axis=1)
        link = QuantileFunction(ordered, _shared_by_ties(ordered, weights), q)
    rest = _above(values, link, q, setting)
    if setting.cycle is not None:
        _take_out(_chance_above(values, setting.cycle, link.estimate), rest)
    scores, rest = setting.anomalies(normal_scores(values, link.ordered)), setting.anomalies(rest)
    slope = _take_out(scores, rest)
    if setting.margin is None:
        share = _slow_size(rest) / _slow_size(scores)
    else:
        share = setting.margin(_evened(rest)) / setting.margin(scores)
    scores *= np.nan_to_num(np.hypot(slope, share))[:, None]
    return Proxy(link.estimate, scores, link)


def _above(values: Floats, link: QuantileFunction, q: float, setting: Setting) -> Floats:
    """Whether each value is above the quantile, in units that make its mean a normal score."""
    from scipy import special

    inner = min(_FEWEST_BEYOND, (values.shape[1] - 1) // 2)
    cut = link.estimate.clip(link.ordered[:, inner], link.ordered[:, -1 - inner])[:, None]
    above, tied = values > cut, values == cut
    without = setting.mean(above)
    within = without + setting.mean(tied)
    # Tied values go to the side that leaves the share nearest to q, and some on both sides.
    lean = np.sign(np.round(2 * (1 - q) - without - within, 9))
    part = np.where(without == 0, 1.0, np.where(within > 1 - 1e-12, 0.0, (1 + lean) / 2))
    score = special.ndtri(without + part * (within - without))
    unit = math.sqrt(2 * math.pi) * np.exp(score**2 / 2)
    marks = above * unit[:, None]
    np.copyto(marks, (part * unit)[:, None], where=tied)
    return np.asarray(marks)


def _chance_above(values: Floats, cycle: Floats, cut: Floats) -> Floats:
    """The likely cycle of the zeros and ones, which is too steep to learn from them alone."""
    from scipy import special

    spread = math.sqrt(math.pi / 2) * np.abs(values - cycle).mean(axis=1, keepdims=True)
    chance = special.ndtr(np.nan_to_num((cycle - cut[:, None]) / spread))
    return np.asarray(chance - chance.mean(axis=1, keepdims=True))


def _take_out(part: Floats, series: Floats) -> Floats:
    """Subtract from `series` its projection on `part`, and return the coefficient."""
    slope = np.einsum("ij,ij->i", series, part) / (np.einsum("ij,ij->i", part, part) + 1e-20)
    series -= slope[:, None] * part
    return np.asarray(slope)


def _cosines(series: Floats) -> Floats:
    """The cosine transform, of the means in bins if the series is long."""
    from scipy import fft

    count, bins = series.shape[1], min(series.shape[1], _BINS)
    means = np.add.reduceat(series, np.arange(bins) * count // bins, axis=1) * (bins / count)
    return np.asarray(fft.dct(means, axis=1))


def _slow_size(series: Floats) -> Floats:
    """The size of the slowest components, of which the slower count more."""
    slow = _cosines(series)[:, 1 : _SLOW_COSINES + 1]
    return np.asarray(np.sqrt((slow**2 / np.arange(1, slow.shape[1] + 1)).sum(axis=1)))


def _evened(series: Floats) -> Floats:
    """A series with the same spectrum but no spikes, which would pass for a heavy tail.

    The Rudin-Shapiro signs spread any one value evenly over all times.
    """
    from scipy import fft

    cosines = _cosines(series)
    signs = [(-1) ** (k & k >> 1).bit_count() for k in range(cosines.shape[1])]
    return np.ascontiguousarray(fft.idct(cosines * signs, axis=1))


def _shared_by_ties(ordered: Floats, weights: Floats) -> Floats:
    """Equal weights for equal values, so that their order in the sort does not matter."""
    is_first = np.ones(ordered.shape, np.bool_)
    is_first[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    starts = np.flatnonzero(is_first)
    sizes = np.diff(starts, append=ordered.size)
    means = np.add.reduceat(weights.ravel(), starts) / sizes
    return np.repeat(means, sizes).reshape(ordered.shape)
