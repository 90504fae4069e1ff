"""Where the level of one series shifts, and how sure each shift and its date are.

Backward elimination: fit all candidate steps, drop them from the weakest to the strongest, and
test what each was worth.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...._types import Bools, Floats, Ints
from .candidates import candidates
from .steps import Record, Steps, bounded, stretch_means

MOST_CANDIDATES = 2000
"""The work grows with the cube of their number."""

_USUAL_MIN_LENGTH = 5  # rows; anything shorter is a spike
_WEAK = 8.0  # a squared z below which steps are dropped together, whatever their ratio
_SINGLY = 3  # about so many of the strongest steps are dropped one at a time
# These two are fitted, for 5% of false alarms on random Gaussian processes.
_TRIES_PER_ROW = 0.5  # independent places for a step: neighbouring rows are much the same test
_ROWS_SPENT = 15  # Bartlett's correction, for the noise being fitted to the same rows
_DATE_SLACK = 1.5  # fitted: Hansen's law takes the size and the noise as known, and normal


@dataclass(frozen=True, slots=True)
class Dates:
    """An entry for each shift, in order of time. A row is the first of the new level."""

    rows: Ints
    earliest: Ints
    latest: Ints
    pvalue: Floats
    rank: Ints
    """0 for the strongest."""
    is_crowded: bool = False
    """Whether there were more candidates than could be tested."""


@dataclass(frozen=True, slots=True)
class _Stage:
    """The steps that were left at one point of the pruning."""

    rows: Ints
    sizes: Floats
    labels: Ints
    """Each step's index among the candidates, which stays with it as it moves."""
    weakest: int
    """The label of the step that was dropped next."""


