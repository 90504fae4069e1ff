"""Sample quantiles at any normal score, also beyond the sample, and the way back.

Beyond the sample, the tail is a generalized Pareto one, fitted to the outer √n values and never
lighter than an exponential tail.
"""

import math
from copy import copy

import numpy as np

from ..._types import Floats, Ints
from .. import notes
from ..batches import take
from ..statistics.normal_scores import Binned, Ordered, in_order
from .uncertainty import Link

_HEAVIEST = 0.8  # the shape of a tail with index 1.25
_FAR = 10  # a tail is trusted up to this many ranges of the data beyond them


class QuantileFunction(Link):
    """A shift moves the normal score of q. The i-th of n values lies at the share i / (n + 1)."""

    def __init__(self, ordered: Ordered, weights: Floats | None, q: float) -> None:
        """`weights` are in the order of the values."""
        from scipy import special

        self.ordered, count = ordered, ordered.shape[1]
        self.shares: Floats | None = None
        index = np.full(len(ordered), q * (count - 1))
        if weights is not None:
            middles = np.cumsum(weights, axis=1) - weights / 2
            typical = weights.mean(axis=1, keepdims=True)
            self.shares = (middles + typical / 2) / (typical * (count + 1))
            index = _index(middles, middles[:, 0] + q * (middles[:, -1] - middles[:, 0]))
        self.estimate = _between(ordered, index)
        # Where less than one value is expected beyond the quantile, the sample cannot bound it.
        self.open_side = int(q > count / (count + 1)) - int(q < 1 / (count + 1))
        self.score = float(special.ndtri(min(max(q, 1 / (count + 1)), count / (count + 1))))

    @classmethod
    def of(cls, values: Floats, weights: Floats | None, q: float) -> "QuantileFunction":
        """From values and their weights in any order."""
        if weights is None:
            return cls(in_order(values), None, q)
        order = np.argsort(values, axis=1)
        ordered, weights = (np.take_along_axis(x, order, axis=1) for x in (values, weights))
        return cls(ordered, _shared_by_ties(ordered, weights), q)

    def take(self, rows: Ints) -> "QuantileFunction":
        taken, ordered = copy(self), self.ordered
        taken.ordered = ordered.take(rows) if isinstance(ordered, Binned) else take(ordered, rows)
        taken.estimate = take(self.estimate, rows)
        taken.shares = None if self.shares is None else take(self.shares, rows)
        return taken

    def notes(self, side: str, low: Floats, high: Floats) -> Ints | int:
        is_asked = self.open_side and side != ("greater" if self.open_side > 0 else "less")
        if is_asked:
            return notes.BEYOND_SAMPLE
        return notes.FAR_BEYOND_SAMPLE * (np.isinf(low) | np.isinf(high))

    def value(self, shift: Floats) -> Floats:
        from scipy import special

        score = self.score + shift
        share = special.ndtr(score)
        if self.shares is None:
            found = _between(self.ordered, share * (self.ordered.shape[1] + 1) - 1)
        else:
            found = _between(self.ordered, _index(self.shares, share))
        for sign in (-1, 1):
            tail = _Tail(self, sign)
            found = np.where(sign * score > tail.score, tail.value(sign * score), found)
        found[self.open_side * shift > 0] = math.copysign(math.inf, self.open_side)
        found = np.where(
            shift > 0, np.maximum(found, self.estimate), np.minimum(found, self.estimate)
        )
        return np.where(np.isnan(shift), np.nan, np.maximum(found, self._floor))

    def shifts(self, value: float) -> tuple[Floats, Floats]:
        least, most = (self._score_of(value, ties) - self.score for ties in (False, True))
        least = np.where(value > self.estimate, least.clip(min=0), least.clip(max=0))
        most = np.where(value < self.estimate, most.clip(max=0), most.clip(min=0))
        if self.open_side > 0:
            least, most = least.clip(max=0), most.clip(max=0)
        elif self.open_side < 0:
            least, most = least.clip(min=0), most.clip(min=0)
        least[value <= self._floor] = most[value < self._floor] = -np.inf
        return least, most

    @property
    def _floor(self) -> Floats:
        """A series without negative values is taken to be one that cannot have any."""
        return np.where(self.ordered[:, 0] >= 0, 0.0, -np.inf)

    def _score_of(self, value: float, past_ties: bool) -> Floats:
        from scipy import special

        target = np.full(len(self.ordered), value)
        score = special.ndtri(self.share_at(_index(self.ordered, target, past_ties)))
        for sign in (-1, 1):
            tail = _Tail(self, sign)
            is_outward = past_ties == (sign > 0)
            is_beyond = (sign * value > sign * tail.extreme) | (
                is_outward & (value == tail.extreme)
            )
            score = np.where(is_beyond, sign * tail.score_of(value), score)
        return np.asarray(score)

    def share_at(self, index: Floats) -> Floats:
        if self.shares is None:
            return np.asarray((index + 1) / (self.ordered.shape[1] + 1))
        return _between(self.shares, index)


