"""Backward elimination: fit all candidate steps, and drop them from the weakest to the strongest.

The series that have equally many steps left are refitted together.
"""

import math
from typing import NamedTuple

import numpy as np

from ...._types import Floats, Ints
from ..noise import row_by_row
from .steps import StabilizedSeries, Steps

_WEAK = 8.0  # a squared z below which steps are dropped together, whatever their ratio
_SINGLY = 3  # about so many of the strongest steps are dropped one at a time
# These two are fitted by simulation, with the second test in place.
_TRIES_PER_ROW = 0.2  # independent places for a step: neighbouring rows are much the same test
_ROWS_SPENT = 15  # Bartlett's correction, for the noise being fitted to the same rows


class _Round(NamedTuple):
    """One refit, of the series numbered `members`."""

    members: Ints
    rows: Ints
    labels: Ints
    """Each step's index among the candidates, which stays with it as it moves."""


class Pruning:
    """What each step was worth. Steps are numbered by rank: 0 is the strongest, dropped last."""

    def __init__(self, record: StabilizedSeries, proposed: list[Ints]) -> None:
        self.record, self._rounds = record, list[_Round]()
        self._left = np.array([len(rows) for rows in proposed])
        shape = len(proposed), int(self._left.max())
        # The steps that are left fill the first columns of these, in order of time.
        self._rows, self._sizes = np.zeros(shape, np.int64), np.zeros(shape)
        self._labels = np.tile(np.arange(shape[1]), (shape[0], 1))
        # These are by rank. The steps that were dropped last await the next refit for their gain.
        self._ranked = np.zeros(shape, np.int64)
        self._squares, self._inflation, self._for_gaps, self.gains = np.zeros((4, *shape))
        self._left_before, self._deviance_before = self._left.copy(), np.zeros(shape[0])

        for left in np.unique(self._left[self._left > 0]).tolist():
            members = np.flatnonzero(self._left == left)
            rows = self._rows[members, :left] = np.array([proposed[each] for each in members])
            self._sizes[members, :left] = record.rough_sizes(members, rows)
        tested = self._left.copy()
        while (left := int(self._left.max())) >= 0:
            self._refit(np.flatnonzero(self._left == left), left)
        self.pvalues = np.ones(shape)
        """(series, ranks), rising."""
        for steps in np.unique(tested[tested > 0]).tolist():
            members = np.flatnonzero(tested == steps)
            self.pvalues[members, :steps] = pvalues(self.gains[members, :steps], record.count)

    def rows(self, series: int, steps: int) -> Ints:
        """By rank, where the strongest so many stood when they were all that was left."""
        stage = next(
            each
            for each in reversed(self._rounds)
            if each.rows.shape[1] >= steps and series in each.members
        )
        own = stage.members.searchsorted(series)
        places = stage.labels[own].searchsorted(self._ranked[series, :steps])
        return np.asarray(stage.rows[own, places])

    def _refit(self, members: Ints, left: int) -> None:
        steps = Steps(self.record, members, self._rows[members, :left], self._sizes[members, :left])
        deviance = steps.deviance
        if not left:  # the last step must also beat a smooth trend
            deviance = np.minimum(deviance, steps.deviance_with_trend())
        self._share_loss(members, left, deviance - self._deviance_before[members])
        self._left_before[members], self._deviance_before[members] = left, deviance
        if left:
            self._drop(steps)
        else:
            self._left[members] = -1

    def _share_loss(self, members: Ints, left: int, loss: Floats) -> None:
        """Steps dropped together share the loss, which allows for the noise's being refitted."""
        dropped = self._left_before[members] - left
        owners, turns = np.nonzero(np.arange(dropped.max()) < dropped[:, None])
        at = members[owners], left + turns
        squares = self._squares[at]
        share = loss[owners] / np.bincount(owners, squares * self._inflation[at])[owners]
        # The refitted noise would take in a drift during a gap, so that is not charged twice.
        self.gains[at] = squares * np.minimum(share * self._for_gaps[at], np.maximum(share, 1))

    def _drop(self, steps: Steps) -> None:
        members, rows = steps.members, steps.best_rows()
        left = rows.shape[1]
        labels = self._labels[members, :left]
        self._rounds.append(_Round(members, rows, labels))
        sizes, covariance = steps.refitted(rows)
        inflation, for_gaps = steps.inflation(rows, covariance)
        turns, squares, sizes = weakest(sizes, covariance, inflation)

        is_dropped = turns >= 0
        at = members[is_dropped.nonzero()[0]], left - 1 - turns[is_dropped]
        self._ranked[at], self._squares[at] = labels[is_dropped], squares[is_dropped]
        self._inflation[at], self._for_gaps[at] = inflation[is_dropped], for_gaps[is_dropped]
        kept_first = np.arange(len(members))[:, None], is_dropped.argsort(axis=1, kind="stable")
        for table, values in (self._rows, rows), (self._sizes, sizes), (self._labels, labels):
            table[members, :left] = values[kept_first]
        self._left[members] -= is_dropped.sum(axis=1)


