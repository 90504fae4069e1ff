"""The second test of a shift: that the level holds on both sides of it.

The first test is Gaussian and rests on the rows beside the date, so the start of a flood or of a
queue's busy spell passes it. This one is self-normalized. It sets the gap between the two levels
against the farthest that a moving mean strays from either of them towards the other.
"""

import math

import numpy as np

from ...._types import Floats, Ints
from .steps import bounded, stretch_means

_WINDOWS = 3  # the moving mean spans one of so many parts of the shorter stretch
_OUTLYING = 3.5  # interquartile ranges: a farther stray is an event of its own, and counts as this
_SPENT = 0.5  # of a brief stretch's rows after the first, since a few values can agree by chance
# The ratio's tail is a power law, fitted on queues and other noise that moves in episodes.
_CRITICAL, _POWER = 1.8, 4.0  # at 5%
_CLEAR_OF_ROUNDING = 5.0  # times the largest move that is no shift


def lasting(series: Floats, rows: Ints, pvalues: Floats, brief: int) -> Floats:
    """The p-values by both tests, of steps at rising `rows` with these by the first.

    The step with the largest p-value of either kind is dropped, its stretches are joined, and so
    on. Each step gets the least level of significance at which it would be left. `series` is
    tamed, and a stretch of `brief` rows is a brief one.
    """
    sums = np.concatenate([[0.0], np.cumsum(series - series.mean())])
    edges, steps = bounded(rows, len(series)).tolist(), list(range(len(rows)))

    def both(k: int) -> float:
        start, row, stop = edges[k : k + 3]
        held = ratio(sums[start : row + 1], sums[row : stop + 1], brief)
        return max(0.05 * (_CRITICAL / max(held, 1e-9)) ** _POWER, float(pvalues[steps[k]]))

    current, found, least = [both(k) for k in steps], np.empty(len(rows)), 1.0
    while steps:
        k = current.index(max(current))
        least = min(least, current[k])
        k = _to_drop(sums, edges, k, pvalues[steps])
        found[steps[k]] = least
        del steps[k], edges[k + 1], current[k]
        for neighbour in range(max(k - 1, 0), min(k + 1, len(steps))):
            current[neighbour] = both(neighbour)
    return found


def ratio(before: Floats, after: Floats, brief: int) -> float:
    """The gap between two stretches' levels over the farthest stray, from their cumulative sums."""
    shorter = min(len(before), len(after)) - 1
    width = max(round(shorter / _WINDOWS), 1)
    levels = [(side[-1] - side[0]) / (len(side) - 1) for side in (before, after)]
    # Windows that overlap by all but a 16th are much the same, and a long stretch has very many.
    stride = max(width // 16, 1)
    means = [
        np.sort(side[width::stride] - side[:-width:stride]) / width for side in (before, after)
    ]
    low, high = (0, 1) if levels[0] < levels[1] else (1, 0)
    stray = max(means[low][-1] - levels[low], levels[high] - means[high][0])
    usual = max(side[-1 - len(side) // 4] - side[len(side) // 4] for side in means)
    # Ties leave no range, but the tamed series' unit is a usual change.
    stray = min(stray, _OUTLYING * max(usual, 1 / math.sqrt(width)))
    gap = (levels[high] - levels[low]) * shorter / (shorter + _SPENT * (brief - 1))
    return float(gap / max(stray, 1e-9))


def _to_drop(sums: Floats, edges: list[int], k: int, pvalues: Floats) -> int:
    """Step k, unless a weaker neighbour would then stand in for it, at the wrong date."""

    def fit(start: int, row: int, stop: int) -> float:
        before, after = sums[row] - sums[start], sums[stop] - sums[row]
        return float(before**2 / (row - start) + after**2 / (stop - row))

    for other in k - 1, k + 1:
        if 0 <= other < len(pvalues) and pvalues[other] >= pvalues[k]:
            start, stop = edges[min(k, other)], edges[max(k, other) + 2]
            if fit(start, edges[k + 1], stop) > fit(start, edges[other + 1], stop):
                return other
    return k


def rests_on_ties(values: Floats, rows: Ints) -> bool:
    """Whether a shift lies between stretches that mostly repeat, and is not far above their moves.

    Held or rounded values hide the noise, so they seem to hold whatever lies beneath.
    """
    moves = np.abs(np.diff(values, prepend=values[0]))
    moves[rows] = 0
    if not moves.any():  # every new reading is a shift
        return True
    is_tied = stretch_means((moves == 0).astype(np.float64), rows) > 0.5
    is_small = np.abs(np.diff(stretch_means(values, rows))) < _CLEAR_OF_ROUNDING * moves.max()
    return bool((is_tied[:-1] & is_tied[1:] & is_small).any())