class _Tail:
    """A generalized Pareto tail beyond the extreme, never lighter than an exponential one.

    It is fitted to the mean excess of the outermost values, and to their distance from the median.
    Scores count outward. Beyond its reach it is infinite.
    """

    def __init__(self, function: QuantileFunction, sign: int) -> None:
        from scipy import special

        ordered, count = function.ordered, function.ordered.shape[1]
        depth = math.isqrt(count) + 1
        outer = ordered[:, -depth:] if sign > 0 else -ordered[:, :depth][:, ::-1]
        median = sign * (ordered[:, count // 2] / 2 + ordered[:, (count - 1) // 2] / 2)
        excess = (outer[:, 1:] - outer[:, :1]).mean(axis=1)
        ratio = np.nan_to_num(excess / (excess + (outer[:, 0] - median)))
        exponential = 1 / (1 + math.log(max(math.sqrt(count) / 2, 1.1)))  # that tail's ratio
        self.shape = ((ratio - exponential) / (1 - exponential)).clip(1e-6, _HEAVIEST)
        self.scale = (1 - self.shape) * excess + self.shape * (outer[:, -1] - outer[:, 0])
        self.sign, self.extreme = sign, sign * outer[:, -1]
        self.reach = _FAR * (ordered[:, -1] - ordered[:, 0])
        end = np.full(len(ordered), (count - 1.0) * (sign > 0))
        self.score = sign * special.ndtri(function.share_at(end))
        self._log_share = special.log_ndtr(-self.score)

    def value(self, score: Floats) -> Floats:
        from scipy import special

        growth = np.expm1(self.shape * (self._log_share - special.log_ndtr(-score))) / self.shape
        excess = np.where(self.scale > 0, self.scale * growth, 0)
        return np.asarray(self.extreme + self.sign * np.where(excess > self.reach, np.inf, excess))

    def score_of(self, value: float) -> Floats:
        from scipy import special

        excess = np.minimum(np.abs(value - self.extreme), self.reach)
        depth = np.log1p(self.shape * excess / self.scale) / self.shape
        return np.where(self.scale > 0, -special.ndtri_exp(self._log_share - depth), np.inf)


def _between(table: Ordered, index: Floats) -> Floats:
    """Each row's entry at a fractional index, rounded as NumPy's quantiles are."""
    index = np.nan_to_num(index).clip(0, table.shape[1] - 1)
    below = np.minimum(index.astype(np.int64), max(table.shape[1] - 2, 0))
    rows, part = np.arange(len(table)), index - below
    low, high = table[rows, below], table[rows, np.minimum(below + 1, table.shape[1] - 1)]
    step = high - low
    return np.asarray(np.where(part < 0.5, low + step * part, high - step * (1 - part)))


def _index(table: Ordered, target: Floats, past_ties: bool = False) -> Floats:
    """The fractional index at which each rising row first (or last) equals its target."""
    values = table.values if isinstance(table, Binned) else table
    passed = values <= target[:, None] if past_ties else values < target[:, None]
    above = passed.sum(axis=1).clip(1, table.shape[1] - 1)
    rows = np.arange(len(table))
    low, high = table[rows, above - 1], table[rows, above]
    return np.asarray(above - 1 + np.nan_to_num((target - low) / (high - low)).clip(0, 1))


def _shared_by_ties(ordered: Floats, weights: Floats) -> Floats:
    """Equal weights for equal values, so that their order in the sort does not matter."""
    is_first = np.ones(ordered.shape, np.bool_)
    is_first[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    starts = np.flatnonzero(is_first)
    sizes = np.diff(starts, append=ordered.size)
    means = np.add.reduceat(weights.ravel(), starts) / sizes
    return np.repeat(means, sizes).reshape(ordered.shape)
