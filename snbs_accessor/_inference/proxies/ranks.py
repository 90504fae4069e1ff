"""A quantile by ranks: its error is that of the share of values below it.

That share splits into a part that moves with the mean of the normal scores, and a rest. The
scores show memory that a series of zeros and ones hides.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..._types import Floats
from ..numerics.scores import normal_scores
from .base import Proxy, Setting
from .quantile_function import QuantileFunction

_FEWEST_BEYOND = 2
_BINS = 512
_SLOW_COSINES = 24


@dataclass(frozen=True, slots=True)
class Ranks:
    """The series are (rows, time), with their mean and any season taken out."""

    link: QuantileFunction
    raw_scores: Floats
    scores: Floats
    slope: Floats
    rest: Floats
    """The zeros and ones are `slope` times the scores, plus this."""
    cut: Floats
    """The normal score of the share of zeros, which ties can keep away from q."""


def rank(values: Floats, q: float, setting: Setting) -> Ranks:
    if setting.weights is None:
        link = QuantileFunction(np.sort(values, axis=1), None, q)
    else:
        order = np.argsort(values, axis=1)
        ordered = np.take_along_axis(values, order, axis=1)
        weights = np.take_along_axis(setting.weights, order, axis=1)
        link = QuantileFunction(ordered, _shared_by_ties(ordered, weights), q)
    rest, cut = _above(values, link, q, setting)
    if setting.cycle is not None:
        _take_out(_chance_above(values, setting.cycle, link.estimate), rest)
    raw_scores = normal_scores(values, link.ordered)
    scores, rest = setting.anomalies(raw_scores), setting.anomalies(rest)
    return Ranks(link, raw_scores, scores, _take_out(scores, rest), rest, cut)


def by_ranks(values: Floats, q: float, setting: Setting) -> Proxy:
    """The scores, enlarged until their slow swings are those of the zeros and ones."""
    ranks = rank(values, q, setting)
    share = slow_size(cosines(ranks.rest)) / slow_size(cosines(ranks.scores))
    factor = np.nan_to_num(np.hypot(ranks.slope, share))
    return Proxy(ranks.link.estimate, ranks.scores * factor[:, None], ranks.link)


def cosines(series: Floats) -> Floats:
    """The slowest cosine components. For white noise, each is as large as the mean's error."""
    from scipy import fft

    count, bins = series.shape[1], min(series.shape[1], _BINS)
    sums = np.add.reduceat(series, np.arange(bins) * count // bins, axis=1)
    return np.asarray(fft.dct(sums, axis=1)[:, 1:] / (math.sqrt(2) * count))


def slow_size(components: Floats) -> Floats:
    """Their root mean square, in which the slower count more."""
    weights = 1 / np.arange(1, min(components.shape[1], _SLOW_COSINES) + 1)
    return np.asarray(
        np.sqrt((components[:, : len(weights)] ** 2 * weights).sum(axis=1) / weights.sum())
    )


def _above(
    values: Floats, link: QuantileFunction, q: float, setting: Setting
) -> tuple[Floats, Floats]:
    """Whether each value is above the quantile, in units of normal scores; and the cut's score."""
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
    return marks, -score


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


def _shared_by_ties(ordered: Floats, weights: Floats) -> Floats:
    """Equal weights for equal values, so that their order in the sort does not matter."""
    is_first = np.ones(ordered.shape, np.bool_)
    is_first[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    starts = np.flatnonzero(is_first)
    sizes = np.diff(starts, append=ordered.size)
    means = np.add.reduceat(weights.ravel(), starts) / sizes
    return np.repeat(means, sizes).reshape(ordered.shape)