def weakest(sizes: Floats, covariance: Floats, inflation: Floats) -> tuple[Ints, Floats, Floats]:
    """The steps to drop before the noise is refitted: up to half, of much the same strength.

    For each step: its turn, or -1 if it stays; its squared z at that turn; and its size at the end.
    """
    series, steps = sizes.shape
    most = max((steps - _SINGLY) // 2, 1)
    variances, sizes = covariance.diagonal(axis1=1, axis2=2).copy(), sizes.copy()
    factor, everyone = np.zeros((series, most, steps)), np.arange(series)
    turns, squares = np.full(sizes.shape, -1), np.zeros(sizes.shape)
    limit, is_on = np.full(series, math.inf), np.ones(series, dtype=bool)
    for turn in range(most):
        strengths = np.where(turns < 0, sizes**2 / (variances * inflation), math.inf)
        index = strengths.argmin(axis=1)
        at = everyone, index
        least = strengths[at] + 1e-9
        is_on &= ~(least > limit)
        if not len(on := is_on.nonzero()[0]):
            break
        if not turn:
            limit = np.maximum(2 * least, _WEAK)
        turns[on, index[on]], squares[on, index[on]] = turn, least[on]
        # Holding a size at zero is one more column of the covariance's Cholesky factor.
        column = covariance[at] - row_by_row(factor[everyone, :turn, index], factor[:, :turn])
        inverse = is_on / column[at]
        factor[:, turn] = column * np.sqrt(inverse)[:, None]
        sizes -= column * (sizes[at] * inverse)[:, None]
        variances -= factor[:, turn] ** 2
        variances[on, index[on]] = 1.0
    return turns, squares, sizes


def pvalues(gains: Floats, count: int) -> Floats:
    """For each k, the rising p-value of "there are fewer than k shifts" in `count` rows.

    A few small steps look like memory until all are fitted. So step k is tested together with
    the next m - 1, for the best m: their gain is chi-square, times the ways to place m steps.
    """
    from scipy import special

    totals = np.zeros((len(gains), gains.shape[1] + 1))
    totals[:, 1:] = np.cumsum(gains, axis=1) * (count / (count + _ROWS_SPENT))
    start, end = np.triu_indices(totals.shape[1], 1)
    group, half_gain = end - start, np.maximum(totals[:, end] - totals[:, start], 1e-9) / 2
    tail = special.gammaincc(group / 2, half_gain)
    far_tail = (group / 2 - 1) * np.log(half_gain) - half_gain - special.gammaln(group / 2)
    logs = np.where(tail > 1e-300, np.log(np.maximum(tail, 1e-300)), far_tail)
    logs += group * np.log(_TRIES_PER_ROW * count) - special.gammaln(group + 1)
    best = np.minimum.reduceat(logs, np.flatnonzero(group == 1), axis=1)
    return np.asarray(np.exp(np.maximum.accumulate(np.minimum(best, 0), axis=1)))