def usual_min_length(count: int) -> int:
    return min(_USUAL_MIN_LENGTH, max(count // 4, 2))


def search(
    values: Floats,
    level: float,
    min_length: int,
    positions: Floats | None,
    ties: Bools | None = None,
) -> Dates:
    """The shifts whose p-values, which allow for the search, are below 1 - `level`.

    The values are finite. `positions` are their times, if uneven. `ties` is as for `tamed`.
    """
    none = np.zeros(0, dtype=np.int64)
    nothing = Dates(none, none, none, np.zeros(0), none)
    if len(values) < 2 * min_length or values.min() == values.max():
        return nothing
    record = Record(values, min_length, positions, ties)
    proposed = candidates(record.series, min_length, MOST_CANDIDATES)
    if not len(proposed):
        return nothing
    stages, gains = _prune(record, proposed)
    chances = _pvalues(gains, len(values))
    found = np.count_nonzero(chances < 1 - level)
    if not found:
        return nothing
    stage = stages[found - 1]
    # Both hold the same labels: one in order of strength, and the other rising.
    rank = np.argsort([earlier.weakest for earlier in stages[:found]])
    dates = _dates(Steps(record, stage.rows, stage.sizes), level)
    return Dates(*dates, chances[rank], rank, len(proposed) == MOST_CANDIDATES)


def _prune(record: Record, rows: Ints) -> tuple[list[_Stage], Floats]:
    """The stages with 1, 2, ... steps, and the deviance that each saves over the one before."""
    steps = Steps(record, rows, np.diff(stretch_means(record.series, rows)))
    labels = np.arange(len(rows))
    stages: list[_Stage] = []
    gains: list[float] = []
    while len(labels):
        rows, sizes, covariance = steps.refitted()
        inflation = steps.inflation(rows, covariance.diagonal())
        is_left = np.ones(len(rows), dtype=bool)
        dropped, squares, later_sizes = _weakest(sizes, covariance, inflation)
        for index, following in zip(dropped, later_sizes, strict=True):
            stages.append(_Stage(rows[is_left], sizes[is_left], labels[is_left], labels[index]))
            is_left[index], sizes = False, following
        fewer, labels = Steps(record, rows[is_left], sizes[is_left]), labels[is_left]
        # The last step must also beat a smooth trend.
        deviance = fewer.deviance
        if not len(labels):
            deviance = min(deviance, fewer.deviance_with_trend())
        # Steps dropped together share the loss, which allows for the noise's being refitted.
        share = (deviance - steps.deviance) / float(squares @ inflation[dropped])
        # The refitted noise would take in a drift during a gap, so that is not charged twice.
        for_gaps = inflation / record.volatility(rows, covariance.diagonal())
        gains.extend(squares * np.minimum(share * for_gaps[dropped], max(share, 1)))
        steps = fewer
    return stages[::-1], np.array(gains[::-1])


def _weakest(
    sizes: Floats, covariance: Floats, inflation: Floats
) -> tuple[list[int], Floats, list[Floats]]:
    """The steps to drop before the noise is refitted: up to half, of much the same strength.

    With them come each one's squared z at its turn, and all the sizes after it has gone.
    """
    most = max((len(sizes) - _SINGLY) // 2, 1)
    variances, factor = covariance.diagonal().copy(), np.zeros((most, len(sizes)))
    dropped: list[int] = []
    squares: list[float] = []
    later_sizes: list[Floats] = []
    for turn in range(most):
        strengths = sizes**2 / (variances * inflation)
        strengths[dropped] = np.inf
        index = int(strengths.argmin())
        if dropped and strengths[index] > max(2 * squares[0], _WEAK):
            break
        # Holding a size at zero is one more column of the covariance's Cholesky factor.
        column = covariance[index] - factor[:turn, index] @ factor[:turn]
        factor[turn] = column / np.sqrt(column[index])
        sizes = sizes - column * (sizes[index] / column[index])
        variances -= factor[turn] ** 2
        dropped.append(index)
        variances[dropped] = 1.0
        squares.append(strengths[index] + 1e-9)
        later_sizes.append(sizes)
    return dropped, np.array(squares), later_sizes


def _pvalues(gains: Floats, count: int) -> Floats:
    """For each k, the rising p-value of "there are fewer than k shifts" in `count` rows.

    A few small steps look like memory until all are fitted. So step k is tested together with
    the next m - 1, for the best m: their gain is chi-square, times the ways to place m steps.
    """
    from scipy import special

    totals = np.concatenate([[0.0], np.cumsum(gains)]) * (count / (count + _ROWS_SPENT))
    start, end = np.triu_indices(len(totals), 1)
    group, half_gain = end - start, np.maximum(totals[end] - totals[start], 1e-9) / 2
    tail = special.gammaincc(group / 2, half_gain)
    far_tail = (group / 2 - 1) * np.log(half_gain) - half_gain - special.gammaln(group / 2)
    logs = np.where(tail > 1e-300, np.log(np.maximum(tail, 1e-300)), far_tail)
    logs += group * np.log(_TRIES_PER_ROW * count) - special.gammaln(group + 1)
    best = np.minimum.reduceat(logs, np.flatnonzero(group == 1))
    return np.asarray(np.exp(np.maximum.accumulate(np.minimum(best, 0))))


def _dates(steps: Steps, level: float) -> tuple[Ints, Ints, Ints]:
    """Each step's best row, and the span of rows that its likelihood ratio does not reject."""
    rows, _, covariance = steps.refitted()
    critical = -2 * math.log(1 - math.sqrt(level))  # Hansen (2000): 7.35 at 95%
    allowed = _DATE_SLACK * critical * steps.inflation(rows, covariance.diagonal())
    edges, least = bounded(rows, steps.record.count), steps.record.min_length
    earliest, latest = rows.copy(), rows.copy()
    for k, row in enumerate(rows):
        others = np.arange(edges[k] + least, edges[k + 2] - least + 1)
        gains = steps.gain_of_move(steps.rows[k : k + 1], steps.sizes[k : k + 1], others)
        plausible = others[gains >= gains[row - others[0]] - allowed[k]]
        earliest[k], latest[k] = plausible[0], plausible[-1]
    return rows, earliest, latest
