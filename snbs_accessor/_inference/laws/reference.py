"""Distributions of the pivot: where critical values and p-values come from."""

import math
from abc import ABC, abstractmethod
from typing import Protocol

import numpy as np

from ..._types import Floats, Ints
from ..fit import Pivots
from .selection import select

# p K is rounded first, because (1 - 0.95) / 2 * 400 exceeds 10 in floating point.
_ROUNDING = 5e-10


class Reference(ABC):
    """The pivot's distribution for each of some rows. `fold` asks for that of its size."""

    counts: Ints | None = None
    """The number of pivots behind each row's distribution; None if it is continuous."""

    @abstractmethod
    def quantile(self, p: float, fold: bool) -> Floats: ...

    @abstractmethod
    def tails(
        self, estimate: Floats, scale: Floats, value: float, fold: bool
    ) -> tuple[Floats, Floats]:
        """The chances that a lower bound is at most `value`, and an upper bound at least it."""


class Law(Protocol):
    def quantile(self, p: float, absolute: bool) -> Floats: ...

    def cdf(self, t: Floats, absolute: bool) -> Floats: ...


class FromLaw(Reference):
    """A continuous distribution."""

    def __init__(self, law: Law) -> None:
        self.law = law

    def quantile(self, p: float, fold: bool) -> Floats:
        return self.law.quantile(p, fold)

    def tails(
        self, estimate: Floats, scale: Floats, value: float, fold: bool
    ) -> tuple[Floats, Floats]:
        pivot = (estimate - value) / scale
        below = self.law.cdf(np.abs(pivot) if fold else pivot, fold)
        return 1 - below, 1 - below if fold else below


class FromPivots(Reference):
    """The pivots of blocks or resamples, which it reorders."""

    counts: Ints

    def __init__(self, pivots: Pivots) -> None:
        self.values, self.counts = pivots.values, pivots.counts

    def quantile(self, p: float, fold: bool) -> Floats:
        blocks = self.values.shape[1]
        if min(self.counts.tolist()) == blocks:
            return select(self.values, rank_among(p, blocks), fold)
        values = self._values(fold)
        values.sort(axis=1)
        return values[np.arange(len(values)), rank(p, self.counts)]

    def tails(
        self, estimate: Floats, scale: Floats, value: float, fold: bool
    ) -> tuple[Floats, Floats]:
        # Comparing bounds, not pivots, makes the test agree with the interval to the last digit.
        margins = scale[:, None] * self._values(fold)
        lower = estimate[:, None] - margins
        upper = estimate[:, None] + margins if fold else lower
        at_most, at_least = (lower <= value).sum(axis=1), (upper >= value).sum(axis=1)
        return tail_shares(at_most, at_least, self.counts, fold)

    def _values(self, fold: bool) -> Floats:
        return np.abs(self.values, out=self.values) if fold else self.values


def rank_among(p: float, count: int) -> int:
    """Index of the p-quantile among `count` sorted pivots: the ceil(p K)-th, counted from 1."""
    return max(math.ceil(p * count - _ROUNDING) - 1, 0)


def rank(p: float, counts: Ints) -> Ints:
    """`rank_among` for many counts."""
    return np.maximum(np.ceil(p * counts - _ROUNDING).astype(np.int64) - 1, 0)


def tail_shares(at_most: Ints, at_least: Ints, counts: Ints, fold: bool) -> tuple[Floats, Floats]:
    """Turn counts of pivots into p-values.

    A share can equal alpha exactly. The interval then excludes the value, except at the upper
    bound from signed pivots. A nudge in the 12th digit makes both `pvalue < alpha` and
    `pvalue <= alpha` say the same.
    """

    def share(count: Ints, nudge: float) -> Floats:
        return np.where(count == counts, count / counts, count / counts * (1 + nudge))

    return share(at_most, -1e-12), share(at_least, -1e-12 if fold else 1e-12)
